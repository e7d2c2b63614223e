* line 7: the file ends before ENDATA
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
