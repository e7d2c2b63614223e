\ line 5: expected a number, found `End`
Minimize
 obj: x + y
Subject To
 c: x + y <=
End
