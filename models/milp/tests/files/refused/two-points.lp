\ line 5: expected a term, found `1.2.3`
Minimize
 obj: x + y
Subject To
 c: 1.2.3 x >= 2
End
