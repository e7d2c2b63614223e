Optimal - objective value 11.90205761
      0 x                                       3               2.2921811
      1 a_rather_long_name(R1,R2)       1.3666667                       0
      2 z                                       0                       0
      3 w                                       0              0.29218107
