"""What is left of a search, packed so that it stays small and can be passed up unread.

Checkpoints store this form: a change to it needs a new checkpoint format.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator

import msgspec
from msgspec import Struct

from nagnet.search.messages import Path, Piece, Place, Score, builtin, frozen


class Step(Struct, frozen=True, array_like=True):
    """A piece whose path begins as that of the one before."""

    shared: int
    rest: Path
    bound: Score
    place: Place


class _Frontier(Struct, array_like=True):
    steps: list[Step]
    lent: list[bytes]  # the frontiers of helpers


_encoder = msgspec.msgpack.Encoder(enc_hook=builtin)
_decoder = msgspec.msgpack.Decoder(_Frontier)


def steps_of(pieces: Iterable[Piece]) -> Iterator[Step]:
    last: Path = ()
    for piece in pieces:
        shared = _shared(last, piece.path)
        yield Step(shared, piece.path[shared:], piece.bound, piece.place)
        last = piece.path


def pack(steps: Iterable[Step], lent: Iterable[bytes] = ()) -> bytes:
    return _encoder.encode(_Frontier(list(steps), list(lent)))


def unpack(packed: bytes) -> list[Piece]:
    """The piece to search first comes last. Raises `ValueError` if that is no frontier."""
    parts, waiting = [], [packed]
    while waiting:
        try:
            frontier = _decoder.decode(waiting.pop())
            parts.append(list(_pieces_of(frontier.steps)))
        except (msgspec.DecodeError, RecursionError) as error:
            raise ValueError(str(error)) from None
        waiting += frontier.lent
    return [piece for part in reversed(parts) for piece in part]


def _pieces_of(steps: list[Step]) -> Iterator[Piece]:
    path: Path = ()
    for step in steps:
        path = path[: step.shared] + frozen(step.rest)
        yield Piece(path, step.bound, step.place)


def _shared(one: Path, other: Path) -> int:
    lengths = range(1, min(len(one), len(other)) + 1)
    return bisect_left(lengths, True, key=lambda length: one[:length] != other[:length])
