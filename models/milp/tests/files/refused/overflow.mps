* line 8: `1e999` is not a finite number
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
 y r 1e999
ENDATA
