"""The 0-1 knapsack: the smallest useful plugin.

The number of items and the capacity come first. Each line after them has a value and a weight.
"""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from math import inf
from typing import NamedTuple

from nagnet import Estimate, InputError, Problem, text_lines


class Sack(NamedTuple):
    items: list[tuple[int, int, int]]  # the undecided ones: number, value and weight
    room: int
    value: int = 0
    packed: tuple[int, ...] = ()


class Knapsack(Problem[Sack, Sack]):
    def load(self, data: bytes, options: Mapping[str, str]) -> Sack:
        words = [(n, word) for n, line in enumerate(text_lines(data), 1) for word in line.split()]
        for line, word in words:
            if not (word.isdecimal() and len(word) < 13):
                raise InputError("expected whole numbers of at most 12 digits", line)
        for line, count in Counter(line for line, _ in words[2:]).items():
            if count != 2:
                raise InputError("expected two whole numbers: a value and a weight", line)
        if len(words) < 2:
            raise InputError("expected the number of items, and the capacity")
        count, room, *rest = (int(word) for _, word in words)
        if 2 * count != len(rest):
            raise InputError(f"the first line promises {count} items, but {len(rest) // 2} follow")
        return Sack(list(zip(range(count), rest[::2], rest[1::2], strict=True)), room)

    def root(self, instance: Sack) -> Sack:  # the most value for its weight comes first
        items = sorted(
            instance.items, key=lambda item: Fraction(item[2], item[1]) if item[1] else inf
        )
        return Sack(items, instance.room)

    def select(self, state: Sack) -> list[bool]:  # whether to pack the next item
        return [True, False] if state.items else []

    def feasible(self, state: Sack, decision: bool) -> bool:
        return not decision or state.items[0][2] <= state.room

    def apply(self, state: Sack, decision: bool) -> Sack:
        (number, value, weight), *rest = state.items
        packed = Sack(rest, state.room - weight, state.value + value, (*state.packed, number))
        return packed if decision else state._replace(items=rest)

    def estimate(self, state: Sack, incumbent: float | None) -> Estimate:
        bound, room = state.value, state.room
        for _, value, weight in state.items:
            if weight > room:  # the best that could happen is that a part of it fits
                return Estimate(bound + value * room // weight)
            bound, room = bound + value, room - weight
        return Estimate(bound, solution=(*state.packed, *(item[0] for item in state.items)))

    def value(self, instance: Sack, solution: tuple[int, ...]) -> int:
        items = [item for item in instance.items if item[0] in solution]
        if len(items) != len(solution) or sum(item[2] for item in items) > instance.room:
            raise ValueError("these items do not fit in the sack")
        return sum(item[1] for item in items)


problem = Knapsack()
