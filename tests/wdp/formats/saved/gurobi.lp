\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  30.25 win[0] + 66.61 win[1] + 69.17 win[2] - 26.84 win[3] + 6.84 win[4]
   + 15.2 Constant
Subject To
 lot[0,a-b]: 3 win[0] + 2 win[1] + 1.2 win[2] <= 7.2
 lot[1,a-b]: 2.4 win[0] + 2.1 win[3] + 2.9 win[4] >= 6.7
 lot[2,a-b]: 2.1 win[2] + 2.7 win[3] + 0.9 win[4] = 5.7
 lot[3,a-b]: 0.5 win[1] + 1.3 win[2] + 0.5 win[4] + Rglot[3,a-b] = 4.3
 lot[4,a-b]: 1.4 win[1] + 1.7 win[2] + 3 win[4] + Rglot[4,a-b] = 7.1
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 Rglot[3,a-b] <= 2.7
 Rglot[4,a-b] <= 2.4
 Constant = 1
Binaries
 win[0] win[1] win[2] win[3] win[4]
End
