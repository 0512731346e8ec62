"""What a master and its helper say to each other. Bounds are scores: higher is better."""

from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Annotated, Any, Literal, NamedTuple

import msgspec
from msgspec import Meta, Struct

from nagnet.search import plain_data
from nagnet.search.plain_data import frozen

Path = tuple[Any, ...]
Score = int | float
Total = int | Fraction  # what a count has summed
TotalText = Annotated[str, Meta(pattern=r"^-?[0-9]{1,4000}(/[1-9][0-9]{0,400})?\Z")]  # of any size
SearcherCount = Annotated[int, Meta(ge=0, le=1 << 30)]
Strategy = Literal["auto", "nag", "partition"]
Order = Literal["auto", "depth", "best"]
AfterSolve = Literal["continue", "abandon"]
ListingForm = Literal["", "plain", "described"]  # each solution as it is, or as JSON

# The open nodes of all the searchers, as frontiers. The head's holds them all, in one message.
RUN_QUEUE_BYTES = 16e6
FIRST_ROOM = 1000  # see listing.py
Room = Annotated[int, Meta(ge=1)]


class Rules(Struct, frozen=True):
    """What every searcher of a run must agree on."""

    strategy: Strategy = "auto"
    after_solve: AfterSolve = "continue"
    gap: float = 0.0
    seed: int = 0
    reorder: bool = False  # the head searches a transformed copy too
    nag_share: float | None = None  # of its helpers' time, in place of what `auto` would learn
    best: int | None = None  # so many solutions are wanted
    absolute_gap: Decimal | None = None  # in the user's units
    node_limit: int | None = None
    order: Order = "auto"
    listing: ListingForm = ""  # how the caller wants every solution of a count, if it does


class ForkCounts(Struct, frozen=True, array_like=True):
    """The forks on the way to a subtree, from which its share of the tree is estimated."""

    firsts: int = 0  # forks left by their first branch
    laters: int = 0  # forks left by another
    dilution: float = 1.0  # one over the product of those forks' other branches


class ForkSample(NamedTuple):
    """The nodes below the forks that were each searched whole in one walk."""

    in_firsts: Annotated[float, Meta(ge=0, le=1e30)] = 0
    in_laters: Annotated[float, Meta(ge=0, le=1e30)] = 0


class Piece(Struct, frozen=True, array_like=True):
    """An open subtree."""

    path: Path = ()
    bound: Score = inf
    place: ForkCounts = ForkCounts()
    warm_start: bytes = b""  # the plugin's; a frontier leaves it out


class WorkEstimate(NamedTuple):
    """How much work a piece is likely to be. The greater of two is the larger."""

    bound: Score
    height: int  # minus the forks above it


class _Message(Struct, tag=True, array_like=True):
    pass


class Found(_Message):
    """Either way: a better solution. A helper names the episode in which it was found."""

    solution: Any
    episode: int | None = None


class Finding(_Message):
    """Either way: something that the plugin has learnt, and that other searchers may use."""

    data: bytes
    topic: str = ""  # for the overseer, which cannot ask the plugin


class Gossip(_Message):
    """Either way: what the plugin has lately learnt, for the receiver to merge with its own."""

    data: bytes


class Output(_Message):
    """To a master, and on to the caller. It goes ahead of any report on the work that made it."""

    data: bytes


