* line 9: column x: no number lies between inf and inf
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
BOUNDS
 LO B x inf
ENDATA
