\ENCODING=ISO-8859-1
\Problem name: 

Minimize
 obj1: 30.25 x1 + 66.61 x2 + 69.17 x3 - 26.84 x4 + 6.84 x5 + 15.2
Subject To
 c1: 3 x1 + 2 x2 + 1.2 x3 <= 7.2
 c2: 2.4 x1 + 2.1 x4 + 2.9 x5 >= 6.7
 c3: 2.1 x3 + 2.7 x4 + 0.9 x5  = 5.7
 c4: 0.5 x2 + 1.3 x3 + 0.5 x5 - Rgc4  = 1.6
 c5: 1.4 x2 + 1.7 x3 + 3 x5 - Rgc5  = 4.7
Bounds
 0 <= x1 <= 1
 0 <= x2 <= 1
 0 <= x3 <= 1
 0 <= x4 <= 1
 0 <= x5 <= 1
 0 <= Rgc4 <= 2.7
 0 <= Rgc5 <= 2.4
Binaries
 x1  x2  x3  x4  x5 
End
