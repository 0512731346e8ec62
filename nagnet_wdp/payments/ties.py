"""Of two best allocations, the one wins that has the earliest bid which the other lacks.

Each question is put by a bonus that only one made-up bid can earn. The bonus is large enough for a
single-precision LP to see, or the search would have to walk through every tie.
"""

from itertools import takewhile
from math import gcd

from nagnet_wdp.payments.contest import Contest, Solver

BONUSES_IN_TOP_PRICE = 4000
MOST_GRADES = 16
THE_BONUS = -1  # a good


def break_ties(contest: Contest, winners: set[int], solver: Solver) -> set[int]:
    """`winners` are one of the best allocations."""
    settled = _sure_winners(contest, winners, solver)
    waiting = [(contest.after(settled), winners - settled)]
    while waiting and not solver.stopped:
        rest, held = waiting.pop()
        for part in rest.parts() if held else ():
            if own := held.intersection(part.prices):
                part, own = _drop_early_losers(part, own, solver)
                settled.add(first := min(own))
                waiting.append((part.after([first]), own - {first}))
    return settled.union(*(held for _, held in waiting))


def _bonus(contest: Contest) -> tuple[int, int]:
    """Its size, and how many grades of it are still small beside the prices."""
    step = gcd(*contest.prices.values())
    steps = max(contest.prices.values()) // step // BONUSES_IN_TOP_PRICE
    return step * max(1, steps), MOST_GRADES if steps else 1


def _sure_winners(contest: Contest, winners: set[int], solver: Solver) -> set[int]:
    """Those in every best allocation. Each gets a rival that earns the bonus if it loses."""
    sure, (bonus, _) = set(winners), _bonus(contest)
    while sure and len(winners) < len(contest.prices):
        prices, wants = dict(contest.prices), {bid: contest.wants[bid] for bid in contest.prices}
        for bid in sorted(sure):
            wants[bid] = {**wants[bid], -2 - bid: 1}
            prices[~bid], wants[~bid] = bonus, {-2 - bid: 1, THE_BONUS: 1}
        found = {
            bid for bid in solver.best(Contest(prices, wants, contest.supply), winners) if bid >= 0
        }
        if sure <= found or contest.worth(found) < contest.worth(winners):
            break
        sure &= found
    return sure


def _drop_early_losers(
    contest: Contest, winners: set[int], solver: Solver
) -> tuple[Contest, set[int]]:
    """Until the first bid that is left is a winner."""
    (bonus, grades), best = _bonus(contest), contest.worth(winners)
    halving = False  # with one grade, each answer may be only a little earlier than the last
    while not solver.stopped and (early := list(takewhile(min(winners).__gt__, contest.prices))):
        early = early[: (len(early) + 1) // 2] if halving else early
        grade_of = {bid: grades - at * grades // len(early) for at, bid in enumerate(early)}
        found = _favouring(contest, {b: bonus * g for b, g in grade_of.items()}, winners, solver)
        if contest.worth(found) < best and len(set(grade_of.values())) > 1:
            grades = 1  # a higher grade outweighed a lower price, so that proved nothing
            continue
        winners = found if contest.worth(found) >= best else winners
        reached = grade_of.get(min(winners), 0)
        halving |= grades == reached == 1
        contest = contest.among(bid for bid in contest.prices if grade_of.get(bid, 0) <= reached)
    return contest, winners


def _favouring(
    contest: Contest, bonuses: dict[int, int], winners: set[int], solver: Solver
) -> set[int]:
    """The best allocation if one of these bids may add its bonus. Each gets a twin that does."""
    prices, wants = dict(contest.prices), {bid: contest.wants[bid] for bid in contest.prices}
    for bid, bonus in bonuses.items():
        if not any(contest.supply.get(good, 1) == 1 for good in wants[bid]):
            wants[bid] = {**wants[bid], -2 - bid: 1}  # or both twins could win
        prices[~bid], wants[~bid] = prices[bid] + bonus, {**wants[bid], THE_BONUS: 1}
    return {max(bid, ~bid) for bid in solver.best(Contest(prices, wants, contest.supply), winners)}
