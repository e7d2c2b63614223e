\ line 5: semi-continuous columns are not supported
Minimize
 obj: x + y
Subject To
Semi-Continuous
 x
End
