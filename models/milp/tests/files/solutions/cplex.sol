<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="a.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="11.902057611633333"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="0"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="3"
   maxSlack="0.13333333333333286"/>
 <linearConstraints>
  <constraint name="c1" index="0" slack="0.13333333333333286"/>
  <constraint name="a_long_row_name_here" index="1" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="x" index="0" value="3"/>
  <variable name="a_rather_long_name(R1,R2)" index="1" value="1.3666666666666667"/>
  <variable name="z" index="2" value="0"/>
  <variable name="w" index="3" value="0"/>
 </variables>
</CPLEXSolution>
