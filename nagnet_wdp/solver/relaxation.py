"""A model's LP relaxation in GLPK. Each solve starts from the basis of the last.

Unless the model is a packing, each row may be violated at a high price. So the LP always has duals,
and where a node has no award they prove a bound under any revenue.

GLPK's tolerances suit numbers near one, so each column is a share of its upper bound, and the rows
and prices are scaled.
"""

import numpy as np
import swiglpk as glpk

from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.solver.incidence import Domain, Incidence, Levels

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
        self._top_price = float(np.abs(incidence.prices * incidence.upper).max(initial=1))
        self._row_sizes = incidence.top_entries()
        self._domain = incidence.whole_domain()
        self._parameters = glpk.glp_smcp()
        glpk.glp_init_smcp(self._parameters)
        self._parameters.msg_lev = glpk.GLP_MSG_OFF
        # Fine enough to tell awards a cent apart on totals in billions, and a unit of any quantity.
        self._parameters.tol_dj = min(1e-7, max(1e-13, 0.1 / self._top_price))
        self._parameters.tol_bnd = min(1e-7, max(1e-13, 1e-3 / incidence.upper.max(initial=1)))
        self._size = size = len(incidence.entries) + incidence.columns
        self.cost = 0.0  # of the last solve
        self._parameters.it_lim = max(20, WORK_PER_CALL // max(size, 1000))
        self._calls_allowed = 2 + 50 * incidence.rows // self._parameters.it_lim
        self._calls = 0
        self._solved_once = False
        if incidence.columns:
            self._build()

    def __del__(self, delete: object = glpk.glp_delete_prob) -> None:
        delete(self._lp)  # type: ignore[operator]  # bound early, for the interpreter's exit

    def solve(self, domain: Domain, cutoff: int) -> bool:
        """Takes some pivots, and returns whether that is all. It may stop at the cutoff."""
        self._restrict(domain)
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

    def levels(self) -> Levels:
        shares = np.array(glpk.get_col_primals(self._lp)[: self._incidence.columns], np.float64)
        return np.asarray(np.nan_to_num(shares).clip(0, 1) * self._incidence.upper, np.float64)

    def duals(self) -> Levels:
        duals = np.array(glpk.get_row_duals(self._lp), np.float64)
        return duals * self._top_price / self._row_sizes

    def _build(self) -> None:
        lp, incidence = self._lp, self._incidence
        glpk.glp_set_obj_dir(lp, glpk.GLP_MAX)
        glpk.glp_add_rows(lp, incidence.rows)
        glpk.glp_add_cols(lp, incidence.columns)
        rows, shares = glpk.intArray(incidence.rows + 1), glpk.doubleArray(incidence.rows + 1)
        sizes = self._row_sizes.tolist()
        for row, limit in enumerate((incidence.limits / self._row_sizes).tolist(), 1):
            glpk.glp_set_row_bnds(lp, row, glpk.GLP_UP, 0.0, limit)
            if not incidence.is_packing:
                violation, rows[1], shares[1] = glpk.glp_add_cols(lp, 1), row, -1.0
                glpk.glp_set_mat_col(lp, violation, 1, rows, shares)
                glpk.glp_set_obj_coef(lp, violation, -VIOLATION_PRICE)
                glpk.glp_set_col_bnds(lp, violation, glpk.GLP_LO, 0.0, 0.0)
        columns = zip(
            incidence.prices.tolist(), incidence.upper.tolist(), incidence.wants, strict=True
        )
        for column, (price, upper, wants) in enumerate(columns, 1):
            for at, (row, entry) in enumerate(wants, 1):
                rows[at], shares[at] = row + 1, entry * upper / sizes[row]
            glpk.glp_set_mat_col(lp, column, len(wants), rows, shares)
            glpk.glp_set_obj_coef(lp, column, price * upper / self._top_price)
            glpk.glp_set_col_bnds(lp, column, glpk.GLP_DB, 0.0, 1.0)

    def _restrict(self, domain: Domain) -> None:
        changed = (domain.lower != self._domain.lower) | (domain.upper != self._domain.upper)
        columns = np.flatnonzero(changed)
        lower, upper = ((side / self._incidence.upper)[columns].tolist() for side in domain)
        for column, least, most in zip(columns.tolist(), lower, upper, strict=True):
            kind = glpk.GLP_DB if least < most else glpk.GLP_FX
            glpk.glp_set_col_bnds(self._lp, column + 1, kind, least, most)
        self._domain = domain
