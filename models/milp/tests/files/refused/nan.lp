\ line 5: expected a finite number, found `nan`
Minimize
 obj: x + y
Subject To
 c: nan x >= 2
End
