c Problem:    
c Rows:       2
c Columns:    4
c Non-zeros:  6
c Status:     INTEGER OPTIMAL
c Objective:  obj = 11.90205761 (MAXimum)
c
s mip 2 4 o 11.9020576116333
i 1 4.36666666666667
i 2 7.1
j 1 3
j 2 1.36666666666667
j 3 0
j 4 0
e o f
