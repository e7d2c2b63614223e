\ line 5: expected a finite number, found `1e999`
Minimize
 obj: x + y
Subject To
 c: 1e999 x >= 2
End
