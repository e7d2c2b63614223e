\ line 5: expected +, - or a comparison, found `y`
Minimize
 obj: x + y
Subject To
 c: x y <= 1
End
