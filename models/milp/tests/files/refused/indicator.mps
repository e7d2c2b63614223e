* line 8: indicator constraints (INDICATORS) are not supported
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
INDICATORS
 IF r x 1
ENDATA
