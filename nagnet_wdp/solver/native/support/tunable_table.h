/* Every number that steers the search: its name, its value, the range that makes sense, and its
   meaning. None of them bears on what is proved. A heuristic's shares are in its own row.

   Work is counted in the units of Context.work, of which 20 million take about a millisecond. */

// clang-format off
/* The choice of an LP */
TUNABLE(dense_cells,            4e5,   0, 1e7,  "a dense tableau pays up to so many cells,")
TUNABLE(dense_cells_per_entry,  12,    0, 100,  "and so many more for each entry of the rows")
TUNABLE(dense_set_up,           2e8,   0, 1e9,  "cells times rows: making one cannot pause")
TUNABLE(dense_widest,           30,    1, 1e4,  "single precision cannot count a larger quantity")
TUNABLE(dense_pivots_per_row,   0.3,   0, 100,  "after so many, a change of rows makes it afresh")
TUNABLE(sifting_columns,        1500,  0, 1e4,  "with more open, the packing tableau sifts")
TUNABLE(sifting_rounds,         1000,  1, 1e4,  "at one node of the packing tableau")
TUNABLE(sparse_sifting_rounds,  50,    1, 1e3,  "for the first basis of a sparse LP")
TUNABLE(lazy_rows,              500,   0, 1e4,  "a sparse LP with so many leaves slack rows out,")
TUNABLE(working_row_share,      0.5,   0, 1,    "unless more than this share of them is in use")
TUNABLE(slack_row_share,        0.5,   0, 1,    "of those in use: with more, the slack ones go")
TUNABLE(dense_row_share,        0.3,   0, 10,   "of its variables: a fuller pivot row is held dense,")
TUNABLE(dense_update_share,     0.15,  0, 1,    "and of its rows: so is a fuller change of basis")
TUNABLE(sparse_sweep_share,     0.1,   0, 2,    "of a factor: a solve that touches more takes it all")
TUNABLE(easy_lp_work,           1e8,   0, 1e9,  "a sparse root that takes more has a first-order start")
TUNABLE(easy_lp_row_share,      0.1,   0, 1,    "if fewer of its rows are violated at the start,")
TUNABLE(easy_lp_work_per_entry, 6e4,   0, 1e5,  "it gets so much more for each entry")
TUNABLE(first_order_rounds,     8,     1, 50,   "of the first-order start")
TUNABLE(first_order_settled,    1e-3,  0, 0.1,  "a round that moves the bound less is the last")
TUNABLE(first_order_cut_share,  0.005, 1e-3, 1, "of its point's columns: it goes on with so many cliques,")
TUNABLE(first_order_cut_gain,   5e-4,  0, 0.1,  "if the last ones took this share off the bound,")
TUNABLE(first_order_cut_rounds, 4,     1, 20,   "for so many more rounds")

/* A node */
TUNABLE(repairs,                4,     1, 10,   "of its LP, before it branches without one")
TUNABLE(rounding_share,         0.033, 1e-3, 1, "of the work, for rounding the LP's point")
TUNABLE(near_point_share,       0.25,  1e-3, 1, "of the work, for searching near it,")
TUNABLE(near_point_radius,      4,     1, 100,  "in units of each fractional quantity,")
TUNABLE(near_point_work,        2e7,   0, 1e8,  "and for so long each time")
TUNABLE(node_restart_share,     0.5,   0.1, 0.9, "a sparse node restarts with fewer columns open")
TUNABLE(node_cut_share,         0.005, 0, 1,    "of its rows: it takes no fewer cuts in a round")
TUNABLE(node_cut_gain,          0.05,  0, 0.5,  "of its gap: a round that closes less is its last")
TUNABLE(cliques_per_round,      20,    1, 100,  "on the packing tableau")
TUNABLE(clique_violation,       0.1,   0.02, 0.5, "a clique that is violated less is worth no row;")
TUNABLE(clique_row_violation,   0.3,   0.02, 0.5, "the same on the other back ends, where rows cost more")
TUNABLE(wide_clique_fractions,  512,   0, 1e4,  "with more, those back ends seek one from each fraction,")
TUNABLE(wide_clique_violation,  0.05,  0.02, 0.5, "that is violated by so much,")
TUNABLE(wide_clique_work,       4e8,   0, 1e9,  "for so long")

/* The root's separators, in the tree */
TUNABLE(tree_cut_levels,        3,     1, 20,   "they run at every so many depths,")
TUNABLE(tree_cut_gap,           1,     0, 10,   "where the gap is so many times the mean of recent nodes,")
TUNABLE(tree_cut_rounds,        2,     0, 10,   "for so many rounds at a node,")
TUNABLE(tree_cuts_per_round,    20,    1, 100,  "of which each takes so many cuts")
TUNABLE(tree_cut_effort,        2,     0, 100,  "one's share of the work, to the share of a gap that it closes;")
TUNABLE(tree_cut_nodes,         2,     1, 1e3,  "less, if a round costs more than so many nodes,")
TUNABLE(tree_cut_root_gain,     0.15,  1e-3, 1, "or if the root's cuts closed less than this share,")
TUNABLE(least_tree_cut_share,   0.002, 1e-4, 1, "but never less than this")
TUNABLE(tree_cut_delay,         4e8,   0, 1e10, "the work before which none runs")

