"""One solve of a subauction: first in this process, and then on the searchers if it proves hard."""

from array import array
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from hashlib import blake2b
from math import floor, gcd, inf
from typing import Any

import msgspec
from msgspec import Struct

from nagnet import Result
from nagnet_wdp import kernels
from nagnet_wdp.auction.award import Award
from nagnet_wdp.model.hints import Hints
from nagnet_wdp.model.model import Model
from nagnet_wdp.model.presolve import presolve
from nagnet_wdp.reoptimisation.plugin import START, SentModel, Task, awards_in
from nagnet_wdp.reoptimisation.subauction import Subauction, Values
from nagnet_wdp.solver import bounds
from nagnet_wdp.solver.contract import NOTHING, Bound
from nagnet_wdp.solver.engines import Engines, Tuning, hints_in
from nagnet_wdp.solver.method import Method
from nagnet_wdp.solver.private_search import PrivateSearch

SECONDS_PER_STEP = 5e-5  # counted, for the interpreter's part


class Experience(Struct):
    """What a solve leaves for later ones, in its subauction's numbers. A pseudocost is a share of
    the mean price here, since later prices may all be larger."""

    columns: frozenset[int] = frozenset()
    hints: Hints = msgspec.field(default_factory=Hints)
    optima: dict[bytes, Award] = {}  # of its components, by their digests
    seconds: float = 0.0  # of all its searchers


