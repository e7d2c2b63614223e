Infeasible - objective value -3.00000000
**       0 x                                      -1                      -0
      1 a_rather_long_name(R1,R2)               0             -0.87654321
      2 z                                       0                      -3
      3 w                                       0                       1
