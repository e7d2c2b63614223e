c Problem:    
c Rows:       2
c Columns:    4
c Non-zeros:  6
c Status:     OPTIMAL
c Objective:  obj = 11.90205761 (MAXimum)
c
s bas 2 4 f f 11.9020576116333
i 1 b 4.36666666666667 0
i 2 u 7.1 0.707818929666667
j 1 u 3 2.29218107033333
j 2 b 1.36666666666667 0
j 3 l 0 0
j 4 s 0 0.292181070333333
e o f
