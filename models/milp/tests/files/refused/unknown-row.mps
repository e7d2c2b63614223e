* line 8: row `s` is not in the ROWS section
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
 y s 1
ENDATA
