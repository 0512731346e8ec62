"""What a master and its helper say to each other in a game.

The searcher that heads the run speaks to the overseer as in any other search.
"""

from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from nagnet.search import messages as search
from nagnet.search import plain_data
from nagnet.search.messages import Path, Score, SearcherCount


class Row(Struct, array_like=True):
    """An open position. What is left of a search is a list of these, parents first."""

    depth: Annotated[int, Meta(ge=0)]
    move: Any
    alpha: Score
    beta: Score
    low: Score
    high: Score
    maximises: bool
    rest: Score
    moves_begun: Annotated[int, Meta(ge=0)]
    is_eldest: bool
    waiting: list[Any] | None
    kept_as: int | None = None  # in a `Return`: the episode in which the helper goes on with it


class _Message(Struct, tag=True, array_like=True):
    pass


class Assign(_Message):
    """To a helper: settle the position at the end of this path, under this window."""

    episode: int
    path: Path
    alpha: Score
    beta: Score
    searchers: SearcherCount  # in the run
    is_race: bool = False
    seed: int | None = None  # with which to transform it
    transform: Annotated[int, Meta(ge=0)] = 0


class Narrow(_Message):
    """To a helper: the window of that episode is now only this."""

    episode: int
    alpha: Score
    beta: Score


class Abort(_Message):
    """To a helper: that episode is of no more use."""

    episode: int
    wants_answer: bool = False  # you have been silent, and get no more work until you speak


class Reclaim(_Message):
    """To a helper: give back the top of that episode, once it has moves that others could take."""

    episode: int


class Proof(_Message):
    """To a master: the value is from `low` to `high`, which settles it under this window."""

    episode: int
    low: Score
    high: Score
    alpha: Score
    beta: Score
    move: Any = None  # in the game's first position, one that makes sure of the mover's end


class Progress(_Message):
    """To a master: what is left of a loan, should I be lost."""

    episode: int
    rows: Annotated[list[Row], Meta(min_length=1)]


class Return(_Message):
    """To a master: that loan has ended. This is left of it, and I go on with the rows I keep."""

    episode: int
    rows: Annotated[list[Row], Meta(min_length=1)]


class Team(_Message):
    """To a master: the searchers at and below me, and how many of them have no work."""

    searchers: Annotated[int, Meta(ge=1, le=1 << 20)]
    idle: SearcherCount
    received: int  # assignments so far


class Entries(_Message):
    """Either way: entries of transposition tables, to be merged and passed on."""

    packs: list[bytes]


Message = Assign | Narrow | Abort | Reclaim | Proof | Progress | Return | Team | Entries


class Batch(_Message):
    """All that one searcher has for a neighbour after a turn."""

    messages: list[Message]


class Codec:
    """Of the mail on one edge."""

    _decoder = msgspec.msgpack.Decoder(Batch | search.Assign)

    def encode(self, letter: Any) -> bytes:
        return plain_data.encode(letter)

    def decode(self, payload: bytes) -> Any:
        return self._decoder.decode(payload)


def move_of(sent: Any) -> Any:
    return plain_data.untagged(plain_data.frozen(sent))
