"""Toy plugins that count, deepen, have dominance, or draw their children one by one."""

import contextlib
import itertools
import os
import time
from functools import cache
from operator import mul
from random import Random
from typing import NamedTuple

from toys import Switches

from nagnet import Estimate, Problem


def values_by_enumeration(problem, instance):
    """Of every solution of some `Switches`, the best first."""
    values = [
        problem.value(instance, solution)
        for solution in itertools.product(range(3), repeat=instance[0])
        if not any(pair <= set(enumerate(solution)) for pair in instance[2])
    ]
    return sorted(values, reverse=problem.goal != "min")


class PausingSwitches(Switches):
    """Reports a leaf's solution, and only later finishes that leaf."""

    def estimate(self, state, incumbent):
        result = super().estimate(state[:3], incumbent)
        if isinstance(result, Estimate):
            paused, state[3][:] = bool(state[3]), [True]
            return (
                Estimate(nodes=0) if paused else Estimate(solution=result.solution, unfinished=True)
            )
        return result

    def root(self, instance):
        return *super().root(instance), []

    def select(self, state):
        return super().select(state[:3])

    def feasible(self, state, decision):
        return super().feasible(state[:3], decision)

    def apply(self, state, decision):
        return *super().apply(state, decision), []

    def transform(self, state, rng):
        return *super().transform(state, rng), []


class DeepeningSwitches(Switches):
    iterative_deepening = True


class Sack(NamedTuple):
    items: tuple
    room: int
    profit: int = 0
    taken: tuple = ()
    at: int = 0
    flips: int = 0


class Step(NamedTuple):
    item: int
    is_taken: bool


