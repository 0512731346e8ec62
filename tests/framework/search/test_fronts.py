"""Ranks with several components."""

from operator import ge
from random import Random

import numpy
import pytest
from searches import Parcels

from nagnet import RunError, solve
from nagnet.search import dominance


def test_a_rank_is_dominated_exactly_if_a_closed_one_is_as_good_in_every_component():
    rng, table, closed = Random(0), dominance.DominanceTable(), []
    for _ in range(600):
        key, rank = rng.randrange(3), tuple(rng.randrange(25) for _ in range(3))
        expected = any(key == other and all(map(ge, known, rank)) for other, known in closed)
        assert table.dominates(key, rank) == expected
        table.note_closed(key, rank)
        closed.append((key, rank))
    assert 100 < table.hits < 590


def test_fronts_count_towards_the_size_of_the_table(monkeypatch):
    monkeypatch.setattr(dominance, "GENERATION", 20)
    table, ranks = dominance.DominanceTable(), [(n % 30, (n, -n)) for n in range(1000)]
    for key, rank in ranks:
        table.note_closed(key, rank)
    assert 0 < sum(map(len, [*table._recent.values(), *table._older.values()])) <= 40


@pytest.mark.parametrize("goal", ["max", "min"])
@pytest.mark.parametrize("kind", [tuple, list, numpy.array])
def test_fronts_prune_and_keep_the_optimum(goal, kind):
    class Kind(Parcels):
        def key_and_rank(self, state):
            key, rank = super().key_and_rank(state)
            return key, kind(rank)

    for data in (b"0 10", b"1 10", b"2 11"):
        result = solve(problem := Kind(goal), data, simulate=1, stats=True)
        assert result.objective == problem.values_by_enumeration(problem.load(data, {}))[0]
        assert result.stats["nagnet.search.dominated"] > 0


def test_ranks_that_cannot_be_compared_are_refused():
    class Ragged(Parcels):
        def key_and_rank(self, state):
            return len(state[1]), (0,) * (1 + sum(state[1]))

    with pytest.raises(RunError, match="`key_and_rank` must give ranks of one length"):
        solve(Ragged(), b"0 8", simulate=1)


@pytest.mark.parametrize("kind", [numpy.uint8, lambda rank: tuple(map(numpy.uint8, rank))])
def test_unsigned_ranks_keep_their_order_when_minimising(kind):
    low, high = (dominance.key_and_rank_of((0, kind(rank)), -1)[1] for rank in ((0, 0), (5, 5)))
    assert dominance.is_as_good(low, high)
    assert not dominance.is_as_good(high, low)
