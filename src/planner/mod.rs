//! Finds a plan, and proves how good it is.
