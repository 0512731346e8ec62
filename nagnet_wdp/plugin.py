"""Winner determination as a nagnet `Problem`.

A solution is the positions of the winning bids in the file. Decisions are the bound's own, and
name bids by their positions after presolve.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from random import Random
from typing import Any

from msgspec import Struct

from nagnet import Description, Estimate, InputError, Problem
from nagnet_wdp import bounds
from nagnet_wdp.bids import Bids
from nagnet_wdp.bounds.contract import Decision
from nagnet_wdp.components import AuctionTree
from nagnet_wdp.formats import read_bids
from nagnet_wdp.graph import ConflictGraph
from nagnet_wdp.options import READING, SEARCHING
from nagnet_wdp.presentation import describe_winners
from nagnet_wdp.presolve import RULES, presolve, whole_graph
from nagnet_wdp.scale import Scale, choose_scale
from nagnet_wdp.tree import State


class Instance(Struct):
    bids: Bids
    scale: Scale
    bound: str
    rules: Sequence[str]  # of presolve


class WinnerDetermination(Problem[Instance, State]):
    measure = "revenue"
    options: Mapping[str, Sequence[str]] = {**READING, **SEARCHING}
    version = "1" if bounds.kernel else "1 without the compiled kernels"  # which also presolve

    def load(self, data: bytes, options: Mapping[str, str]) -> Instance:
        bound, as_in_paper = options.get("bound", "auto"), options.get("search") == "paper"
        if as_in_paper and bound not in ("auto", "glpk"):
            raise InputError(f"search=paper bounds with GLPK, so it cannot take bound={bound}")
        if bound not in ("auto", "glpk") and not bounds.kernel:
            raise InputError(f"bound={bound} cannot be used: {bounds.NO_KERNEL}")
        bids = read_bids(data, options)
        rules = () if as_in_paper or options.get("presolve") == "off" else RULES
        return Instance(bids, choose_scale(bids), "paper" if as_in_paper else bound, rules)

    def root(self, instance: Instance) -> State:
        prices, conflicts, name = instance.scale.prices, instance.bids.conflicts, instance.bound
        if isinstance(conflicts, ConflictGraph) and bounds.takes_graph(conflicts.rivals, name):
            reduction, name = whole_graph(prices, conflicts), "clique"
        else:
            reduction = presolve(prices, conflicts, instance.rules)
        return State(AuctionTree(reduction, partial(bounds.choose, name=name)))

    def select(self, state: State) -> list[Decision]:
        return state.decisions()

    def feasible(self, state: State, decision: Decision) -> bool:
        return state.allows(decision)

    def apply(self, state: State, decision: Decision) -> State:
        return state.child(decision)

    def estimate(self, state: State, incumbent: float | None) -> Estimate:
        return state.estimate(incumbent)

    def transform(self, state: State, rng: Random) -> State:
        return state.reordered(rng.getrandbits(63) | 1)

    def value(self, instance: Instance, solution: Any) -> int:
        if not isinstance(solution, tuple | list):
            raise ValueError("a solution is a sequence of bids")
        instance.bids.check_allocation(solution)
        return sum(instance.scale.prices[bid] for bid in solution)

    def unit(self, instance: Instance) -> Decimal:
        return instance.bids.money(instance.scale.step)

    def warnings(self, instance: Instance) -> list[str]:
        slow = not bounds.kernel and instance.bound == "auto"
        fallback = [f"solved on GLPK, which is slower: {bounds.NO_KERNEL}"] if slow else []
        return instance.bids.warnings + instance.scale.warnings + fallback

    def describe(self, instance: Instance, solution: Sequence[int]) -> Description:
        return describe_winners(instance.bids, sorted(solution))


problem = WinnerDetermination()
