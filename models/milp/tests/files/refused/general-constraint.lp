\ line 5: general constraints are not supported
Minimize
 obj: x + y
Subject To
General Constraints
 g: x = ABS ( y )
End
