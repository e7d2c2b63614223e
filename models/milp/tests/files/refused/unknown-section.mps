* line 8: expected a section such as ROWS or its data, found `BOUND`
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
BOUND
 UP B x 1
ENDATA
