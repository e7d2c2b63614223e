* line 9: semi-continuous columns (SC) are not supported
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
BOUNDS
 SC B x 5
ENDATA
