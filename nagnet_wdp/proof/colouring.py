"""The step for auctions in which most bids conflict: a tree whose leaves are duals on cliques.

Written out, those would take hundreds of bytes for each of millions of leaves. So the checker
finds them itself, greedily, and the certificate gives only an order and the shape of the tree.
Columns are known here by their places in that order, and a set of them is the bits of an integer.
"""

from collections.abc import Iterator

from nagnet_wdp.proof.claims import CertificateError

MOST_COLUMNS = 4000
DEEPEST = 200

Duals = list[tuple[int, list[int]]]


def refute(
    gains: list[int], rivals: list[int], budget: int, shape: Iterator[int], depth: int = 0,
    left: int | None = None,
) -> None:  # fmt: skip
    """Raises unless every set within `left` that has no two rivals gains at most the budget."""
    left = (1 << len(gains)) - 1 if left is None else left
    if budget < 0 or depth > DEEPEST:
        raise CertificateError("a colouring does not close its case")
    unpaid = pay_for(gains, rivals, budget, left)
    if next(shape, None) != unpaid.bit_count() % 256:  # so that a short file cannot take long
        raise CertificateError("a colouring has another shape")
    while unpaid:  # a set that gains more has one of these
        column = (bit := unpaid & -unpaid).bit_length() - 1
        unpaid, left = unpaid ^ bit, left ^ bit
        refute(gains, rivals, budget - gains[column], shape, depth + 1, left & ~rivals[column])


def pay_for(
    gains: list[int], rivals: list[int], budget: int, unpaid: int, duals: Duals | None = None
) -> int:
    """Spends the budget on cliques, and returns the columns whose gains those do not cover.

    A set has at most one column of a clique, so what is spent on a clique counts for each of them.
    """
    owed = gains.copy()
    while unpaid:
        clique, candidates = [], unpaid
        while candidates:
            clique.append(column := candidates.bit_length() - 1)
            candidates &= rivals[column]
        dual = min([owed[column] for column in clique])
        if (budget := budget - dual) < 0:
            break
        for column in clique:
            owed[column] -= dual
            if not owed[column]:
                unpaid ^= 1 << column
        if duals is not None:
            duals.append((dual, clique))
    return unpaid
