"""What nodes say to each other and to their searchers."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from nagnet.net.address import Address

PROTOCOL_VERSION = 1


class _Message(Struct, tag=True):
    """Fields go by name, so that any version can read another's `Hello` and `Refused`."""


# Joining


class Hello(_Message):
    protocol: int
    node: int = 0
    name: str = ""
    listens_at: Address | None = None
    may_redirect: bool = True
    holds_run: int | None = None  # it has that run's input already


class Ancestor(Struct, frozen=True):
    node: int
    address: Address | None  # None for the sender, whose address the receiver knows best


class Lineage(_Message):
    """Welcomes a joiner, and comes again when it changes: its new ancestors, nearest first."""

    ancestors: list[Ancestor]


class Redirect(_Message):
    address: Address


class Refused(_Message):
    reason: str


class Heartbeat(_Message):
    pass


# A run, from parent to child and from node to searcher


class Job(_Message):
    """Starts a run. The input follows in chunks."""

    run: int
    plugin: str
    options: dict[str, str]
    rules: bytes
    fan_out: int
    size: int
    plugin_version: str | None = None  # None until the root has loaded the plugin


class Chunk(_Message):
    data: bytes


class JobOver(_Message):
    pass


class Linked(_Message):
    edge: int
    to_master: bool
    to_overseer: bool = False  # the receiver heads the whole run


class Unlinked(_Message):
    """Either way: that edge is gone."""

    edge: int


class Mail(_Message):
    """Either way: a search message, which nodes pass along an edge unread."""

    edge: int
    payload: bytes


# A run, from child to parent and from searcher to node


class Ready(_Message):
    """The sender wants an edge to a master, in place of any that it had."""

    run: int


class Tally(Struct, frozen=True):
    """One searcher's counts since it started."""

    searcher: int
    host: str
    nodes: int = 0
    solutions: int = 0
    abort: int = 0
    prune: int = 0
    solve: int = 0
    took_part: bool = False


class Tallies(_Message):
    run: int
    tallies: list[Tally]
    searchers: int = 1  # alive at the sender and below it


class Failed(_Message):
    """The sender cannot take part in the run."""

    run: int
    fault: Literal["input", "usage", "plugin", "crash", "parcel"]
    reason: str
    line: int | None = None
    replay: str = ""  # the flags of `nagnet check` that reproduce it


# Between a node and its own searchers only


class Identity(_Message):
    """Comes first. Chunks of the parcel follow, if there is one, and then the job."""

    searcher: int
    host: str
    plugin: str  # what this machine calls it
    parcel_size: int  # pickled objects from the program that called `solve`
    start: bytes  # a search message with a starting solution, or nothing
    traces_crash: bool


class Loaded(_Message):
    goal: Literal["max", "min", "first"]
    measure: str
    unit: Decimal
    warnings: list[str]
    plugin_version: str


class Best(_Message):
    """An incumbent, made ready for the user by the searcher that heads the run."""

    score: int | float
    found: bytes  # the search message that carries it
    json: bytes
    text: str
    objective: Decimal | None


class Distrust(_Message):
    edge: int
    reason: str


NodeMessage = (
    Hello | Lineage | Redirect | Refused | Heartbeat | Job | Chunk | JobOver
    | Linked | Unlinked | Mail | Ready | Tallies | Failed
)  # fmt: skip
Message = NodeMessage | Identity | Loaded | Best | Distrust
