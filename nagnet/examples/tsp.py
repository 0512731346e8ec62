"""The travelling salesman, bounded by Held and Karp's 1-trees: a search that minimises.

A 1-tree spans the cities after the first, and joins the first by two edges. Every tour is one, so
the cheapest is a bound. Charging each city for its edges beyond two raises that bound.

A decision is (a city, a city, whether the tour has their edge). The plugin also shows an estimate
that pauses, and a nagpoint policy of its own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf
from random import Random

from nagnet import Ancestor, Description, Estimate, Problem, text_lines
from nagnet.examples.tsplib import Matrix, read_tsplib

Edge = tuple[int, int]
REQUIRED = -1e13  # the cost at which every 1-tree takes an edge


@dataclass
class State:
    distances: Matrix
    rules: dict[Edge, bool]
    charges: list[float]  # a child starts from its parent's, but any will do
    seed: int = 0
    rounds: int = 0
    step: float = 0.0
    bound: float = -inf
    tree: Sequence[Edge] = ()  # the 1-tree that gave the bound


class Salesman(Problem[Matrix, State]):
    goal = "min"
    measure = "length"

    def load(self, data: bytes, options: Mapping[str, str]) -> Matrix:
        return read_tsplib(text_lines(data))

    def root(self, instance: Matrix) -> State:
        return State(instance, {}, [0.0] * len(instance))

    def estimate(self, state: State, incumbent: float | None) -> Estimate | float:
        """One round of adjusting the charges. Between rounds the searcher reads its mail."""
        size, state.rounds = len(state.distances), state.rounds + 1
        tree = cheapest_one_tree(state)
        if tree is None:
            state.tree = ()
            return inf
        excess = [len(around) - 2 for around in neighbours(tree, size)]
        length = sum(state.distances[a][b] for a, b in tree)
        if not any(excess):
            state.tree = tree
            return Estimate(length, tour_of(tree, size))
        bound = length + sum(
            charge * more for charge, more in zip(state.charges, excess, strict=True)
        )
        if bound > state.bound:
            state.bound, state.tree = bound, tree
        # Charges that start from nothing need more rounds, and larger steps.
        if state.rounds == 1:
            state.step = (abs(length) + 1) / size / (30 if any(state.charges) else 5)
        state.charges = [
            c + state.step * more for c, more in zip(state.charges, excess, strict=True)
        ]
        state.step *= 0.85 if state.rules else 0.97
        first = (
            nearest_neighbour_tour(state.distances)
            if state.rounds == 1 and not state.rules
            else None
        )
        unfinished = state.step > (abs(length) + 1) / size / 1000
        rounded = ceil(state.bound - 1e-9 * (1 + abs(state.bound)))
        return Estimate(rounded, first, nodes=state.rounds == 1, unfinished=unfinished)

    def select(self, state: State) -> list[tuple[int, int, bool]]:
        """The longest undecided edge at a city that has too many. For `--best`, a tour is split."""
        around = neighbours(state.tree, len(state.distances))
        too_many = min(3, max(map(len, around)))
        rng = Random(state.seed + len(state.rules))
        scores = {
            (a, b): (state.distances[a][b] + 1) * (rng.uniform(1, 2) if state.seed else 1)
            for a, b in state.tree
            if (a, b) not in state.rules and max(len(around[a]), len(around[b])) >= too_many
        }
        return [(*max(scores, key=scores.__getitem__), has) for has in (False, True) if scores]

    def apply(self, state: State, decision: tuple[int, int, bool]) -> State:
        a, b, has = decision
        rules = {**state.rules, (a, b): has}
        for city in (a, b):
            if sum(city in edge for edge, required in rules.items() if required) == 2:
                for other in range(len(state.distances)):
                    rules.setdefault((min(city, other), max(city, other)), False)
        return State(state.distances, rules, state.charges, state.seed)

    def transform(self, state: State, rng: Random) -> State:
        return replace(state, seed=rng.getrandbits(32) | 1)

    def nagpoint(self, ancestors: Sequence[Ancestor], rng: Random) -> Ancestor:
        """Only where the master has a child still to enter is there much for a nagger to win."""
        return rng.choice([ancestor for ancestor in ancestors if ancestor.waiting] or ancestors)

    def value(self, instance: Matrix, solution: tuple[int, ...]) -> int:
        if sorted(solution) != list(range(len(instance))):
            raise ValueError("a tour visits each city once")
        return sum(instance[solution[at - 1]][city] for at, city in enumerate(solution))

    def describe(self, instance: Matrix, solution: tuple[int, ...]) -> Description:
        tour = [city + 1 for city in min(solution, (*solution[:1], *solution[:0:-1]), key=tuple)]
        return Description({"tour": tour}, "Tour: " + " ".join(map(str, tour)))


def cheapest_one_tree(state: State) -> list[Edge] | None:
    """By Prim's method. None if the rules leave no way to join the cities."""
    charges = state.charges
    costs = [[d + own + other for d, other in zip(row, charges, strict=True)]
             for row, own in zip(state.distances, charges, strict=True)]  # fmt: skip
    for (a, b), has in state.rules.items():
        costs[a][b] = costs[b][a] = REQUIRED if has else inf
    tree = [(0, city) for city in sorted(range(1, len(costs)), key=costs[0].__getitem__)[:2]]
    offers = {city: (costs[1][city], 1) for city in range(2, len(costs))}
    while offers:
        city = min(offers, key=offers.__getitem__)
        _, joined_to = offers.pop(city)
        tree.append((min(city, joined_to), max(city, joined_to)))
        for other, (cost, _) in offers.items():
            if costs[city][other] < cost:
                offers[other] = costs[city][other], city
    return None if any(costs[a][b] == inf for a, b in tree) else tree


def neighbours(edges: Sequence[Edge], size: int) -> list[list[int]]:
    around: list[list[int]] = [[] for _ in range(size)]
    for a, b in edges:
        around[a].append(b)
        around[b].append(a)
    return around


def tour_of(edges: Sequence[Edge], size: int) -> list[int]:
    around, tour = neighbours(edges, size), [0, edges[0][1]]
    while len(tour) < size:
        tour.append(sum(around[tour[-1]]) - tour[-2])
    return tour


def nearest_neighbour_tour(distances: Matrix) -> list[int]:
    tour, left = [0], set(range(1, len(distances)))
    while left:
        tour.append(min(left, key=distances[tour[-1]].__getitem__))
        left.remove(tour[-1])
    return tour


problem = Salesman()
