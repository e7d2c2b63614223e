\ line 5: expected a comparison, found `d:`
Minimize
 obj: x + y
Subject To
 c: x + y
 d: x >= 1
End
