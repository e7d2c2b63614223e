Model status
Optimal

# Primal solution values
Feasible
Objective 11.9020576116333
Objective_bound 11.9020576116333
MIP_rel_gap 0
# Columns 4
x 3
a_rather_long_name(R1,R2) 1.3666666666667
z 0
w 0
# Rows 2
c1 4.3666666666667
a_long_row_name_here 7.1

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
