\ line 5: indicator constraints are not supported
Minimize
 obj: x + y
Subject To
 c: y = 1 -> x <= 0
End
