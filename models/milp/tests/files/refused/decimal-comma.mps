* line 8: `1,5` is not a number
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
 y r 1,5
ENDATA
