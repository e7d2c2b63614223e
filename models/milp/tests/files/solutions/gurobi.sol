# Solution for model obj
# Objective value = 1.1902057611633333e+01
x 3
a_rather_long_name(R1,R2) 1.3666666666666667e+00
z 0
w 0