class Knapsack(Problem):
    """Profits are close to weights, so bounds prune little. The input is a seed and a size."""

    def load(self, data, options):
        seed, size = map(int, data.split())
        rng = Random(seed)
        weights = [rng.randint(2, 9) for _ in range(size)]
        return Sack(tuple((w + 4 + rng.randint(0, 2), w) for w in weights), sum(weights) // 2)

    def root(self, instance):
        return instance

    def estimate(self, state, incumbent):
        bound = state.profit + sum(profit for profit, _ in state.items[state.at :])
        return Estimate(bound, state.taken if state.at == len(state.items) else None)

    def select(self, state):
        ways = (False, True) if state.flips >> state.at & 1 else (True, False)
        return [Step(state.at, way) for way in ways if state.at < len(state.items)]

    def feasible(self, state, decision):
        return not decision.is_taken or state.items[decision.item][1] <= state.room

    def apply(self, state, decision):
        if not decision.is_taken:
            return state._replace(at=state.at + 1)
        profit, weight = state.items[decision.item]
        taken = (*state.taken, decision)
        return Sack(
            state.items,
            state.room - weight,
            state.profit + profit,
            taken,
            state.at + 1,
            state.flips,
        )

    def key_and_rank(self, state):
        return (state.at, state.room), state.profit

    def transform(self, state, rng):
        return state._replace(flips=rng.getrandbits(len(state.items)))

    def value(self, instance, solution):
        items = [instance.items[step.item] for step in solution]
        if sum(weight for _, weight in items) > instance.room:
            raise ValueError("too heavy")
        return sum(profit for profit, _ in items)

    def values_by_enumeration(self, instance):
        @cache
        def values(at, room):
            if at == len(instance.items):
                return [0]
            profit, weight = instance.items[at]
            more = [profit + v for v in values(at + 1, room - weight)] if weight <= room else []
            return values(at + 1, room) + more

        return sorted(values(0, instance.room), reverse=True)


class Parcels(Problem):
    """A knapsack whose rank has the weight and the volume left. The input is a seed and a size."""

    def __init__(self, goal="max"):
        self.goal, self.sign = goal, 1 if goal == "max" else -1

    def load(self, data, options):
        seed, size = map(int, data.split())
        rng = Random(seed)
        return [[rng.randint(1, 6) for _ in range(3)] for _ in range(size)]

    def root(self, items):
        return items, (), (0, 2 * len(items), 2 * len(items)), 0

    def estimate(self, state, incumbent):
        items, taken, (profit, *_), _ = state
        bound = self.sign * (profit + sum(item[0] for item in items[len(taken) :]))
        return Estimate(bound, taken if len(taken) == len(items) else None)

    def select(self, state):
        items, taken, (_, *room), flips = state
        if len(taken) == len(items):
            return []
        fits = all(need <= left for need, left in zip(items[len(taken)][1:], room, strict=True))
        return ([0, 1] if flips >> len(taken) & 1 else [1, 0]) if fits else [0]

    def apply(self, state, decision):
        items, taken, (profit, weight, volume), flips = state
        gain, heavy, large = (decision * figure for figure in items[len(taken)])
        return items, (*taken, decision), (profit + gain, weight - heavy, volume - large), flips

    def key_and_rank(self, state):
        return len(state[1]), tuple(self.sign * figure for figure in state[2])

    def transform(self, state, rng):
        return *state[:3], rng.getrandbits(len(state[0]))

    def value(self, items, solution):
        profit, *needs = (sum(map(mul, column, solution)) for column in zip(*items, strict=True))
        if max(needs) > 2 * len(items):
            raise ValueError("too much")
        return self.sign * profit

    def values_by_enumeration(self, items):
        values = []
        for solution in itertools.product((0, 1), repeat=len(items)):
            with contextlib.suppress(ValueError):
                values.append(self.value(items, solution))
        return sorted(values, reverse=self.goal == "max")


class Budgeted(Switches):
    """Searches a few nodes in each call, as compiled code would. Breadth first, it leaves open
    paths that no one stack could hold."""

    def __init__(self, goal="max", budget=6, breadth_first=False, stops_at_solution=False):
        super().__init__(goal)
        self.manner = budget, breadth_first, stops_at_solution

    def for_best(self):
        return Budgeted(self.goal, *self.manner[:2], stops_at_solution=True)

    def estimate(self, state, incumbent):
        budget, breadth_first, stops_at_solution = self.manner
        waiting, found, nodes = [(state, ())], [], 0
        while waiting and nodes < budget and not (found and stops_at_solution):
            (below, path), nodes = waiting.pop(0), nodes + 1
            if isinstance(result := super().estimate(below, incumbent), Estimate):
                found.append(result.solution)
            elif incumbent is None or self.sign * result > self.sign * incumbent:
                ways = [way for way in self.select(below) if self.feasible(below, way)]
                children = [(self.apply(below, way), (*path, way)) for way in ways]
                waiting = waiting + children if breadth_first else children + waiting
        values = {solution: self.value(state[0], solution) for solution in found}
        best = max(found, key=lambda solution: self.sign * values[solution], default=None)
        count = sum(values.values()) - values.get(best, 0)
        return Estimate(None, best, nodes, left_open=[path for _, path in waiting], count=count)


class Digits(Problem):
    """Three digits, each drawn from a generator. The input is a seed and their three ranges."""

    def __init__(self, goal="max"):
        self.goal = goal

    def load(self, data, options):
        return tuple(map(int, data.split()))

    def root(self, instance):
        return instance, (), False

    def estimate(self, state, incumbent):
        return Estimate(solution=state[1]) if len(state[1]) == 3 else None

    def select(self, state):
        (_, *ranges), chosen, is_reversed = state
        for size in ranges[len(chosen) :][:1]:
            yield from range(size)[:: -1 if is_reversed else 1]

    def feasible(self, state, decision):
        return (decision + sum(state[1])) % 5 != 0

    def apply(self, state, decision):
        return state[0], (*state[1], decision), state[2]

    def transform(self, state, rng):
        return *state[:2], True

    def value(self, instance, solution):
        return hash((instance[0], *solution)) % 10_007

    def values_by_enumeration(self, instance):
        solutions = itertools.product(*map(range, instance[1:]))
        fitting = (s for s in solutions if all(total % 5 for total in itertools.accumulate(s)))
        return sorted((self.value(instance, solution) for solution in fitting), reverse=True)


class Dawdling:
    """Takes a while over each node, so that a test can kill the run in mid-search."""

    def estimate(self, state, incumbent):
        time.sleep(float(os.environ.get("DAWDLE", 0)))
        return super().estimate(state, incumbent)


class DawdlingKnapsack(Dawdling, Knapsack):
    pass


class DawdlingCount(Dawdling, Switches):
    pass


@cache
def search_of_kind(kind, seed):
    """A plugin, an input, and the values of all its solutions, the best first."""
    if kind == "dominance":
        problem, data = Knapsack(), f"{seed} {8 + seed % 4}"
    elif kind == "front":
        problem, data = Parcels(("max", "min")[seed % 2]), f"{seed} {8 + seed % 3}"
    elif kind.startswith("left open"):
        goal = "count" if kind.endswith("count") else ("max", "min")[seed % 2]
        problem, data = Budgeted(goal, 2 + seed % 7, seed % 3 == 0), f"{seed} {5 + seed % 2}"
    elif kind.startswith("lazy"):
        sizes = Random(seed).choice(("130 2 1", "2 128 1", "1 2 70", "64 3 1"))
        problem, data = Digits("count" if kind == "lazy count" else "max"), f"{seed} {sizes}"
    elif kind == "count":
        problem, data = (
            (PausingSwitches if seed % 2 else Switches)("count"),
            f"{seed} {4 + seed % 2}",
        )
    else:
        kind_of_switches = DeepeningSwitches if kind == "deepening" else Switches
        problem, data = kind_of_switches(("max", "min")[seed % 2]), f"{seed} {4 + seed % 3}"
    instance = problem.load(data.encode(), {})
    if isinstance(problem, Switches):
        return problem, data.encode(), values_by_enumeration(problem, instance)
    return problem, data.encode(), problem.values_by_enumeration(instance)


KINDS = (
    "plain",
    "count",
    "dominance",
    "deepening",
    "lazy",
    "lazy count",
    "front",
    "left open",
    "left open count",
)

knapsack = DawdlingKnapsack()
count = DawdlingCount("count")
