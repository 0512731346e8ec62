"""The 0-1 knapsack: the smallest useful plugin.

The input has the number of items and the capacity on its first line, then a line for each item
with its value and its weight, all whole numbers.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from nagnet import Estimate, InputError, Problem, text_lines


class Item(NamedTuple):
    number: int
    value: int
    weight: int


class Sack(NamedTuple):
    undecided: Sequence[Item]  # most value for its weight first
    room: int
    value: int = 0
    packed: tuple[int, ...] = ()


class Knapsack(Problem[Sack, Sack]):
    def load(self, data: bytes, options: Mapping[str, str]) -> Sack:
        rows = []
        for number, line in enumerate(text_lines(data), 1):
            if fields := line.split():
                if len(fields) != 2 or not all(f.isdecimal() and len(f) < 13 for f in fields):
                    raise InputError("expected two whole numbers of at most 12 digits", number)
                rows.append((int(fields[0]), int(fields[1])))
        (count, capacity), *items = rows
        if count != len(items):
            raise InputError(f"the first line promises {count} items, but {len(items)} follow")
        return Sack([Item(number, *item) for number, item in enumerate(items)], capacity)

    def root(self, instance: Sack) -> Sack:
        items = sorted(instance.undecided, key=lambda i: Fraction(i.weight, i.value or 1))
        return Sack([item for item in items if item.value], instance.room)

    def select(self, state: Sack) -> list[tuple[int, bool]]:
        return [(item.number, take) for item in state.undecided[:1] for take in (True, False)]

    def apply(self, state: Sack, decision: tuple[int, bool]) -> Sack:
        number, take = decision
        rest = [item for item in state.undecided if item.number != number]
        if not take:
            return state._replace(undecided=rest)
        _, value, weight = next(item for item in state.undecided if item.number == number)
        return Sack(rest, state.room - weight, state.value + value, (*state.packed, number))

    def estimate(self, state: Sack, incumbent: float | None) -> Estimate | float:
        if state.room < 0:
            return float("-inf")
        bound, room = state.value, state.room
        for _, value, weight in state.undecided:
            if weight > room:  # the best that could happen is that a part of it fits
                bound += value * room // weight
                break
            bound, room = bound + value, room - weight
        return Estimate(bound, state.packed if state.value > (incumbent or -1) else None)

    def value(self, instance: Sack, solution: tuple[int, ...]) -> int:
        items = [item for item in instance.undecided if item.number in solution]
        if len(items) != len(solution) or sum(item.weight for item in items) > instance.room:
            raise ValueError("these items do not fit in the sack")
        return sum(item.value for item in items)


problem = Knapsack()
