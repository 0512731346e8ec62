"""More searchers never slow a run down, even if the plugin's calls are long. Time is simulated."""

from math import ceil

import pytest

from nagnet import Estimate, Problem, solve


class Leaves(Problem):
    """A root with so many children, each a solution."""

    def __init__(self, seconds, as_list=False):
        self.seconds, self.as_list = seconds, as_list

    def load(self, data, options):
        return int(data)

    def root(self, leaves):
        return leaves, None

    def select(self, state):
        children = range(state[0]) if state[1] is None else ()
        return list(children) if self.as_list else children

    def apply(self, state, leaf):
        return state[0], leaf

    def estimate(self, state, incumbent):
        if (leaf := state[1]) is None:
            return Estimate(cost=1e-4)
        return Estimate(solution=leaf, cost=self.seconds)

    def value(self, leaves, leaf):
        return leaf * 37 % leaves


class ShuffledLeaves(Leaves):
    def transform(self, state, rng):
        return state


class CountedLeaves(Leaves):
    goal = "count"

    def value(self, leaves, leaf):
        return 1


@pytest.mark.parametrize("strategy", ["auto", "partition"])
@pytest.mark.parametrize("problem", [Leaves(1.0), Leaves(1.0, True), ShuffledLeaves(1.0)])
def test_slow_leaves_are_shared_evenly_after_the_first(problem, strategy):
    for searchers in (1, 2, 3, 4, 5, 7, 16, 20, 33, 48, 64):
        result = solve(problem, b"96", simulate=searchers, strategy=strategy)
        assert (result.status, result.objective) == ("optimal", 95)
        assert round(result.seconds) == 1 + ceil(95 / searchers)
        assert ["about 1 s each" in text for text in result.warnings] == [True] * (searchers > 1)


@pytest.mark.parametrize("strategy", ["auto", "partition"])
def test_many_quick_leaves_are_shared_too_and_each_is_counted_once(strategy):
    result = solve(CountedLeaves(0.001), b"5000", simulate=8, strategy=strategy)
    assert (result.objective, result.nodes, result.warnings) == (5000, 5001, [])
    assert result.seconds < 5 / 6


def test_a_plugin_with_no_transform_is_not_raced():
    plain, shuffled = (solve(kind(0.002), b"300", simulate=8) for kind in (Leaves, ShuffledLeaves))
    assert plain.nodes == 301 < shuffled.nodes
