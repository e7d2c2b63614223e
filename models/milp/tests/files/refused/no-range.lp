\ line 6: the two comparisons do not make a range
Minimize
 obj: x + y
Subject To
Bounds
 1 <= x >= 2
End
