\ line 5: special ordered sets (SOS) are not supported
Minimize
 obj: x + y
Subject To
SOS
 s: S1:: x:1 y:2
End
