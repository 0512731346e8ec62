"""The backlog of a searcher that takes the best bound first."""

from bisect import insort
from collections.abc import Callable, Iterable
from itertools import count
from math import inf

from msgspec import Struct

from nagnet.search import plain_data
from nagnet.search.backlog import Backlog, deal
from nagnet.search.messages import Piece, WorkEstimate
from nagnet.search.policies import MOST_BACKLOG, estimate_work
from nagnet.search.walk import Waiting

MOST_STATES = 4096  # the best nodes keep theirs; the others are replayed from the root
NODE_BYTES = 40  # what a piece weighs in a frontier, beside its last decision

Address = tuple[int, ...]  # sorted, these put the nodes in the order of a walk through the tree


class Entry(Struct):
    address: Address
    bytes: int
    node: Waiting | None


class NodeQueue(Backlog):
    """The best bound comes last; and of equal ones, the deepest, since it is nearest to a leaf."""

    def __init__(self, to_leave: Callable[[Waiting], Piece]) -> None:
        super().__init__()
        self._to_leave = to_leave
        self.bytes = 0  # in a frontier, where paths share their beginnings
        self.decisions = 0  # in memory, where each path has a place for all of its own
        self._entries: dict[int, Entry] = {}  # by the identity of each piece
        self._numbers = count()

    def in_tree_order(self) -> list[Piece]:
        return sorted(self._pieces, key=lambda piece: self._entries[id(piece)].address)

    @property
    def best_bound(self) -> float:
        return self._pieces[-1].bound if self._pieces else -inf

    def add(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            self._insert(piece, (), None)

    def add_for_later(self, pieces: list[Piece]) -> None:
        self.add(pieces)

    def add_below(self, address: Address, nodes: Iterable[Waiting]) -> None:
        """What is left of the piece that had this address."""
        for node in nodes:
            self._insert(node.piece, address, node)

    def keep_only(self, is_wanted: Callable[[Piece], bool]) -> None:
        for piece in self._pieces:
            if not is_wanted(piece):
                self._forget(piece)
        super().keep_only(lambda piece: id(piece) in self._entries)

    def largest(self) -> tuple[WorkEstimate | None, int]:
        return estimate_work(self._pieces[-1]) if self._pieces else None, -1

    def pop(self, place: int) -> Piece:
        return self._hand_over(self._pieces.pop(place))

    def pop_best(self) -> tuple[Piece, Entry]:
        return (piece := self._pieces.pop()), self._forget(piece)

    def take_share(self, share: float) -> list[Piece]:
        """Of the best nodes only, since the rest may never be searched."""
        taken, self._pieces[-MOST_BACKLOG:] = deal(self._pieces[-MOST_BACKLOG:], share)
        return list(map(self._hand_over, taken))

    def _hand_over(self, piece: Piece) -> Piece:
        node = self._forget(piece).node
        return self._to_leave(node) if node else piece

    def _insert(self, piece: Piece, above: Address, node: Waiting | None) -> None:
        if id(piece) in self._entries:
            return
        size = NODE_BYTES + len(plain_data.encode(piece.path[-1:]))
        self._entries[id(piece)] = entry = Entry((*above, next(self._numbers)), size, node)
        self.bytes += size
        self.decisions += len(piece.path)
        insort(self._pieces, piece, key=_rank)
        if len(self._pieces) > MOST_STATES:
            last = self._pieces[-MOST_STATES - 1]
            (entry if _rank(piece) <= _rank(last) else self._entries[id(last)]).node = None

    def _forget(self, piece: Piece) -> Entry:
        entry = self._entries.pop(id(piece))
        self.bytes -= entry.bytes
        self.decisions -= len(piece.path)
        return entry


def _rank(piece: Piece) -> tuple[float, int]:
    return piece.bound, len(piece.path)
