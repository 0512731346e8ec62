"""The pieces that wait in a searcher. They are kept in the order in which it will search them."""

from collections.abc import Callable, Iterable, Iterator

from nagnet.search.messages import Piece, WorkEstimate
from nagnet.search.policies import estimate_work


class Backlog:
    """The next piece comes last."""

    def __init__(self) -> None:
        self._pieces: list[Piece] = []

    def __len__(self) -> int:
        return len(self._pieces)

    def __iter__(self) -> Iterator[Piece]:
        return iter(self._pieces)

    def in_tree_order(self) -> list[Piece]:
        """Neighbours come together, so that their paths pack well."""
        return self._pieces

    def add(self, pieces: Iterable[Piece]) -> None:
        self._pieces += pieces

    def add_for_later(self, pieces: list[Piece]) -> None:
        self._pieces[:0] = pieces

    def keep_only(self, is_wanted: Callable[[Piece], bool]) -> None:
        self._pieces = list(filter(is_wanted, self._pieces))

    def largest(self) -> tuple[WorkEstimate | None, int]:
        """With its place."""
        estimates = ((estimate_work(piece), at) for at, piece in enumerate(self._pieces))
        return max(estimates, default=(None, -1))

    def pop(self, place: int) -> Piece:
        return self._pieces.pop(place)

    def places_of_children(self, parent: tuple[object, ...]) -> list[int]:
        return [at for at, piece in enumerate(self._pieces) if piece.path[:-1] == parent]

    def take_share(self, share: float) -> list[Piece]:
        """Evenly by weight, the largest piece included."""
        largest_first = sorted(self._pieces, key=estimate_work, reverse=True)
        taken, self._pieces = deal(largest_first[::-1], share)
        return taken


def deal(pieces: list[Piece], share: float) -> tuple[list[Piece], list[Piece]]:
    """That share of them, evenly spread and with the last; and the rest."""
    taken, kept, owed = list[Piece](), list[Piece](), 1.0
    for piece in reversed(pieces):
        (taken if owed >= 1 else kept).append(piece)
        owed += share - (owed >= 1)
    return taken[::-1], kept[::-1]
