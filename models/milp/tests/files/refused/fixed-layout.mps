* line 7: row `ROW 2` is not in the ROWS section
NAME t
ROWS
 N  COST
 L  ROW 1
COLUMNS
    COL 1     ROW 2               1.
ENDATA
