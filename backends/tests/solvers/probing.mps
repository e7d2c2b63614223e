* The model maximises. This file minimises its negated objective.
NAME r FREE
ROWS
 N obj
 G r0
 G r1
 G r2
 G r3
 E r4
 G r5
 E r6
 G r7
 L r8
 G r9
COLUMNS
 MARKER 'MARKER' 'INTORG'
 x0 obj 5 r0 4.5
 x0 r2 -2 r8 4
 x1 r5 1
 x2 obj 3 r8 2.5
 x2 r9 -0.5
 x3 obj 5 r0 2.5
 x3 r1 -4
 x4 obj -4 r1 2.5
 x5 obj 1 r2 1.5
 x5 r9 2
 x6 obj -2 r9 -2.5
 x7 obj 4
 x8 obj 3 r9 -1.5
 x9 obj 4 r3 -3
 x9 r6 -2
 x10 obj 5 r0 4.5
 x10 r7 4 r8 -0.5
 x11 obj 4 r1 2.5
 x11 r7 -3 r8 -4
 x12 obj -4 r5 1
 x12 r6 1.5
 x13 obj 0
 x14 obj -4 r2 -3.5
 x14 r6 -3
 x15 obj -3 r2 2
 x15 r8 -1.5
 x16 obj -3 r6 2.5
 x17 obj -4
 x18 obj -2 r6 0.5
 x19 r0 4.5
 x20 obj -3 r7 -4
 x21 obj 5 r6 -4
 x22 obj -3 r8 -3.5
 x23 obj 2
 x24 obj 2 r3 1.5
 x24 r5 0.5 r7 4.5
 x25 obj -2
 x26 obj 1 r4 1
 MARKER 'MARKER' 'INTEND'
RHS
 RHS r0 -1
 RHS r1 -2
 RHS r3 -1
 RHS r6 -9
 RHS r8 4.5
 RHS r9 -3.5
RANGES
 RNG r1 4
 RNG r3 1
BOUNDS
 LO BND x0 -3
 UP BND x0 4
 BV BND x1
 LO BND x2 -1
 UP BND x2 5
 LO BND x3 -3
 UP BND x3 4
 BV BND x4
 LO BND x5 0
 UP BND x5 2
 FX BND x6 -1
 FX BND x7 1
 LO BND x8 -1
 UP BND x8 6
 BV BND x9
 LO BND x10 -2
 UP BND x10 0
 BV BND x11
 LO BND x12 -2
 UP BND x12 5
 LO BND x13 -2
 UP BND x13 1
 FX BND x14 0
 BV BND x15
 LO BND x16 -2
 UP BND x16 0
 LO BND x17 -1
 UP BND x17 0
 FX BND x18 0
 BV BND x19
 LO BND x20 -3
 UP BND x20 3
 LO BND x21 1
 UP BND x21 4
 BV BND x22
 LO BND x23 0
 UP BND x23 2
 LO BND x24 -2
 UP BND x24 4
 LO BND x25 -3
 UP BND x25 3
 BV BND x26
ENDATA
