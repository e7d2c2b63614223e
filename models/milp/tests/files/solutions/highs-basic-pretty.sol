Columns
    Index Status        Lower        Upper       Primal         Dual  Name
        0     UB            0            3            3      2.29218  x
        1     BS            0          inf      1.36667           -0  a_rather_long_name(R1,R2)
        2     LB            0          inf            0           -0  z
        3     FX            0            0            0     0.292181  w
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0     BS         -inf          4.5      4.36667            0  c1
        1     UB         -inf          7.1          7.1     0.707819  a_long_row_name_here

Model status: Optimal

Objective value: 11.9020576116333
