"""`nagnet.testing` and `nagnet check`, on sound plugins and on one broken in each way."""

import os
import random

import pytest
import searches
import toys
from auctions import cats_text, mixed_bids, uniform_bids
from processes import HELPERS

from nagnet import Estimate, Problem
from nagnet.examples import knapsack
from nagnet.testing import CheckError, check
from nagnet_wdp.plugin import WinnerDetermination

TOY = b"1 9"


class LowBound(toys.Switches):
    def estimate(self, state, incumbent):
        bound = super().estimate(state, incumbent)
        return bound if isinstance(bound, Estimate) else bound - 12


class HighBoundWhenMinimising(LowBound):
    def __init__(self):
        super().__init__("min")

    def estimate(self, state, incumbent):
        bound = super().estimate(state, incumbent)
        return bound if isinstance(bound, Estimate) else bound + 24


class WronglyDead(toys.Switches):
    def load(self, data, options):
        return *super().load(data, options)[:2], []

    def estimate(self, state, incumbent):
        dead = len(state[1]) == 2 and state[1].get(1) == 2
        return float("-inf") if dead else super().estimate(state, incumbent)


class ScornsSmallGains(toys.Switches):
    def estimate(self, state, incumbent):
        bound = super().estimate(state, incumbent)
        near = incumbent is not None and not isinstance(bound, Estimate) and bound < incumbent + 4
        return incumbent if near else bound


class LossyTransform(toys.Switches):
    def select(self, state):
        return super().select(state[:3])[: 2 if len(state) > 3 else 3]

    def feasible(self, state, decision):
        return super().feasible(state[:3], decision)

    def apply(self, state, decision):
        return (*super().apply(state, decision), *state[3:])

    def estimate(self, state, incumbent):
        return super().estimate(state[:3], incumbent)

    def transform(self, state, rng):
        return (*super().transform(state, rng), "forgets the last setting")


class NamesNoSwitch(toys.Switches):
    """Its decisions mean "the next switch", which a transform changes."""

    def select(self, state):
        return [setting for _, setting in super().select(state)]

    def feasible(self, state, decision):
        return super().feasible(state, super().select(state)[decision])

    def apply(self, state, decision):
        return super().apply(state, super().select(state)[decision])


class DecidesByProcess(toys.Switches):
    def __init__(self):
        super().__init__()
        self.home = os.getpid()

    def _turn(self, decision, way):
        return decision[0], (decision[1] + way * (os.getpid() != self.home)) % 3

    def select(self, state):
        return [self._turn(decision, -1) for decision in super().select(state)]

    def feasible(self, state, decision):
        return super().feasible(state, self._turn(decision, 1))

    def apply(self, state, decision):
        return super().apply(state, self._turn(decision, 1))


class DecidesWithObjects(toys.Switches):
    def select(self, state):
        return [complex(*decision) for decision in super().select(state)]

    def feasible(self, state, decision):
        return super().feasible(state, (int(decision.real), int(decision.imag)))

    def apply(self, state, decision):
        return super().apply(state, (int(decision.real), int(decision.imag)))


class ShufflesOnLoad(toys.Switches):
    def load(self, data, options):
        size, terms, barred = super().load(data, options)
        return size, random.SystemRandom().sample(terms, len(terms)), barred


class LoadsInHashOrder(toys.Switches):
    def load(self, data, options):
        size, terms, barred = super().load(data, options)
        return size, sorted(terms, key=lambda term: hash(str(term))), barred


class IgnoresBars(toys.Switches):
    def load(self, data, options):
        size, terms, _ = super().load(data, options)
        return size, terms, [{(7, 1), (8, 2)}]

    def feasible(self, state, decision):
        return True


class Raises(toys.Switches):
    def apply(self, state, decision):
        return super().apply(state, decision) if decision != (2, 1) else {}["oops"]


class ChangesItsState(toys.Switches):
    def apply(self, state, decision):
        state[1][decision[0]] = decision[1]
        return state[0], state[1], state[2]


class ChangesAPartOfItsState(searches.Knapsack):
    def root(self, instance):
        return instance._replace(items=list(instance.items))

    def apply(self, state, decision):
        child = super().apply(state, decision)
        if not decision.is_taken:
            state.items[decision.item] = 0, 1
        return child


class TransformDropsWork(toys.Switches):
    def transform(self, state, rng):
        return state[0], state[1], super().transform(state, rng)[2][1:]


class TransformReturnsNothing(toys.Switches):
    def transform(self, state, rng):
        super().transform(state, rng)


class TransformBreaksTheBound(knapsack.Knapsack):
    """The bound needs the items in the order of their value for their weight."""

    def select(self, state):
        return [(item[0], way) for item in state.items[:1] for way in (True, False)]

    def feasible(self, state, decision):
        return super().feasible(state, decision[1])

    def apply(self, state, decision):
        items = sorted(state.items, key=lambda item: item[0] != decision[0])
        return super().apply(state._replace(items=items), decision[1])

    def transform(self, state, rng):
        return state._replace(items=rng.sample(state.items, len(state.items)))


class SelectDropsAChild(searches.Knapsack):
    def select(self, state):
        return super().select(state)[: 1 if state.at % 4 == 1 else 2]


class RemembersInItself(searches.Knapsack):
    key_and_rank = Problem.key_and_rank

    def __init__(self):
        self.seen = {}

    def estimate(self, state, incumbent):
        if self.seen.get((state.at, state.room), -1) >= state.profit:
            return float("-inf")
        self.seen[state.at, state.room] = state.profit
        return super().estimate(state, incumbent)


class RemembersInItsRoot(RemembersInItself):
    def root(self, instance):
        self.seen = {}
        return instance


