* line 8: quadratic terms (QCMATRIX) are not supported
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
QCMATRIX r
 x x 2
ENDATA
