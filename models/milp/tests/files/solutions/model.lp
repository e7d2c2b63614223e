Maximize
 obj: 3 x + 2.123456789 a_rather_long_name(R1,R2) + 0 z + 1 w
Subject To
 c1: x + a_rather_long_name(R1,R2) + z <= 4.5
 a_long_row_name_here: x + 3 a_rather_long_name(R1,R2) + w <= 7.1
Bounds
 0 <= x <= 3
 w <= 0
Generals
 x
End
