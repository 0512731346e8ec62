/* How a nagger's search departs from its master's. None of these bears on what is proved. */
#ifndef WDP_STYLE_H
#define WDP_STYLE_H

/* As `Style` in contract.py. */
typedef enum { USUAL, HUNTING, OTHER_BRANCHING, OTHER_CUTS, ON_ITEMS } Style;

#endif
