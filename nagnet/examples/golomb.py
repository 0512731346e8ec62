"""The shortest Golomb ruler, with its inner loop in C. The input is the number of marks.

No two pairs of a Golomb ruler's marks are the same distance apart. Each call of golomb.c searches
for a few milliseconds, and what it has not come to is handed back as open paths.

A decision is the place of the next mark, or a range of places to which that mark is confined.
"""

import ctypes
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from itertools import combinations
from typing import NamedTuple

from nagnet import Description, Estimate, InputError, Problem, UsageError, text_lines

MOST_MARKS, LONGEST = 16, 255  # as in golomb.c
MARKS_IN_PYTHON = 3  # so that there is much to lend at once
NODES_IN_CALL = 100_000
SECONDS_FOR_NODE = 6e-8  # for the simulator

Marks = ctypes.c_int * MOST_MARKS
Decision = int | tuple[int, int]


class Ruler(NamedTuple):
    size: int
    marks: tuple[int, ...] = (0,)
    first_try: int = 1  # for the next mark
    last_try: int = LONGEST


class Golomb(Problem[int, Ruler]):
    goal = "min"
    measure = "length"
    default_order = "best"  # which keeps all the searchers on short first gaps, where rulers are

    def __init__(self, nodes_in_call: int = NODES_IN_CALL) -> None:
        self.nodes_in_call = nodes_in_call

    def load(self, data: bytes, options: Mapping[str, str]) -> int:
        words = [(n, word) for n, line in enumerate(text_lines(data), 1) for word in line.split()]
        line, word = words[-1] if words else (1, "")
        if len(words) != 1 or word not in map(str, range(2, MOST_MARKS + 1)):
            raise InputError(f"expected one number of marks, from 2 to {MOST_MARKS}", line)
        return int(word)

    def root(self, instance: int) -> Ruler:
        return Ruler(instance)

    def estimate(self, state: Ruler, incumbent: float | None) -> Estimate:
        size, placed, first_try, last_try = state
        top = len(placed)
        bound = first_try + shortest()[size - top]  # the marks still to come are a ruler too
        if top < min(MARKS_IN_PYTHON, size - 1):
            return Estimate(bound, cost=0)
        longest = LONGEST if incumbent is None else int(incumbent) - 1
        marks, best, budget = Marks(*placed, first_try), Marks(), ctypes.c_int64(self.nodes_in_call)
        depth = library().golomb_search(
            size, marks, top, last_try, longest, best, ctypes.byref(budget)
        )
        left_open: list[list[Decision]] = []
        for at in range(depth, top - 1, -1):
            rest = marks[at] + (at < depth), last_try if at == top else LONGEST
            left_open.append([*marks[top:at], rest])
        nodes, solution = self.nodes_in_call - budget.value, tuple(best[:size]) if best[1] else None
        return Estimate(bound, solution, nodes, cost=nodes * SECONDS_FOR_NODE, left_open=left_open)

    def select(self, state: Ruler) -> list[Decision]:
        """The next mark goes in the first place that it can, or in a later one."""
        used = {later - earlier for earlier, later in combinations(state.marks, 2)}
        for mark in range(state.first_try, state.last_try + 1):
            if len(state.marks) < state.size - 1 and used.isdisjoint(mark - m for m in state.marks):
                return [mark, (mark + 1, state.last_try)]
        return []

    def apply(self, state: Ruler, decision: Decision) -> Ruler:
        if isinstance(decision, int):
            return Ruler(state.size, (*state.marks, decision), decision + 1)
        return Ruler(state.size, state.marks, *decision)

    def value(self, instance: int, solution: tuple[int, ...]) -> int:
        distances = {later - earlier for earlier, later in combinations(solution, 2)}
        is_whole = len(solution) == instance and solution[0] == 0
        if not is_whole or len(distances) < instance * (instance - 1) // 2 or min(distances) < 1:
            raise ValueError(f"a ruler has {instance} marks from 0 up, all at different distances")
        return solution[-1]

    def for_best(self) -> "Golomb":
        """A longer call would report only the best of the rulers that it came to."""
        return Golomb(nodes_in_call=1)

    def for_check(self) -> "Golomb":
        return Golomb(nodes_in_call=20)

    def describe(self, instance: int, solution: tuple[int, ...]) -> Description:
        return Description(list(solution), " ".join(map(str, ["Marks:", *solution])))


@cache
def library() -> ctypes.CDLL:
    if not ((found := find_spec("nagnet.examples._golomb")) and found.origin):
        raise UsageError("golomb.c is not compiled: install nagnet where there is a C compiler")
    return ctypes.CDLL(found.origin)


@cache
def shortest() -> list[int]:
    return list(Marks.in_dll(library(), "shortest"))


problem = Golomb()
