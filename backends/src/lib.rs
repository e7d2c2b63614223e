//! One trait over MILP solvers, chosen at run time.
