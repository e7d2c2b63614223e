\ line 5: quadratic terms are not supported
Minimize
 obj: x + y
Subject To
 c: x * y <= 1
End
