\ line 3: quadratic terms are not supported
Minimize
 x + [ x ^ 2 ] / 2
End