class Assign(_Message):
    """To a helper: search these. With a seed, transform them first and race me."""

    episode: int
    pieces: list[Piece]
    solution: Any
    seed: int | None = None
    budget: int | None = None  # slices of work, after which the helper should ask again
    transform: int = 0  # which of the plugin's, if there is a seed
    spare: WorkEstimate | None = None  # the most that a `Want` may bring
    extends: bool = False  # this adds to a loan under way, and is void if that has ended
    heads_run: bool = False  # it comes from the overseer
    wide: bool = False  # the run has so many searchers that masters keep a backlog of pieces
    findings: list[bytes] = []  # these two are from the overseer, which keeps them
    runners_up: list[Any] = []
    threshold: Score = -inf  # of this round of iterative deepening; a lower bound is deferred
    ramps_up: bool = False  # the run is in its racing ramp-up, so every master races its helpers
    queue_bytes: float = RUN_QUEUE_BYTES  # that the helper and its team may fill with open nodes
    left: bytes = b""  # from the overseer, in place of `pieces`, whose paths could be far larger
    rank: SearcherCount = 0  # the helper's, among all the searchers of the run
    searchers: SearcherCount = 1
    first_share: Annotated[float, Meta(ge=0, le=1)] = 0.5  # see shares.py
    room: Room = FIRST_ROOM  # for listed solutions


class Abort(_Message):
    """To a helper: that episode is of no more use."""

    episode: int


class Reclaim(_Message):
    """To a helper: give part of that episode back."""

    episode: int
    urgent: bool = True  # I have run out


class Want(_Message):
    """To a master: add to my loan."""

    episode: int
    received: int  # how many pieces of this episode have come so far
    spare: WorkEstimate | None  # the most that a `Reclaim` may bring


class Idle(_Message):
    """To a master: I hold nothing, and want work."""


class Headcount(_Message):
    """To a master: how many searchers there are at and below me."""

    searchers: Annotated[int, Meta(ge=1, le=1 << 20)]


class Progress(_Message):
    """To a master: how the episode stands.

    With `left` it is a partial proof: outside those pieces nothing scores above `conceded`, or
    `deferred` in iterative deepening, and a count has come to `total`.
    """

    episode: int
    bound: Score
    open_share: float
    conceded: Score
    left: bytes | None = None  # a packed frontier
    solution: Any = None
    received: int = 1
    spare: WorkEstimate | None = None
    deferred: Score = -inf
    total: TotalText = "0"
    forks: ForkSample = ForkSample()  # of the sender and all below it, since they started
    is_rough: bool = False  # its open share is only a guess from the gap
    solutions: list[bytes] = []  # only with `left`: see listing.py


class Return(_Message):
    """To a master: these are yours again, and my proof will not cover them.

    In a count it says what is left without them, so that no loss has them searched twice.
    """

    episode: int
    pieces: list[Piece]
    received: int = 1
    spare: WorkEstimate | None = None
    progress: Progress | None = None
    ends_want: bool = False  # its own helpers have restocked it, so it may be asked for work again


class Proof(_Message):
    """To a master: nothing in the episode scores above `conceded`.

    That is the score of `solution`, the incumbent relied on, unless the run allows a gap.
    """

    episode: int
    conceded: Score
    solution: Any
    received: int = 1
    deferred: Score = -inf
    total: TotalText = "0"
    solutions: list[bytes] = []


class Acknowledged(_Message):
    """To a helper: so much of the solutions that it has listed are off its hands."""

    weight: int
    room: Room = FIRST_ROOM


Message = (
    Found
    | Finding
    | Gossip
    | Output
    | Assign
    | Abort
    | Reclaim
    | Want
    | Idle
    | Headcount
    | Return
    | Progress
    | Proof
    | Acknowledged
)


_decoder = msgspec.msgpack.Decoder(Message)


def total_of(text: TotalText) -> Total:
    return Fraction(text) if "/" in text else int(text)


def encode(message: Message) -> bytes:
    return plain_data.encode(message)


def decode(payload: bytes) -> Message:
    """Raises `msgspec.DecodeError` for anything that is not a message."""
    message: Message = _decoder.decode(payload)
    if isinstance(message, Found | Assign | Progress | Proof):
        message.solution = frozen(message.solution)
    if isinstance(message, Assign):
        message.runners_up = list(map(frozen, message.runners_up))
    if isinstance(message, Assign | Return):
        message.pieces = [_frozen_piece(piece) for piece in message.pieces]
    return message


def _frozen_piece(piece: Piece) -> Piece:
    return Piece(frozen(piece.path), piece.bound, piece.place, piece.warm_start)
