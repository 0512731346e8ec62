"""What is left of a search, packed so that it stays small and can be passed up unread.

Checkpoints store this form: a change to it needs a new checkpoint format.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from nagnet.search.messages import ForkCounts, Path, Piece, Score
from nagnet.search.plain_data import encode, frozen


class Step(Struct, frozen=True, array_like=True):
    """A piece whose path begins as that of the one before."""

    shared: int
    rest: Path
    bound: Score
    place: ForkCounts


class _Frontier(Struct, array_like=True):
    steps: list[Step]
    lent: list[bytes]  # the frontiers of helpers


_decoder = msgspec.msgpack.Decoder(_Frontier)


def steps_of(pieces: Iterable[Piece]) -> Iterator[Step]:
    last: Path = ()
    for piece in pieces:
        shared = shared_length(last, piece.path)
        yield Step(shared, piece.path[shared:], piece.bound, piece.place)
        last = piece.path


def pack(steps: Iterable[Step], lent: Iterable[bytes] = ()) -> bytes:
    return encode(_Frontier(list(steps), list(lent)))


def unpack(packed: bytes) -> list[Piece]:
    """The piece to search first comes last. Raises `ValueError` if that is no frontier.

    Helpers' frontiers are of different ages, so one piece may lie within another. It is left out.
    """
    parts, waiting = [], [packed]
    while waiting:
        try:
            frontier = _decoder.decode(waiting.pop())
            parts.append([replace(step, rest=frozen(step.rest)) for step in frontier.steps])
        except (msgspec.DecodeError, RecursionError) as error:
            raise ValueError(str(error)) from None
        waiting += frontier.lent
    steps = [step for part in reversed(parts) for step in part]
    path: Path = ()
    pieces = []
    for step, is_needed in zip(steps, _outermost(steps), strict=True):
        path = path[: step.shared] + step.rest
        if is_needed:
            pieces.append(Piece(path, step.bound, step.place))
    return pieces


def _outermost(steps: list[Step]) -> list[bool]:
    way: list[dict[bytes | None, Any]] = [{}]  # through a trie, in which None marks a piece
    for index, step in enumerate(steps):
        if not 0 <= step.shared < len(way):
            raise ValueError("a piece shares more than there is")
        del way[step.shared + 1 :]
        for decision in step.rest:
            way.append(way[-1].setdefault(encode(decision), {}))
        way[-1][None] = index
    needed, waiting = [False] * len(steps), way[:1]
    while waiting:
        if None in (node := waiting.pop()):
            needed[node[None]] = True
        else:
            waiting += node.values()
    return needed


def shared_length(one: Path, other: Path) -> int:
    lengths = range(1, min(len(one), len(other)) + 1)
    return bisect_left(lengths, True, key=lambda length: one[:length] != other[:length])
