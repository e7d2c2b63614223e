Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            3            3               Integer     x
        1                   0          inf      1.36667               Continuous  a_rather_long_name(R1,R2)
        2                   0          inf            0               Continuous  z
        3                   0            0            0               Continuous  w
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf          4.5      4.36667               c1
        1                -inf          7.1          7.1               a_long_row_name_here

Model status: Optimal

Objective value: 11.9020576116333
Objective bound: 11.9020576116333
MIP rel gap: 0%
