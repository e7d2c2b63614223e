* line 4: `X` is not a type of row
NAME t
ROWS
 X r
ENDATA
