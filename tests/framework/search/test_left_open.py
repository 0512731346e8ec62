"""Calls that search below their state, and hand back the paths that they leave open."""

from collections import namedtuple

import pytest
from searches import Budgeted, values_by_enumeration

from nagnet import Estimate, RunError, Simulation, solve
from nagnet.search.left_open import as_branches, paths_of

DATA = b"1 6"


def answer(problem):
    values = values_by_enumeration(problem, problem.load(DATA, {}))
    return sum(values) if problem.goal == "count" else values[0]


@pytest.mark.parametrize("breadth_first", [False, True])
@pytest.mark.parametrize("budget", [1, 4, 25])
def test_one_searcher_repeats_no_node_of_a_count(budget, breadth_first):
    problem = Budgeted("count", budget, breadth_first)
    whole = solve(Budgeted("count", budget=10**6), DATA, simulate=1)
    result = solve(problem, DATA, simulate=1)
    assert (result.objective, result.nodes) == (answer(problem), whole.nodes)


@pytest.mark.parametrize("goal", ["min", "count"])
@pytest.mark.parametrize("breadth_first", [False, True])
def test_open_paths_are_lent_and_saved(tmp_path, goal, breadth_first):
    problem, parts = Budgeted(goal, 4, breadth_first), []
    keywords = {"simulate": Simulation(3, node_cost=0.01), "checkpoint": tmp_path / "saved"}
    while not parts or parts[-1].status == "node-limit":
        parts.append(solve(problem, DATA, node_limit=25, strategy="partition", **keywords))
    assert len(parts) > 1
    assert parts[0].workers == 3
    assert parts[-1].objective == answer(problem)


def test_open_paths_are_raced():
    cluster = Simulation(4, node_cost=0.01)
    result = solve(problem := Budgeted("max", 3), DATA, simulate=cluster, strategy="nag")
    assert result.objective == answer(problem)
    assert result.episodes["prune"]


@pytest.mark.parametrize(
    ("left_open", "message"),
    [
        ([[]], "an empty path"),
        ([[(0, 0)], [(0, 0), (1, 0)]], "another in its way"),
        ([[(0, 0), (1, 0)], [(0, 0)]], "another in its way"),
        ([[(0, 0)], [(0, 0)]], "another in its way"),
        ([1, 2], "`estimate` must give a list of paths"),
    ],
)
def test_paths_that_are_no_frontier_are_refused(left_open, message):
    class Careless(Budgeted):
        def estimate(self, state, incumbent):
            return Estimate(left_open=left_open)

    with pytest.raises(RunError, match=message):
        solve(Careless(), DATA, simulate=1)


def test_decisions_that_python_takes_for_equal_stay_apart():
    take, skip = (namedtuple(name, "item") for name in ("Take", "Skip"))
    paths = [[take(0), "a"], [skip(0), "a"], [1, {2}], [True], [(1, [2])]]
    assert list(map(repr, paths_of(as_branches(paths)))) == [repr(tuple(path)) for path in paths]
