* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 5 (5 binary, 0 integer, 0 implicit integer, 0 continuous)
*   Constraints      : 5
NAME          model
OBJSENSE
  MIN
ROWS
 N  Obj 
 L  c1 
 G  c2 
 E  c3 
 L  c4 
 L  c5 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    win0      Obj                          30.25  c1                               3 
    win0      c2                             2.4 
    win1      Obj                          66.61  c5                             1.4 
    win1      c1                               2  c4                             0.5 
    win2      Obj                          69.17  c5                             1.7 
    win2      c1                             1.2  c3                             2.1 
    win2      c4                             1.3 
    win3      c3                             2.7  Obj                         -26.84 
    win3      c2                             2.1 
    win4      Obj                           6.84  c2                             2.9 
    win4      c3                             0.9  c5                               3 
    win4      c4                             0.5 
    INTEND    'MARKER'                            'INTEND'                           
RHS
    RHS       c1                             7.2  c2                             6.7 
    RHS       c3                             5.7  c4                             4.3 
    RHS       c5                             7.1  Obj                          -15.2 
RANGES
    RANGE     c4                             2.7  c5                             2.4 
BOUNDS
 BV Bound     win0                               
 BV Bound     win1                               
 BV Bound     win2                               
 BV Bound     win3                               
 BV Bound     win4                               
ENDATA