* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 L  c1      
 G  c2      
 E  c3      
 G  c4      
 G  c5      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x1        obj1                        30.25
    x1        c1                              3
    x1        c2                            2.4
    x2        obj1                        66.61
    x2        c1                              2
    x2        c4                            0.5
    x2        c5                            1.4
    x3        obj1                        69.17
    x3        c1                            1.2
    x3        c3                            2.1
    x3        c4                            1.3
    x3        c5                            1.7
    x4        obj1                       -26.84
    x4        c2                            2.1
    x4        c3                            2.7
    x5        obj1                         6.84
    x5        c2                            2.9
    x5        c3                            0.9
    x5        c4                            0.5
    x5        c5                              3
    MARK0001  'MARKER'                 'INTEND'
RHS
    rhs       obj1                        -15.2
    rhs       c1                            7.2
    rhs       c2                            6.7
    rhs       c3                            5.7
    rhs       c4                            1.6
    rhs       c5                            4.7
RANGES
    rng       c4                            2.7
    rng       c5                            2.4
BOUNDS
 BV bnd       x1      
 BV bnd       x2      
 BV bnd       x3      
 BV bnd       x4      
 BV bnd       x5      
ENDATA
