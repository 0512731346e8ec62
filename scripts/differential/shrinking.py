"""Makes a failing case smaller for as long as it still fails, by Zeller's delta debugging."""

from collections.abc import Iterator
from time import monotonic

from msgspec.structs import replace

from differential.auctions import Bid
from differential.cases import Case, Verdict, judge


def shrink(case: Case, verdict: Verdict, seconds: float) -> tuple[Case, Verdict]:
    deadline, progress = monotonic() + seconds, True
    case = replace(case, known=verdict.known)

    def accept(smaller: Case) -> bool:
        nonlocal case, verdict, progress
        if monotonic() > deadline or not (new := judge(smaller)).failure:
            return False
        case, verdict, progress = replace(smaller, known=new.known), new, True
        return True

    while progress:
        progress = False
        for trial in case.trials:
            if len(case.trials) > 1:
                accept(replace(case, trials=[kept for kept in case.trials if kept is not trial]))
        while any(map(accept, _with_simpler_trials(case))):
            pass
        size = len(case.auction.bids) // 2
        while size:
            for start in reversed(range(0, len(case.auction.bids), size)):
                if size < len(case.auction.bids):
                    accept(_without_bids(case, range(start, start + size)))
            size //= 2
        for good in sorted({good for bid in case.auction.bids for good in bid.wants}):
            if all(bid.wants.keys() != {good} for bid in case.auction.bids):
                accept(_without_good(case, good))
    return case, verdict


def _with_simpler_trials(case: Case) -> Iterator[Case]:
    for at, trial in enumerate(case.trials):
        alone = [replace(part, searchers=1, failures=0.0) for part in trial.instalments]
        for simpler in (
            replace(trial, instalments=trial.instalments[-1:]),
            replace(trial, instalments=alone),
            replace(trial, gap=0.0),
            replace(trial, workspace={}),
            replace(trial, search={}),
        ):
            if simpler != trial:
                yield replace(case, trials=[*case.trials[:at], simpler, *case.trials[at + 1 :]])


def _without_bids(case: Case, dropped: range) -> Case:
    bids = [bid for at, bid in enumerate(case.auction.bids) if at not in dropped]
    return _with_bids(case, bids)


def _without_good(case: Case, dropped: int) -> Case:
    bids = [
        replace(bid, wants={good: units for good, units in bid.wants.items() if good != dropped})
        for bid in case.auction.bids
    ]
    return _with_bids(case, bids)


def _with_bids(case: Case, bids: list[Bid]) -> Case:
    wanted = {good for bid in bids for good in bid.wants}
    supply = {good: units for good, units in case.auction.supply.items() if good in wanted}
    fallbacks = {good: cost for good, cost in case.auction.fallbacks.items() if good in wanted}
    return Case(replace(case.auction, bids=bids, supply=supply, fallbacks=fallbacks), case.trials)