class Attempt:
    """`to_beat` is the worth of an award that the caller has, and `start` is near to a good one.
    Amounts within it are in the steps of its scale."""

    def __init__(
        self,
        subauction: Subauction,
        method: Method,
        start: Values | None,
        to_beat: float,
        earlier: Experience,
        optima: Mapping[bytes, Award],
    ) -> None:
        self._numbered = numbered = subauction.numbered()
        self._method, self._statistics = method, kernels.new_statistics()
        self.scale, self.nodes, self.cost = numbered.scale, 0, 0.0
        self._reduction = presolve(numbered.model, method.rules, self._statistics)
        self._to_beat = NOTHING if to_beat == -inf else int(to_beat) // self.scale.step
        self._mean_price = sum(map(abs, self.scale.prices)) / (len(numbered.columns) or 1) or 1.0
        self._tuning = Tuning()
        self._engines: Engines | None = None  # of the part that is being searched here
        self._hints: dict[int, Hints] = {}  # by part
        self._searchers_bound = inf
        self._has_no_award = self._reduction.is_refuted
        models = [
            model for model in self._reduction.models if model.prices and not self._has_no_award
        ]
        self._parts = [PrivateSearch(model, self._choose, self._statistics) for model in models]
        self.entries = sum(len(model.bundles.goods) for model in models)
        self._digests = list(map(_digest_of, models))
        for part, digest in zip(self._parts, self._digests, strict=True):
            if digest not in optima or not part.finish_with(optima[digest]):
                self._prepare(part, start, earlier.hints)

    @property
    def is_done(self) -> bool:
        return all(part.is_done for part in self._parts) or self._has_no_award

    @property
    def bound(self) -> float:
        """No award is worth more, in the subauction's own prices; unless it is the caller's."""
        if self._has_no_award:
            return -inf
        total = self._reduction.revenue + sum(part.bound for part in self._parts)
        return self.scale.step * min(self.scale.ceiling, total, self._searchers_bound)

    @property
    def worth(self) -> float:
        """Of the best award that it has, by the rounded prices."""
        revenues = [part.revenue for part in self._parts]
        if self._has_no_award or NOTHING in revenues:
            return -inf
        return self.scale.step * (self._reduction.revenue + sum(revenues))

    def values(self) -> dict[int, int] | None:
        if self.worth == -inf:
            return None
        award = self._reduction.award((part.model, part.award) for part in self._parts)
        return {self._numbered.columns[column]: award[column] for column in sorted(award)}

    def steps(self, tuning: Tuning, gap: float) -> Iterator[bool]:
        """Searches here, the smallest part first. Each step says if it has found a better award
        for the last."""
        self._tuning, others = tuning, self._reduction.revenue
        for at, part in enumerate(self._parts):
            if (is_last := part is self._parts[-1]) and self._to_beat > NOTHING:
                part.to_beat = max(NOTHING, self._to_beat - others)
            while not part.is_done:
                if gap and is_last and (best := max(part.revenue, part.to_beat)) > NOTHING:
                    # It cannot be taken back, so it is a share of the least size that the total may
                    # end with. A tender's shrinks.
                    size = max(0, others + best, -others - part.bound)
                    part.allowance = max(part.allowance, floor(gap * size * (1 - 1e-12)))
                estimate = part.step()
                self.nodes += estimate.nodes
                self.cost += SECONDS_PER_STEP + (estimate.cost or 0.0)
                if part.is_done:
                    self._keep_hints(at)
                    self._has_no_award = part.bound == NOTHING
                yield is_last and estimate.solution is not None
            if self._has_no_award:
                return
            others += part.bound

    def leave_this_process(self) -> None:
        """Keeps what the search here has learnt, and frees the rest."""
        for at, part in enumerate(self._parts):
            if not part.is_done:
                self._keep_hints(at)
                part.give_up()

    def on_searchers(self, solve: Callable[..., Result | None]) -> Result | None:
        """`solve` is given the plugin's input, a start, and what takes its output."""
        left = [part for part in self._parts if not part.is_done]
        elsewhere = self._reduction.revenue + sum(p.revenue for p in self._parts if p.is_done)
        for part in left:
            hints = self._hints.get(self._parts.index(part)) if part is left[0] else None
            hints = hints or part.model.hints or Hints()
            award = part.award if part.revenue > NOTHING else None
            part.model.hints = Hints(hints.basis, hints.pseudocosts, award)
        start = max(
            self._to_beat, NOTHING if self.worth == -inf else int(self.worth) // self.scale.step
        )
        models, has_start = [SentModel.of(part.model) for part in left], start > NOTHING
        task = Task(
            models, elsewhere, self.scale.ceiling, start if has_start else None, self._method
        )
        receive = partial(self._receive_hints, self._parts.index(left[-1]))
        result = solve(msgspec.msgpack.encode(task), START if has_start else None, receive)
        if result:
            self.nodes += result.nodes
            self.cost += result.seconds * result.workers
            self.take(result.solution, result.bound)
            if result.status == "infeasible":
                self._has_no_award = True
            elif result.status == "optimal" and self.worth == self.bound:
                for part in left:
                    part.finish_with(part.award)
        return result

    def take(self, solution: Any, bound: Any) -> None:
        """Those that the searchers have come to."""
        if bound is not None:
            self._searchers_bound = int(bound)
        if solution not in (None, START):
            left = [part for part in self._parts if not part.is_done]
            awards = awards_in(solution, [part.model for part in left])
            for part, award in zip(left, awards, strict=True):
                part.start_from(award)

    def experience(self, earlier: Experience) -> Experience:
        numbered, learnt = self._numbered, Hints()
        for at, hints in self._hints.items():
            model = self._parts[at].model
            columns = dict(enumerate(map(numbered.columns.__getitem__, model.origins)))
            rows = dict(enumerate(map(numbered.rows.__getitem__, model.row_origins)))
            learnt.add(hints.renumbered(columns, rows, 1 / self._mean_price))
        pairs = zip(self._digests, self._parts, strict=True)
        optima = {
            digest: part.award for digest, part in pairs if part.bound == part.revenue > NOTHING
        }
        hints = Hints(
            learnt.basis or earlier.hints.basis, earlier.hints.pseudocosts | learnt.pseudocosts
        )
        return Experience(frozenset(numbered.columns), hints, optima, self.cost)

    def _prepare(self, part: PrivateSearch, start: Values | None, hints: Hints) -> None:
        model, numbered, settled = part.model, self._numbered, self._reduction.settled
        if start is None and not (hints.basis or hints.pseudocosts):
            return
        columns = {numbered.columns[origin]: at for at, origin in enumerate(model.origins)}
        rows = {numbered.rows[origin]: at for at, origin in enumerate(model.row_origins)}
        model.hints = hints.renumbered(columns, rows, self._mean_price)
        if start is not None:
            award = {}
            for column in start.keys() & columns.keys():
                at = columns[column]
                more = start[column] - settled.get(model.origins[at], 0)
                if more > 0:
                    award[at] = min(more, model.upper[at] if model.upper else 1)
            if part.start_from(award):
                model.hints.award = award

    def _choose(self, model: Model) -> Bound:
        self._engines = Engines(model, self._statistics, self._tuning)
        return bounds.choose(
            model, self._method.bound, self._statistics, self._tuning, self._engines
        )

    def _keep_hints(self, at: int) -> None:
        if self._engines:
            self._hints[at], self._engines = hints_in(self._engines.workspace), None

    def _receive_hints(self, at: int, data: bytes) -> None:
        self._hints[at] = msgspec.msgpack.decode(data, type=Hints)


def _digest_of(model: Model) -> bytes:
    """Two models with one digest have the same best awards."""
    bundles, step = model.bundles, gcd(*model.prices) or 1
    prices = model.prices if step == 1 else array("q", [price // step for price in model.prices])
    arrays = prices, bundles.starts, bundles.goods, bundles.units, model.upper
    digest = blake2b(repr([model.supply, *(len(own or ()) for own in arrays)]).encode())
    for own in filter(None, arrays):
        digest.update(own)
    return digest.digest()
