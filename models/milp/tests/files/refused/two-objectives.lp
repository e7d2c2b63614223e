\ line 2: multiple objectives are not supported
Minimize multi-objectives
 a: Priority=1
 x
End
