"""The search for the winners of a whole auction, from what is known of earlier ones."""

from collections.abc import Callable, Sequence
from math import inf
from time import monotonic
from typing import Any

import msgspec
from msgspec.structs import replace

from nagnet import Description, InputError, Interrupted, Progress, Result
from nagnet_wdp.auction.award import added, award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.terms import allows_no_winner, check_award
from nagnet_wdp.incremental.earlier import Earlier, Match
from nagnet_wdp.incremental.formulation import Formulation
from nagnet_wdp.model.scale import choose_scale, rounding_warnings
from nagnet_wdp.reoptimisation.attempt import Attempt, Experience
from nagnet_wdp.reoptimisation.difference import Ranges
from nagnet_wdp.reoptimisation.reoptimiser import Allowance, Reoptimiser, Solved
from nagnet_wdp.results.conclusion import History
from nagnet_wdp.results.plausibility import doubts_about_award
from nagnet_wdp.results.presentation import describe_winners
from nagnet_wdp.results.standing import Standing, result_of, standing_of

UNWATCHED_SECONDS = 0.005  # counted; so short a search tells only of its end


class Search:
    """`warnings` are those about the bids. Afterwards `found` is for later searches."""

    found: Earlier

    def __init__(
        self,
        bids: Bids,
        warnings: list[str],
        reoptimiser: Reoptimiser,
        history: History,
        on_progress: Callable[[Progress], object] | None,
    ) -> None:
        self._began, self._bids, self._reoptimiser = monotonic(), bids, reoptimiser
        self._warnings = warnings + reoptimiser.method.warnings()
        self._history, self._on_progress = history, on_progress
        self._whole = Formulation(bids)
        self._best: dict[int, int] | None = None  # values
        self._worth, self._bound, self._nodes = -inf, inf, 0
        self._told_worth = -inf
        self._description: Description | None = None
        self._ceiling = inf  # the bound of an earlier search of these very bids
        self._ranges: Ranges | None = {}
        self._experience: Experience | None = None

    def run(self, earlier: Sequence[Earlier], purpose: str, allowance: Allowance) -> Result:
        bids, whole = self._bids, self._whole
        try:
            if earlier:
                self._take_up(earlier)
            solved = self._solve(purpose, allowance)
            if self._on_progress and self._worth > self._told_worth:
                self._tell(None)
        except KeyboardInterrupt as interrupt:
            self._describe()
            theirs = interrupt.result if isinstance(interrupt, Interrupted) else None
            raise Interrupted(self._result("interrupted", theirs)) from None
        except InputError:
            choose_scale(bids, whole.programme)  # whose message names the bid, if it is the cause
            raise
        if solved.is_rounded:
            self._warnings += rounding_warnings(bids, choose_scale(bids, whole.programme))
        if self._best is None and solved.status != "infeasible" and allows_no_winner(bids):
            self._offer(whole.values_of({}))
        result = self._result(solved.status, solved.result)
        award = None if self._best is None else award_of(result.solution)
        if award is not None:
            check_award(bids, award)
        experience = self._experience if self._ranges != {} else None
        self.found = Earlier(bids, award, self._bound, experience or solved.experience)
        self.found.__dict__["formulation"] = whole
        return result

    def _take_up(self, earlier: Sequence[Earlier]) -> None:
        """The nearest is that with the best award which is still allowed; or else the latest."""
        self._ceiling = min(
            (other.bound for other in earlier if other.bids is self._bids), default=inf
        )
        subauction, matches = (
            self._whole.subauction,
            [Match(other, self._whole) for other in earlier],
        )
        nearest = matches[-1]
        for match in reversed(matches):
            if subauction.allows(match.start) and self._offer(match.start):
                nearest = match
        if self._best is None and (mended := self._reoptimiser.repaired(subauction, nearest.start)):
            self._offer(mended)
        self._ranges, self._experience = nearest.ranges_to_beat(self._worth), nearest.experience()

    def _solve(self, purpose: str, allowance: Allowance) -> Solved:
        subauction, ranges = self._whole.subauction, self._ranges
        if ranges is None:
            self._bound = self._worth
            return Solved("infeasible" if self._best is None else "optimal", None, self._bound)
        taken = {column: least for column, (least, _) in ranges.items() if least}
        elsewhere = subauction.worth(taken)

        def note(values: dict[int, int] | None, bound: float, nodes: int) -> None:
            if values is not None:
                self._offer(added(taken, values))
            self._bound = max(self._worth, min(self._ceiling, elsewhere + bound))
            self._nodes = nodes

        def watch(attempt: Attempt, is_new: bool, progress: Progress | None) -> None:
            if progress or attempt.cost > UNWATCHED_SECONDS:
                nodes = attempt.nodes + (progress.nodes if progress else 0)
                note(attempt.values() if is_new else None, attempt.bound, nodes)
                self._tell(progress)

        earlier = self._experience
        if earlier and taken:  # with a bid forced in, it is seldom as hard
            earlier = replace(earlier, seconds=0.0)
        start = self._best and {c: n - taken.get(c, 0) for c, n in self._best.items()}
        solved = self._reoptimiser.solve(
            subauction.within(ranges) if ranges else subauction,
            start,
            self._worth - elsewhere,
            purpose,
            allowance._replace(gap=0.0) if elsewhere else allowance,
            earlier,
            watch,
        )
        note(solved.values, solved.bound, solved.nodes)
        return solved

    def _offer(self, values: dict[int, int]) -> bool:
        if is_better := (worth := self._whole.subauction.worth(values)) > self._worth:
            self._best, self._worth = values, worth
        return is_better

    def _standing(self) -> Standing:
        bids, seconds = self._bids, monotonic() - self._began
        award = None if self._best is None else bids.award_among(self._best)
        bound = None if abs(self._bound) == inf else bids.money(bids.side.sign * int(self._bound))
        return standing_of(bids, award, bound, self._nodes, seconds, self._description)

    def _describe(self) -> None:
        if self._best is not None:
            self._description = describe_winners(self._bids, self._bids.award_among(self._best))

    def _tell(self, theirs: Progress | None) -> None:
        is_better, self._told_worth = self._worth > self._told_worth, self._worth
        if is_better and self._on_progress:
            self._describe()
        progress = Progress(
            **self._standing(),
            improved=is_better,
            searchers=theirs.searchers if theirs else 1,
            closed=theirs.closed if theirs else float(self._bound <= self._worth),
            seconds_left=theirs.seconds_left if theirs else None,
        )
        self._history.note(progress)
        if self._on_progress:
            self._on_progress(progress)

    def _result(self, status: Any, theirs: Result | None) -> Result:
        standing = self._standing()
        doubts = doubts_about_award(self._bids, award_of(standing["solution"] or ()))
        warnings = self._warnings + doubts + (theirs.warnings if theirs else [])
        if not theirs:
            return result_of(standing, status, warnings)
        searchers = msgspec.json.decode(theirs.json)["searchers"]
        return result_of(standing, status, warnings, theirs.workers, theirs.episodes, searchers)
