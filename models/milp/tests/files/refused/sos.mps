* line 8: special ordered sets (SOS) are not supported
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
SOS
 S1 s
 x 1
ENDATA
