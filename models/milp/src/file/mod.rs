//! MPS and CPLEX LP files, and the solution files of other solvers.
