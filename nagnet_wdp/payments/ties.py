"""Of two best allocations, the one wins that has the earliest bid which the other lacks."""

from itertools import takewhile

from nagnet_wdp.payments.contest import Contest, Solver

MOST_AT_ONCE = 1000  # candidates in one solve; more would only cost digits


def break_ties(contest: Contest, winners: set[int], solver: Solver) -> set[int]:
    """`winners` are one of the best allocations."""
    settled = _sure_winners(contest, winners, solver)
    waiting = [(contest.after(settled), winners - settled)]
    while waiting:
        rest, held = waiting.pop()
        for part in rest.parts() if held else ():
            if own := held.intersection(part.prices):
                part, own = _drop_early_losers(part, own, solver)
                settled.add(first := min(own))
                waiting.append((part.after([first]), own - {first}))
    return settled


def _sure_winners(contest: Contest, winners: set[int], solver: Solver) -> set[int]:
    """Those in every best allocation. A small penalty on them shows whether any can be spared."""
    sure, factor = set(winners), len(winners) + 1
    if factor > contest.headroom:
        return set()
    while sure:
        prices = {bid: price * factor - (bid in sure) for bid, price in contest.prices.items()}
        winners = solver.best(Contest(prices, contest.wants, contest.supply), winners)
        if sure <= winners:
            break
        sure &= winners
    return sure


def _drop_early_losers(
    contest: Contest, winners: set[int], solver: Solver
) -> tuple[Contest, set[int]]:
    """Until the first bid that is left is a winner."""
    while not solver.stopped:
        early = list(takewhile(min(winners).__gt__, contest.prices))
        if not early:
            break
        early = early[: max(1, min(MOST_AT_ONCE, contest.headroom - 1))]
        find = _favouring if len(early) < contest.headroom else _forcing
        winners = find(contest, early, winners, solver)
        first_kept = min(min(winners), early[-1] + 1)
        contest = contest.among(bid for bid in contest.prices if bid >= first_kept)
    return contest, winners


def _favouring(contest: Contest, early: list[int], winners: set[int], solver: Solver) -> set[int]:
    """The best allocation with the earliest of these bids that any has.

    Each gets a twin with a bonus, larger the earlier it is, and only one twin can win.
    """
    factor = len(early) + 1
    prices = {bid: price * factor for bid, price in contest.prices.items()}
    wants = {bid: contest.wants[bid] for bid in prices}
    for rank, bid in enumerate(early):
        wants[bid] = {**wants[bid], -2 - bid: 1}
        prices[~bid], wants[~bid] = prices[bid] + len(early) - rank, {**wants[bid], -1: 1}
    found = solver.best(Contest(prices, wants, contest.supply), winners)
    return {max(bid, ~bid) for bid in found}


def _forcing(contest: Contest, early: list[int], winners: set[int], solver: Solver) -> set[int]:
    """The same for one bid, when there is no digit to spare for a bonus."""
    found = solver.best(contest.after(early), ()).union(early)
    return found if contest.worth(found) >= contest.worth(winners) else winners
