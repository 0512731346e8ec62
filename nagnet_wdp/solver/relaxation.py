"""A model's LP relaxation in GLPK. Each solve starts from the basis of the last.

Unless the model is a packing, each row may be violated at a high price. So the LP always has duals,
and where a node has no allocation they prove a bound under any revenue.
"""

import numpy as np
import swiglpk as glpk
from numpy.typing import NDArray

from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.solver.incidence import Flags, Incidence

WORK_PER_CALL = 3_000_000  # pivots times the size of the LP: some tens of milliseconds
SECONDS_PER_WORK = 1e-8
VIOLATION_PRICE = 1e4  # for the largest entry of a row, in top prices
PIVOTS_PER_CALL = 20  # what factorising and reading the answer are worth


class Relaxation:
    """GLPK aborts the process on a bad argument, so none is ever built from outside data."""

    def __init__(self, incidence: Incidence, statistics: Statistics) -> None:
        self._statistics = statistics
        self._incidence = incidence
        self._lp = glpk.glp_create_prob()
        self._top_price = float(np.abs(incidence.prices).max(initial=1))  # its tolerances suit 1
        self._row_sizes = incidence.supply.clip(1) if incidence.is_packing else _largest(incidence)
        self._open = np.ones(incidence.bids, bool)
        self._accepted = np.zeros(incidence.bids, bool)
        self._parameters = glpk.glp_smcp()
        glpk.glp_init_smcp(self._parameters)
        self._parameters.msg_lev = glpk.GLP_MSG_OFF
        # Fine enough to tell allocations a cent apart on totals in billions.
        self._parameters.tol_dj = min(1e-7, max(1e-13, 0.1 / self._top_price))
        self._size = size = len(incidence.goods_wanted) + incidence.bids
        self.cost = 0.0  # of the last solve
        self._parameters.it_lim = max(20, WORK_PER_CALL // max(size, 1000))
        self._calls_allowed = 2 + 50 * incidence.goods // self._parameters.it_lim
        self._calls = 0
        self._solved_once = False
        if incidence.bids:
            self._build()

    def __del__(self, delete: object = glpk.glp_delete_prob) -> None:
        delete(self._lp)  # type: ignore[operator]  # bound early, for the interpreter's exit

    def solve(self, open_bids: Flags, accepted: Flags, cutoff: int) -> bool:
        """Takes some pivots, and returns whether that is all. It may stop at the cutoff."""
        if not open_bids.any():
            return True
        self._restrict(open_bids, accepted)
        parameters = self._parameters
        # From nothing the primal is several times faster; after a branch, the dual.
        parameters.meth = glpk.GLP_DUALP if self._solved_once else glpk.GLP_PRIMAL
        parameters.obj_ll = cutoff / self._top_price - 1e-7
        glpk.glp_set_it_cnt(self._lp, 0)
        with self._statistics.timed("glpk"):
            outcome = glpk.glp_simplex(self._lp, parameters)
        self._statistics.figures["glpk.calls"] += 1
        self._statistics.figures["glpk.pivots"] += glpk.glp_get_it_cnt(self._lp)
        pivots = glpk.glp_get_it_cnt(self._lp) + PIVOTS_PER_CALL
        self.cost = SECONDS_PER_WORK * pivots * max(self._size, 1000)
        self._calls += 1
        if outcome == glpk.GLP_EITLIM and self._calls < self._calls_allowed:
            return False
        if outcome not in (0, glpk.GLP_EOBJLL):
            glpk.glp_std_basis(self._lp)  # it is cycling or singular; any duals give a true bound
        self._calls, self._solved_once = 0, True
        return True

    def levels(self) -> NDArray[np.float64]:
        return np.array(glpk.get_col_primals(self._lp)[: self._incidence.bids], np.float64)

    def duals(self) -> NDArray[np.float64]:
        duals = np.array(glpk.get_row_duals(self._lp), np.float64)
        return duals * self._top_price / self._row_sizes

    def _build(self) -> None:
        lp, incidence = self._lp, self._incidence
        glpk.glp_set_obj_dir(lp, glpk.GLP_MAX)
        glpk.glp_add_rows(lp, incidence.goods)
        glpk.glp_add_cols(lp, incidence.bids)
        rows, shares = glpk.intArray(incidence.goods + 1), glpk.doubleArray(incidence.goods + 1)
        sizes = self._row_sizes.tolist()
        for row, limit in enumerate((incidence.supply / self._row_sizes).tolist(), 1):
            glpk.glp_set_row_bnds(lp, row, glpk.GLP_UP, 0.0, limit)
            if not incidence.is_packing:
                violation, rows[1], shares[1] = glpk.glp_add_cols(lp, 1), row, -1.0
                glpk.glp_set_mat_col(lp, violation, 1, rows, shares)
                glpk.glp_set_obj_coef(lp, violation, -VIOLATION_PRICE)
                glpk.glp_set_col_bnds(lp, violation, glpk.GLP_LO, 0.0, 0.0)
        for bid, price in enumerate(incidence.prices.tolist()):
            for at, (good, units) in enumerate(incidence.bundles.wants(bid), 1):
                rows[at], shares[at] = good + 1, units / sizes[good]
            glpk.glp_set_mat_col(lp, bid + 1, int(incidence.sizes[bid]), rows, shares)
            glpk.glp_set_obj_coef(lp, bid + 1, price / self._top_price)
            glpk.glp_set_col_bnds(lp, bid + 1, glpk.GLP_DB, 0.0, 1.0)

    def _restrict(self, open_bids: Flags, accepted: Flags) -> None:
        for bid in np.flatnonzero(
            (open_bids != self._open) | (accepted != self._accepted)
        ).tolist():
            if open_bids[bid]:
                glpk.glp_set_col_bnds(self._lp, bid + 1, glpk.GLP_DB, 0.0, 1.0)
            else:
                level = float(accepted[bid])
                glpk.glp_set_col_bnds(self._lp, bid + 1, glpk.GLP_FX, level, level)
        self._open, self._accepted = open_bids.copy(), accepted.copy()


def _largest(incidence: Incidence) -> NDArray[np.int64]:
    """The magnitude of each row's largest entry."""
    largest = np.ones(incidence.goods, np.int64)
    np.maximum.at(largest, incidence.goods_wanted, np.abs(incidence.units))
    return largest
