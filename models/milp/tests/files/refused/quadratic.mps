* line 8: quadratic terms (QUADOBJ) are not supported
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
QUADOBJ
 x x 2
ENDATA
