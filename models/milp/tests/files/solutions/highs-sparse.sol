Model status
Optimal

# Primal solution values
Feasible
Objective 11.9020576116333
Objective_bound 11.9020576116333
MIP_rel_gap 0
# Columns -2 sparse
x 3 0
a_rather_long_name(R1,R2) 1.3666666666667 1
