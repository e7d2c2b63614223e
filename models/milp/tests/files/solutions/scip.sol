objective value:                     11.9020576116333
x                                                   3 	(obj:3)
a_rather_long_name(R1,R2)            1.36666666666667 	(obj:2.123456789)