class KeyForgetsTheRoom(searches.Knapsack):
    def key_and_rank(self, state):
        return state.at, state.profit


class LeavesReportNothing(toys.Switches):
    def estimate(self, state, incumbent):
        result = super().estimate(state, incumbent)
        return self.value(state[0], result.solution) if isinstance(result, Estimate) else result


class MisspellsTransform(knapsack.Knapsack):
    def transfrom(self, state, rng):
        return state


class CountsTwiceOnceReordered(searches.Digits):
    def __init__(self):
        super().__init__("count")

    def select(self, state):
        return [*super().select(state)] + [1] * (state[2] and len(state[1]) == 2)


low_bound = LowBound()
SACK = b"9 40\n" + b"".join(b"%d %d\n" % (7 * n % 19 + 1, 5 * n % 13 + 3) for n in range(9))


@pytest.mark.parametrize(
    ("plugin", "data", "kind", "named"),
    [
        (ChangesItsState, TOY, "apply", "`apply` changes"),
        (ChangesAPartOfItsState, b"1 9", "apply", "`apply` changes"),
        (TransformDropsWork, TOY, "transform", "`transform`"),
        (TransformReturnsNothing, TOY, "transform", "returns None"),
        (TransformBreaksTheBound, SACK, "transform", "`transform`"),
        (SelectDropsAChild, b"1 9", "select", "`select`"),
        (RemembersInItself, b"1 12", "memory", "`key_and_rank`"),
        (RemembersInItsRoot, b"1 12", "memory", "`estimate` remembers"),
        (KeyForgetsTheRoom, b"1 9", "dominance", "`key_and_rank`"),
        (LeavesReportNothing, b"1 6", "leaf", "Estimate(bound, solution="),
        (MisspellsTransform, SACK, "name", "meant as `transform`"),
        (CountsTwiceOnceReordered, b"1 4 4 4", "transform", "a count of"),
    ],
)
def test_the_method_at_fault_is_named(plugin, data, kind, named):
    with pytest.raises(CheckError) as raised:
        check(plugin(), data, seconds=100, samples=12)
    assert [fault.kind for fault in raised.value.faults] == [kind]
    assert named in str(raised.value)


@pytest.mark.parametrize(
    ("plugin", "kind", "longest_path"),
    [
        (LowBound, "bound", 8),
        (HighBoundWhenMinimising, "bound", 8),
        (WronglyDead, "bound", 2),
        (ScornsSmallGains, "bound", 9),
        (LossyTransform, "transform", 4),
        (NamesNoSwitch, "replay", 6),
        (DecidesByProcess, "replay", 5),
        (DecidesWithObjects, "replay", 1),
        (ShufflesOnLoad, "load", 0),
        (LoadsInHashOrder, "load", 0),
        (IgnoresBars, "solution", 9),
        (Raises, "exception", 3),
    ],
)
def test_each_kind_of_fault_is_caught(plugin, kind, longest_path):
    with pytest.raises(CheckError) as raised:
        check(plugin(), TOY, seconds=100, samples=16)
    (fault,) = raised.value.faults
    assert fault.kind == kind
    assert len(fault.path) <= longest_path
    assert f"path: {list(fault.path)}" in str(raised.value)


@pytest.mark.parametrize("plugin", [toys.switches, toys.least, toys.first])
def test_a_sound_plugin_passes(plugin):
    assert "shows little" not in check(plugin, TOY, seconds=100, samples=8)
    assert check(plugin, instance=plugin.load(b"2 5", {}), samples=4).startswith("No fault")


@pytest.mark.parametrize(
    "options", [{}, {"bound": "clique"}, {"bound": "glpk"}, {"search": "paper"}], ids=str
)
def test_the_auction_plugin_passes(options):
    data = cats_text(mixed_bids(0, 40, 220)).encode()
    assert check("wdp", data, options=options, seconds=3).startswith("No fault")


@pytest.mark.parametrize(("bound", "samples"), [("tableau", 12), ("sparse", 12), ("clique", 40)])
def test_an_error_in_a_compiled_auction_bound_is_caught(bound, samples):
    class TooLow(WinnerDetermination):
        """Only below the root, whose heuristics would have the optimum of so small an auction."""

        def estimate(self, state, incumbent):
            estimate = super().estimate(state, incumbent)
            if state._path and (estimate.bound or 0) > 0:
                estimate.bound = estimate.bound * 8 // 10
            return estimate

    # The sparse LP's cuts would leave no tree below the smaller one's root.
    bids = uniform_bids(2, 60, 240) if bound == "sparse" else uniform_bids(1, 50, 200)
    data = cats_text(bids).encode()
    with pytest.raises(CheckError, match="bound is not admissible"):
        check(TooLow(), data, options={"bound": bound}, seconds=100, samples=samples)


def test_a_check_that_saw_no_solution_says_that_it_shows_little():
    assert "shows little" in check("sat", b"p cnf 1 2 \n1 0\n-1 0", samples=2)


def test_sound_dominance_and_lazy_children_pass():
    assert check(searches.Knapsack(), b"1 9", samples=6).startswith("No fault")
    assert check(searches.Digits(), b"1 1000000000000 2 2", samples=4).startswith("No fault")


def test_the_command_exits_0_1_or_2(nagnet, file):
    path = os.pathsep.join((str(HELPERS), os.path.dirname(__file__)))
    sound, broken, unknown = (
        nagnet.start("check", plugin, file(TOY.decode()), "--samples", 4, PYTHONPATH=path)
        for plugin in ("toys:switches", "test_check:low_bound", "toys:nothing")
    )
    assert [command.wait() for command in (sound, broken, unknown)] == [0, 1, 2]
    assert sound.out.startswith("No fault found")
    assert broken.out.startswith("A bound is not admissible.\n  path: [")
