\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 5 (5 binary, 0 integer, 0 implicit integer, 0 continuous)
\   Constraints      : 5
Minimize
 Obj: +30.25 win0 +66.61 win1 +69.17 win2 -26.84 win3 +6.84 win4 +15.2
Subject to
 c1: +3 win0 +2 win1 +1.2 win2 <= +7.2
 c2: +2.1 win3 +2.9 win4 +2.4 win0 >= +6.7
 c3: +0.9 win4 +2.7 win3 +2.1 win2 = +5.7
 c4_lhs: +0.5 win4 +0.5 win1 +1.3 win2 >= +1.6
 c4_rhs: +0.5 win4 +0.5 win1 +1.3 win2 <= +4.3
 c5_lhs: +3 win4 +1.4 win1 +1.7 win2 >= +4.7
 c5_rhs: +3 win4 +1.4 win1 +1.7 win2 <= +7.1
Bounds
 0 <= win0 <= 1
 0 <= win1 <= 1
 0 <= win2 <= 1
 0 <= win3 <= 1
 0 <= win4 <= 1
Binaries
 win0 win1 win2 win3 win4
End