/* Probing */
TUNABLE(probing_density,        0.4,   0, 1,    "the share of pairs that conflict, from which it pays")
TUNABLE(probing_depth,          3,     0, 10,   "down to here it tries every column")
TUNABLE(probing_partners,       80,    1, 500,  "the most that a column may have, at first")
TUNABLE(probing_work,           2e6,   1e3, 1e8, "for one column: about that of a node")
TUNABLE(fruitless_probing_work, 1e8,   0, 1e9,  "by which it may overrun a slice")

/* Branching */
TUNABLE(reach_share,            0.1,   0, 1,    "of the widest reach: a narrower indicator waits")
TUNABLE(reliable_branches,      1,     0, 8,    "each way, before a pseudocost is trusted")
TUNABLE(strong_candidates,      8,     1, 50,   "on which both children may be tried")
TUNABLE(strong_pivots,          50,    1, 1e3,  "for each of those children")
TUNABLE(strong_branching_work,  1e8,   0, 1e9,  "by which it may overrun a slice")
TUNABLE(nearly_whole_winners,   50,    0, 1e3,  "if more win half at the root, prices say little")
TUNABLE(spine_depth,            1500,  1, 1e4,  "times the searchers: from there an LP serves for several steps,")
TUNABLE(spine_loss,             0.03,  0, 1,    "as many as would take this share off the gap")

/* The root. A gap is what the LP has over the cutoff. */
TUNABLE(root_restart_share,     0.8,   0.1, 0.95, "it restarts with fewer of its columns open")
TUNABLE(root_attempts,          4,     0, 20,   "that each heuristic gets at once")
TUNABLE(deferred_cuts_work,     2e9,   0, 1e10, "after a longer first LP, heuristics go before cuts")
TUNABLE(cut_rounds,             100,   0, 500,  "at the most")
TUNABLE(cut_stalls,             3,     1, 10,   "in a row, which end the cuts")
TUNABLE(cut_gain,               0.02,  0, 0.5,  "of the gap; a round that closes less has stalled")
TUNABLE(wide_gap,               0.01,  0, 1,    "of the bound; with more, one stall is the end,")
TUNABLE(cuts_worth_waiting_for, 0.5,   0, 1,    "unless they have closed this share of the gap")
TUNABLE(cuts_worth_retrying,    0.15,  0, 1,    "the share of the gap that they must have closed")
TUNABLE(cuts_worth_keeping,     0.3,   0, 1,    "the same, for them to stay")
TUNABLE(implied_bounds_enough,  0.1,   0, 1,    "if they close that much, no other cuts are sought")
TUNABLE(cut_efficacy,           2e-3,  0, 0.1,  "the least distance from the point to a cut")
TUNABLE(cut_cosine,             0.8,   0.1, 1,  "a cut that is more parallel to another is left out")
TUNABLE(cut_entry,              2000,  1, 1e6,  "a larger one would make the LP inaccurate")
TUNABLE(zero_half_row_length,   30,    0, 1e3,  "from longer rows those cuts are dense and poor")

/* Reopening the root */
TUNABLE(reopening_work,         4e9,   0, 1e11, "the search takes so much before the first time,")
TUNABLE(reopening_growth,       6,     1, 100,  "and always so many times what came before it")
TUNABLE(reopening_gap,          0.7,   0, 1,    "of its last gap: with more left, it is not done again")
TUNABLE(reopening_share,        1,     0, 10,   "of all the work so far, for its cuts")
TUNABLE(reopening_turn,         4e8,   1, 1e10, "in a team, it and the search take turns of so much")
TUNABLE(patient_cut_gain,       0.002, 0, 0.5,  "takes the place of cut_gain for those")
TUNABLE(renewal_gain,           0.2,   0, 1,    "of its gap: if it closes more, open nodes start from it")

/* The heuristics */
TUNABLE(attempt_work,           3e6,   1e3, 1e8, "for one dive or neighbourhood,")
TUNABLE(attempt_work_per_entry, 1000,  0, 1e4,  "and so much more for each entry of the rows")
TUNABLE(least_gain,             0.01,  0, 0.1,  "of the gap, that one seeks if there are quantities")
TUNABLE(bulk_indicators,        80,    8, 1e3,  "with so many fractional, it raises several at a step")
TUNABLE(wide_reach,             20,    3, 100,  "from which an indicator is taken for a supplier's")
TUNABLE(compact_rows,           1000,  0, 1e4,  "with more, and no quantities, a neighbourhood grows")
TUNABLE(compact_challengers,    24,    1, 100,  "by the nearest of so many challengers")
TUNABLE(long_lp_work,           2e10,  0, 1e11, "once the root's first LP has gone on for so long,")
TUNABLE(long_lp_gap,            0.05,  0, 1,    "and if the gap is still this share of the bound,")
TUNABLE(long_lp_effort,         50,    1, 100,  "their shares are so many times as large")
TUNABLE(clique_engine_effort,   0.33,  0.01, 1, "their shares beside the clique search")
TUNABLE(hunting_slices,         7,     1, 20,   "that a nagger of that setting gives them, to one")
// clang-format on
