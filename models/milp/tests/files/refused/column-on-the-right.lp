\ line 5: expected the row to end with its right-hand side, found `+`
Minimize
 obj: x + y
Subject To
 c: x >= 2 + y
 - y <= 3
End
