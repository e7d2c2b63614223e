* line 9: column `y` is not in the COLUMNS section
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
BOUNDS
 UP B y 1
ENDATA
