import gc
import time
import tracemalloc

import pytest
import toys

import nagnet
from nagnet.search.messages import Assign, Piece, Rules
from nagnet.search.searcher import Searcher


@pytest.mark.parametrize("strategy", ["auto", "nag", "partition"])
def test_a_search_100_000_levels_deep(strategy):
    result = nagnet.solve(toys.ladder, b"100000", workers=2, strategy=strategy)
    assert (result.status, result.solution) == ("optimal", "bottom")


def test_memory_does_not_grow_with_the_nodes_searched():
    class Bush(toys.Ladder):
        def apply(self, state, decision):
            return state - 1

    searcher = Searcher(Bush(), 40, 40, Rules())
    searcher.link(0, to_master=True)
    searcher.receive(0, Assign(0, [Piece()], None))
    searcher.share_work()

    def memory_after(slices):
        for _ in range(slices):
            searcher.work(lambda: searcher.walk.nodes % 100)
            searcher.tick()
            searcher.outbox.clear()
        gc.collect()  # which also empties the interpreter's lists of spare tuples
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = memory_after(200), memory_after(1500)
    finally:
        tracemalloc.stop()
    assert searcher.walk.nodes > 150_000
    assert late - early < 30_000


class Climb(toys.Ladder):
    """Each node is a better solution than the last, and is slow to describe."""

    def select(self, state):
        return [0] if state else []

    def apply(self, state, decision):
        return state - 1

    def estimate(self, state, incumbent):
        time.sleep(0.001)
        return nagnet.Estimate(solution=state)

    def value(self, instance, solution):
        return -solution

    def describe(self, instance, solution):
        time.sleep(0.02)
        type(self).described = getattr(self, "described", 0) + 1
        return nagnet.Description([solution, self.described], "")


def test_solutions_that_come_faster_than_they_are_described_are_passed_over():
    result = nagnet.solve(Climb(), b"200", workers=1)
    last, described = result.description.data
    assert (result.status, last) == ("optimal", 0)
    assert described < 100
