\ line 5: expected a term, but the file ends
Minimize
 obj: x + y
Subject To
 c: x +