"""An award: how many times each winning bid wins."""

from collections.abc import Mapping

Award = Mapping[int, int]
"""By the bids' positions. A bid that loses is not in it."""

Solution = list[int | tuple[int, int]]
"""The same, as the search passes it on and stores it. A bid that wins more than once is a pair."""

Change = Mapping[int, int]
"""From one award to another: the new quantity of each bid that differs, which may be zero."""


def as_solution(award: Award) -> Solution:
    return [bid if quantity == 1 else (bid, quantity) for bid, quantity in award.items()]


def award_of(solution: object) -> dict[int, int]:
    """In the order of the bids. Raises ValueError unless it is a `Solution`."""
    if not isinstance(solution, tuple | list):
        raise ValueError("a solution is a sequence of bids")
    if all(type(entry) is int for entry in solution):
        award = dict.fromkeys(sorted(solution), 1)
    else:
        award = dict(sorted(map(_pair_of, solution)))
    if len(award) < len(solution):
        raise ValueError("a bid wins twice")
    return award


def _pair_of(entry: object) -> tuple[int, int]:
    match (entry, 1) if type(entry) is int else entry:
        case (bid, quantity) if type(bid) is type(quantity) is int and quantity > 0:
            return bid, quantity
    raise ValueError("a winner is not one of the bids")


def change_between(award: Award, other: Award) -> dict[int, int]:
    differing = {bid for bid, _ in award.items() ^ other.items()}
    return {bid: other.get(bid, 0) for bid in sorted(differing)}


def changed(award: Award, change: Change) -> dict[int, int]:
    return {bid: quantity for bid, quantity in {**award, **change}.items() if quantity}


def added(award: Award, more: Award) -> dict[int, int]:
    return {bid: award.get(bid, 0) + more.get(bid, 0) for bid in sorted({*award, *more})}
