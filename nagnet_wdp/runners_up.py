"""The plugin under `--best`: a tree that has every allocation, by Lawler's partition (1972).

Presolve, fixing and the engines all drop allocations that are not the best. So here they are only
ever asked for the best. A node is the auction with some bids held to a range of quantities,
and is solved whole. Its children then share out all of its allocations but that one.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from math import floor, inf
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple, replace

from nagnet import Description, Estimate, Heading, Problem
from nagnet_wdp import kernels
from nagnet_wdp.auction.award import Award, Solution, added, as_solution, award_of
from nagnet_wdp.model.presolve import presolve
from nagnet_wdp.reoptimisation.auxiliary import BONUS_GOOD
from nagnet_wdp.reoptimisation.subauction import Subauction
from nagnet_wdp.solver.method import Method
from nagnet_wdp.solver.tree_problem import RootState, TreeProblem

Decision = tuple[Solution, int | None] | tuple[Solution, int, int, int]
"""Bids that win just so many times. Then one that loses, or None if some other bid must win as
well; or else one with the least and the most times that it may win."""


class Node(Struct):
    rest: Subauction  # of the undecided bids
    method: Method
    winners: Award = {}
    worth: int = 0
    needs_more: bool = False
    best: Award | None = None  # its further winners, once it has been solved
    to_beat: float | None = None
    steps: Iterator[Estimate] | None = None


class RunnersUp(Problem[Any, Node]):
    """`plugin` is the usual one, which solves each node."""

    def __init__(self, plugin: TreeProblem[Any]) -> None:
        self._plugin = plugin

    def load(self, data: bytes, options: Mapping[str, str]) -> Any:
        return self._plugin.load(data, options)

    def root(self, instance: Any) -> Node:
        bids, prices = instance.bids, instance.scale.prices
        if instance.programme:
            whole = replace(
                Subauction.of(instance.programme, len(bids.ids)), prices=dict(enumerate(prices))
            )
        else:
            whole = Subauction.packing(bids.conflicts, prices)
        return Node(whole, instance.method)

    def quick_solution(self, instance: Any) -> Any:
        return self._plugin.quick_solution(instance)

    def decision_model(self, root: Node) -> bytes:
        return b"the bids as they are read"

    def estimate(self, state: Node, incumbent: float | None) -> Estimate:
        state.to_beat, state.steps = incumbent, state.steps or self._solve(state)
        return next(state.steps, Estimate(nodes=0))

    def select(self, state: Node) -> list[Decision]:
        """The children with most winners come first. They are quick, and raise the cutoff."""
        if state.best is None:
            return []
        best, decisions = state.best, list[Decision]()
        order = sorted(best, key=state.rest.prices.__getitem__, reverse=True)
        for at, bid in reversed(list(enumerate(order))):
            kept = as_solution({earlier: best[earlier] for earlier in order[:at]})
            decisions.append((kept, bid) if best[bid] == 1 else (kept, bid, 0, best[bid] - 1))
            if best[bid] < (most := state.rest.upper_of(bid)):
                decisions.append((kept, bid, best[bid] + 1, most))
        # In a packing every bid pays, so a best allocation has room for no other.
        return decisions if state.rest.is_packing else [*decisions, (as_solution(best), None)]

    def apply(self, state: Node, decision: Decision) -> Node:
        kept, bid, least, most = decision if len(decision) == 4 else (*decision, 0, 0)
        won = award_of(kept)
        rest = state.rest.after(won)
        if bid is not None:
            rest = rest.within({bid: (least, most)})
            won |= {bid: least} if least else {}
        return Node(
            rest,
            state.method,
            added(state.winners, won),
            state.worth + state.rest.worth(won),
            needs_more=bid is None or (state.needs_more and not won),
        )

    def _solve(self, node: Node) -> Iterator[Estimate]:
        """Depth first, a step at a time, so that the searcher can read its mail."""
        plugin, rest = self._plugin, _with_one_more(node.rest) if node.needs_more else node.rest
        model, scale, columns, _ = astuple(rest.numbered())
        reduction, statistics = presolve(model, node.method.rules), kernels.new_statistics()
        root = RootState(plugin.tree_of(reduction, scale.ceiling, node.method, statistics))
        step, found, ceiling = scale.step, -inf, inf
        stack: list[tuple[Any, Any, float]] = [(root, None, inf)]
        while stack:
            state, decision, bound = stack.pop()
            state, is_open = state if decision is None else plugin.apply(state, decision), True
            while is_open and bound > (cutoff := max(found, _to_beat(node, step))):
                inner = plugin.estimate(state, None if cutoff == -inf else cutoff)
                outer = Estimate(nodes=inner.nodes, unfinished=True, cost=inner.cost)
                if (
                    inner.solution is not None
                    and (value := model.revenue(award_of(inner.solution))) > found
                ):
                    won = ((columns[at], n) for at, n in award_of(inner.solution).items())
                    found, node.best = value, {bid: n for bid, n in won if bid < rest.first_derived}
                    outer.solution = as_solution(added(node.winners, node.best))
                bound, is_open = (
                    min(bound, inf if inner.bound is None else inner.bound),
                    inner.unfinished,
                )
                if decision is None and (ceiling := max(bound, found, cutoff)) < inf:
                    outer.bound = node.worth + step * ceiling
                yield outer
            if not is_open and bound > max(found, _to_beat(node, step)):
                children = [d for d in plugin.select(state) if plugin.feasible(state, d)]
                stack += [(state, decision, bound) for decision in reversed(children)]
        yield Estimate(node.worth + step * found, nodes=0)

    def value(self, instance: Any, solution: Any) -> float:
        return self._plugin.value(instance, solution)

    def unit(self, instance: Any) -> Decimal | int:
        return self._plugin.unit(instance)

    def heading(self, instance: Any) -> Heading:
        return self._plugin.heading(instance)

    def warnings(self, instance: Any) -> Sequence[str]:
        return self._plugin.warnings(instance)

    def describe(self, instance: Any, solution: Any) -> Description:
        return self._plugin.describe(instance, solution)

    def implied_options(self, file_name: str) -> Mapping[str, str]:
        return self._plugin.implied_options(file_name)


def _to_beat(node: Node, step: int) -> float:
    """In the units of the node's own auction."""
    return -inf if node.to_beat is None else (floor(node.to_beat) - node.worth) // step


def _with_one_more(rest: Subauction) -> Subauction:
    """At least one of its bids must win."""
    bids = (bid for bid in rest.prices if bid < rest.first_derived)
    wants = {**rest.wants, **{bid: {**rest.wants[bid], BONUS_GOOD: -1} for bid in bids}}
    return replace(rest, wants=wants, supply={**rest.supply, BONUS_GOOD: -1})
