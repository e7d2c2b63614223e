//! The flags that choose an instance.
