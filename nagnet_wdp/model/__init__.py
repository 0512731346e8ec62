"""The programme in the machine's integers: scaling, presolve, components, and the way back."""
