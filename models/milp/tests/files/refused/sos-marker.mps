* line 8: special ordered sets (SOS) are not supported
NAME t
ROWS
 N obj
 L r
COLUMNS
 x obj 1 r 1
 S1 s 'MARKER' 'SOSORG'
ENDATA
