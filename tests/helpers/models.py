"""Small 0/1 programmes with rows of either sign, their optima, and the solver run on them alone."""

import random
from array import array
from functools import cache

import numpy as np

from nagnet_wdp import kernels
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver import bounds
from nagnet_wdp.solver.contract import NOTHING
from nagnet_wdp.solver.engines import DEFAULT_TUNING
from nagnet_wdp.solver.private_search import PrivateSearch

SHAPES = {  # the signs of the prices and of the entries, and whether some rows are equations
    "packing": ((1,), (1,), False),
    "covering": ((-1,), (-1,), False),
    "partitioning": ((-1,), (1,), True),
    "mixed": ((1, -1), (1, 1, -1), True),
}


def random_programme(seed, columns, rows):
    """The prices, the matrix and the limits. Some have no solution."""
    rng = random.Random(seed)
    price_signs, signs, has_equations = list(SHAPES.values())[seed % len(SHAPES)]
    most, dearest = rng.choice((1, 4, 30, 10**8)), rng.choice((3, 1000, 1000, 10**11))
    prices = [rng.choice(price_signs) * rng.randint(dearest // 3, dearest) for _ in range(columns)]
    planted, matrix, limits = [rng.random() < 0.35 for _ in prices], [], []
    for _ in range(rows):
        row = [rng.choice(signs) * rng.randint(1, most) * (rng.random() < 0.5) for _ in prices]
        row[rng.randrange(columns)] = rng.choice(signs) * most
        used = int(np.dot(row, planted)) - rng.randint(1, 3 * most) * (rng.random() < 0.4 / rows)
        for sign in (1, -1) if has_equations and most < 30 and rng.random() < 0.5 else (1,):
            matrix.append([sign * entry for entry in row])
            limits.append(sign * used)
    return np.array(prices), np.array(matrix), np.array(limits)


def as_model(prices, matrix, limits, origins=None):
    bundles = Bundles()
    bundles.units = array("q")
    for column in matrix.T.tolist():
        bundles.append_units({row: entry for row, entry in enumerate(column) if entry})
    origins = origins or range(len(prices))
    return Model(array("q", prices), bundles, len(limits), origins, supply=limits.tolist())


@cache
def small_case(seed):
    """A programme, and its best columns by trying every subset: None if there are none."""
    prices, matrix, limits = programme = random_programme(seed, 14, 2 + seed % 5)
    subsets = np.arange(1 << 14)[:, None] >> np.arange(14) & 1
    subsets = subsets[(subsets @ matrix.T <= limits).all(axis=1)]
    return programme, np.flatnonzero(subsets[np.argmax(subsets @ prices)]).tolist() if len(
        subsets
    ) else None


@cache
def larger_case(seed):
    """The same, by HiGHS. Its numbers are small, so that its tolerances cannot matter."""
    import highspy

    programmes = (random_programme(seed + 1000 * at, 36, 6) for at in range(99))
    programme = next(p for p in programmes if abs(p[0]).max() < 10**4 and abs(p[1]).max() < 99)
    prices, matrix, limits = programme
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    wins = [solver.addBinary(float(price)) for price in prices]
    for row, limit in zip(matrix, limits, strict=True):
        solver.addRow(-highspy.kHighsInf, limit, len(row), range(len(row)), row)
    solver.maximize()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return programme, None
    return programme, np.flatnonzero(np.array(solver.vals(wins)) > 0.5).tolist()


def check(case, bound, tuning=DEFAULT_TUNING, follows_optimum=False):
    """Asserts that the solver finds the optimum, and returns its statistics."""
    (prices, matrix, limits), best = case
    model, statistics = as_model(prices, matrix, limits), kernels.new_statistics()
    model.debug_solution = dict.fromkeys(best, 1) if follows_optimum and best is not None else None
    search = PrivateSearch(model, lambda m: bounds.choose(m, bound, statistics, tuning), statistics)
    while not search.is_done:
        search.step()
    assert search.revenue == search.bound == (NOTHING if best is None else prices[best].sum())
    assert best is None or (matrix[:, list(search.award)].sum(axis=1) <= limits).all()
    return statistics.read()
