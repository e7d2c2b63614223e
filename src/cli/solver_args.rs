//! The flags that choose a solver and limit it.
