"""What further solves say: why nothing is feasible, what a rule costs, why a bidder lost."""
