"""One auction with its trials, and the verdict on them."""

import os
import re
import signal
import sys
import tempfile
import traceback
from collections import Counter
from collections.abc import Callable
from functools import partial
from random import Random
from typing import NamedTuple

import msgspec
from msgspec import Struct

from differential.auctions import Auction, random_auction, random_signed_auction
from differential.quantities import random_flows, random_quantity_auction
from differential.reference import Reference, reference
from differential.trials import Trial, has_no_heuristics, random_trials, run_trial
from nagnet import Result
from nagnet_wdp.auction.award import award_of

PATIENCE_SECONDS = 300  # every trial has a budget of work, so a case that takes this long is stuck
NOTED_STATISTICS = (
    *("roots.adopted", "roots.reopened", "components.adopted"),
    *("branching.items", "cuts.tree_rounds"),
)


class Case(Struct):
    auction: Auction
    trials: list[Trial]
    known: dict[int, int] | None = None  # the reference's winners, if they are to stay as they were


class Verdict(NamedTuple):
    failure: str  # empty if there was none
    counts: Counter[str]
    known: dict[int, int] | None


KINDS: dict[str, tuple[float, Callable[[Random], Auction]]] = {  # each with its share of the cases
    "packings": (0.5, random_auction),
    "signed": (0.2, random_signed_auction),
    "small-quantities": (0.15, partial(random_quantity_auction, is_small=True)),
    "quantities": (0.1, partial(random_quantity_auction, is_small=False)),
    "flows": (0.05, random_flows),
}


def random_case(seed: int, kind: str | None = None) -> Case:
    rng = Random(seed)
    (drawn,) = rng.choices(list(KINDS), [share for share, _ in KINDS.values()])
    return Case(KINDS[kind or drawn][1](rng), random_trials(rng))


class Judging:
    """A case in a process of its own, since a failed check aborts."""

    def __init__(self, case: Case) -> None:
        self._log, self._notes = tempfile.TemporaryFile(), tempfile.TemporaryFile()  # noqa: SIM115
        sys.stdout.flush()
        self.pid = os.fork()
        if self.pid == 0:
            os._exit(self._judge(case))

    def verdict(self, status: int) -> Verdict:
        """`status` is that with which the process ended."""
        with self._log, self._notes:
            self._log.seek(0)
            self._notes.seek(0)
            log = self._log.read().decode(errors="replace").strip()
            notes = [msgspec.json.decode(line) for line in self._notes]
        failure = f"{log}\nexit status {os.waitstatus_to_exitcode(status)}" if status else ""
        known = msgspec.convert(notes[0], dict[int, int] | None, str_keys=True) if notes else None
        return Verdict(failure.strip(), Counter(notes[1:]), known)

    def _note(self, fact: object) -> None:
        os.write(self._notes.fileno(), msgspec.json.encode(fact) + b"\n")

    def _judge(self, case: Case) -> int:
        os.dup2(self._log.fileno(), sys.stderr.fileno())
        signal.alarm(PATIENCE_SECONDS)
        try:
            self._compare(case)
        except BaseException:
            traceback.print_exc(limit=-2)
            sys.stderr.flush()
            return 1
        return 0

    def _compare(self, case: Case) -> None:
        auction = case.auction
        best, proof = reference(auction) if case.known is None else Reference(case.known)
        self._note(best)
        if auction.is_signed:
            self._note("with rows of either sign")
        if any(bid.most > 1 for bid in auction.bids):
            self._note("with quantities")
        if proof:
            self._note(f"proved by {proof}")
        results: list[tuple[Trial, Result]] = []
        for trial in case.trials:
            for result in run_trial(auction, trial, best):
                results.append((trial, result))
                if result.solution is not None:
                    revenue = auction.revenue(award := award_of(result.solution))
                    assert auction.sign * revenue == result.objective, f"{trial}: {revenue}"
                    if best is None or revenue > auction.revenue(best):
                        best = award
                self._note("runs")
                self._note(f"runs on {trial.engine}")
                if has_no_heuristics(trial):
                    self._note("runs with no heuristics")
                self._note(result.status)
                if result.workers > 1:
                    self._note("runs with helpers at work")
                for name in NOTED_STATISTICS:
                    if (result.stats or {}).get(name):
                        self._note(f"runs with {name}")
                if msgspec.json.decode(result.json)["resumed"]:
                    self._note("resumed runs")
        for trial, result in results:
            if best is None:
                assert result.status in ("infeasible", "time-limit"), f"{result.status}: {trial}"
            else:
                _check(trial, result, auction.revenue(best), auction.sign)


def _check(trial: Trial, result: Result, known: int, sign: int) -> None:
    objective, bound = (None if n is None else sign * n for n in (result.objective, result.bound))
    claim = f"{result.status} at {objective} under {bound}, where {known} is known: {trial}"
    assert result.status in ("optimal", "gap-limit", "time-limit"), claim
    assert bound is None or bound >= known, claim
    if result.status == "time-limit":
        return
    assert objective is not None, claim
    assert bound is not None, claim
    rounding = re.search(r"to a tolerance of (\d+)", " ".join(result.warnings))
    tolerance = int(rounding[1]) if rounding else 0
    gap = 0 if result.status == "optimal" else trial.gap
    assert int(bound) - int(objective) <= tolerance + gap * (abs(int(objective)) + tolerance), claim


def judge(case: Case) -> Verdict:
    judging = Judging(case)
    return judging.verdict(os.waitpid(judging.pid, 0)[1])
