* line 9: the UP bound of `x` has no value
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
BOUNDS
 UP B x
ENDATA
