import random
import re
from decimal import Decimal
from functools import partial

import numpy as np
import pytest
from auctions import (
    PRICINGS,
    brute_force,
    cats_text,
    highs,
    random_bids,
    solve,
    solve_together,
    uniform_bids,
)

from nagnet_wdp import kernels, problem
from nagnet_wdp.solver.relaxation import Relaxation

METHODS = {
    "auto": {},
    "tableau": {"bound": "tableau"},
    "clique": {"bound": "clique"},
    "sparse": {"bound": "sparse"},
    "glpk": {"bound": "glpk"},
    "paper": {"search": "paper"},
}
METHODS |= {
    f"{name} alone": {"bound": name, "presolve": "off"} for name in problem.options["bound"][1:]
}
every_method = pytest.mark.parametrize("options", METHODS.values(), ids=METHODS)


@pytest.fixture
def tiny_slices(monkeypatch):
    """Makes every bound pause as often as it can."""
    kernel = kernels.kernel
    monkeypatch.setattr(kernel, "Workspace", partial(kernel.Workspace, slice_work=1))
    monkeypatch.setattr("nagnet_wdp.solver.relaxation.WORK_PER_CALL", 1)


@every_method
def test_small_auctions_agree_with_brute_force(options):
    for seed in range(600):
        bids = random_bids(seed)
        assert solve(bids, seed=seed % 2 or None, **options) == brute_force(bids), seed


@every_method
@pytest.mark.parametrize("pricing", PRICINGS)
def test_auctions_that_need_branching_agree_with_brute_force(options, pricing):
    for seed in range(4 if "search" in options else 15):
        bids = uniform_bids(seed, 14, 40, 3 + seed % 2, pricing)
        assert solve(bids, **options) == brute_force(bids), seed


@pytest.mark.parametrize("name", ["auto", "tableau", "clique", "sparse", "glpk"])
def test_larger_auctions_agree_with_highs(name):
    for seed in range(4):
        bids = uniform_bids(seed, 40, 130)
        assert solve(bids, **METHODS[name]) == highs(bids), seed


@every_method
@pytest.mark.usefixtures("tiny_slices")
def test_several_searchers_agree_with_brute_force(options):
    for seed in range(6 if "search" in options else 36):
        bids = uniform_bids(seed, 15, 45, 3, list(PRICINGS)[seed // 3 % len(PRICINGS)])
        assert solve_together(bids, seed, **options) == brute_force(bids), seed


def test_the_answer_is_right_whatever_duals_glpk_gives(monkeypatch):
    rng, honest = np.random.default_rng(0), Relaxation.duals

    def garbled(relaxation):
        duals = honest(relaxation)
        return duals * rng.choice([1, 1, 0.9, 0, -1, 1e30, np.nan], len(duals))

    monkeypatch.setattr(Relaxation, "duals", garbled)
    for seed in range(200):
        bids = random_bids(seed)
        assert solve(bids, bound="glpk", presolve="off") == brute_force(bids), seed


@every_method
def test_prices_with_too_many_digits_are_solved_within_the_stated_tolerance(options):
    for seed in range(30):
        rng = random.Random(seed)
        bids = [
            (p + Decimal(rng.randrange(10**6)).scaleb(-17), b) for p, b in uniform_bids(seed, 9, 20)
        ]
        (warning,) = problem.warnings(problem.load(cats_text(bids).encode(), options))
        tolerance = Decimal(re.search(r"tolerance of ([\d.]+)", warning)[1])
        assert 0 <= brute_force(bids) - solve(bids, **options) <= tolerance < Decimal("1e-8")


def test_the_papers_solver_takes_bids_in_file_order_and_a_nagger_shuffles_them():
    instance = problem.load(cats_text(uniform_bids(1, 12, 40)).encode(), {"search": "paper"})

    def first_decisions(state):
        while problem.estimate(state, None).unfinished:
            pass
        return problem.select(state)

    root = problem.root(instance)
    assert first_decisions(root) == [(0, True, (), 1), (0, False, (), 0)]
    assert first_decisions(problem.apply(root, (0, False, ()))) == [
        (1, True, (), 1),
        (1, False, (), 0),
    ]
    shuffled = [problem.transform(root, random.Random(seed)) for seed in range(20)]
    assert len({first_decisions(state)[0] for state in shuffled}) > 10


def test_without_the_kernels_it_runs_on_glpk_and_says_so(monkeypatch):
    monkeypatch.setattr(kernels, "kernel", None)
    bids = uniform_bids(0, 12, 30)
    assert solve(bids) == brute_force(bids)
    assert "GLPK" in problem.warnings(problem.load(cats_text(bids).encode(), {}))[0]


@pytest.mark.parametrize("solution", [(0, 1), (0, 0), (-1,), (2,), ("0",), (0.0,), 5, b"\0"])
def test_value_rejects_what_is_no_allocation(solution):
    instance = problem.load(b"goods 2\nbids 2\n0 5 0 #\n1 6 0 1 #\n", {})
    with pytest.raises(ValueError, match=r"bid"):
        problem.value(instance, solution)
