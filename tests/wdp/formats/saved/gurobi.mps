NAME 
ROWS
 N  OBJ
 L  lot[0,a-b]
 G  lot[1,a-b]
 E  lot[2,a-b]
 E  lot[3,a-b]
 E  lot[4,a-b]
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    win[0]    OBJ       30.25
    win[0]    lot[0,a-b]  3
    win[0]    lot[1,a-b]  2.4
    win[1]    OBJ       66.61
    win[1]    lot[0,a-b]  2
    win[1]    lot[3,a-b]  0.5
    win[1]    lot[4,a-b]  1.4
    win[2]    OBJ       69.17
    win[2]    lot[0,a-b]  1.2
    win[2]    lot[2,a-b]  2.1
    win[2]    lot[3,a-b]  1.3
    win[2]    lot[4,a-b]  1.7
    win[3]    OBJ       -26.84
    win[3]    lot[1,a-b]  2.1
    win[3]    lot[2,a-b]  2.7
    win[4]    OBJ       6.84
    win[4]    lot[1,a-b]  2.9
    win[4]    lot[2,a-b]  0.9
    win[4]    lot[3,a-b]  0.5
    win[4]    lot[4,a-b]  3
    MARKER    'MARKER'                 'INTEND'
    Rglot[3,a-b]  lot[3,a-b]  1
    Rglot[4,a-b]  lot[4,a-b]  1
RHS
    RHS1      OBJ       -15.2
    RHS1      lot[0,a-b]  7.2
    RHS1      lot[1,a-b]  6.7
    RHS1      lot[2,a-b]  5.7
    RHS1      lot[3,a-b]  4.3
    RHS1      lot[4,a-b]  7.1
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 BV BND1      win[0]  
 BV BND1      win[1]  
 BV BND1      win[2]  
 BV BND1      win[3]  
 BV BND1      win[4]  
 UP BND1      Rglot[3,a-b]  2.6999999999999997e+00
 UP BND1      Rglot[4,a-b]  2.3999999999999995e+00
ENDATA
