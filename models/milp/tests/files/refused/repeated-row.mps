* line 5: row `r` is declared twice
NAME t
ROWS
 L r
 G r
ENDATA
