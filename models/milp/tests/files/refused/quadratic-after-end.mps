* line 10: quadratic terms (QMATRIX) are not supported
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
ENDATA
NAME t
QMATRIX
 x x 2
ENDATA
