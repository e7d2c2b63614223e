* line 9: `nan` is not a number
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
RHS
 RHS r nan
ENDATA
