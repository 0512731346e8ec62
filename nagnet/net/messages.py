"""What agents say to each other and to their searchers."""

from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

from nagnet.identity import PluginIdentity
from nagnet.net.address import Address
from nagnet.problem import Goal

PROTOCOL_VERSION = 7

Count = Annotated[int, Meta(ge=0, le=1 << 48)]  # sums of these still fit a message
FanOut = Annotated[int, Meta(ge=1)]
Part = Literal["input", "plugin"]


class _Message(Struct, tag=True):
    """Fields go by name, so that any version can read another's `Hello` and `Refused`."""


# The tree


class Vitals(Struct, frozen=True):
    """What an agent's parent needs in order to place it."""

    power: float = 1.0  # the speed of a core, times the share of it that other programs leave
    resting: str = ""  # why it is not searching, if it is not
    size: Count = 1  # agents, with those below it
    depth: Count = 1


class Hello(_Message):
    protocol: int
    agent: int = 0
    name: str = ""
    listens_at: Address | None = None
    vitals: Vitals = Vitals()
    rank: Count = 0
    may_redirect: bool = True
    needs_run: bool = False  # it has other places to try
    avoid: list[int] = []  # agents that it cannot reach
    declined: list[int] = []  # roots whose run it cannot help


class Peer(Struct, frozen=True):
    agent: int
    address: Address | None  # None for the sender, whose address the receiver knows best


class Lineage(_Message):
    """Welcomes a joiner, and comes again when it changes."""

    ancestors: Annotated[list[Peer], Meta(min_length=1)]  # nearest first
    rank: Count  # the sender's
    rooted: bool  # the last ancestor owns a run
    fan_out: FanOut
    masters: list[Address]  # those that the sender was told to join


class Siblings(_Message):
    """Others of the sender's children: a way back in, should the link to it be cut."""

    peers: list[Peer]


class Redirect(_Message):
    to: Peer


class Refused(_Message):
    reason: str


class NoRun(_Message):
    """The answer to a joiner that needs a run, from an agent that has none for it."""


class Busy(_Message):
    """In place of `Hello`, to a worker's other masters: it is helping the run of that root."""

    root: int
    worker: str


class Heartbeat(_Message):
    pass


class Report(_Message):
    """To the parent, when the sender's vitals change."""

    vitals: Vitals


class Lift(_Message):
    """To the parent: the sender needs this rank, to take a joiner."""

    rank: Count


class Vacancy(_Message):
    """To a child: I have room for one of yours."""


class Move(_Message):
    """To a child: join that agent instead, if you can reach it."""

    to: Peer
    may_redirect: bool = False
    children_to: Peer | None = None  # where to send your own children as you go


class Leaving(_Message):
    """To the parent: the link is about to close, and nothing is wrong."""


# `nagnet status`


class StatusRequest(_Message, tag="Survey"):
    """Asks how an agent and those below it stand. An observer sends it in place of `Hello`.

    Its tag is that of every version, so that an older observer is told why it is refused.
    """

    protocol: int
    number: int = 0
    patience: Annotated[float, Meta(ge=0, le=60)] = 2.0  # seconds


class AgentStatus(Struct, frozen=True, kw_only=True):
    id: str
    name: str
    parent: str | None = None
    host: str
    address: str | None = None
    state: Literal["searching", "waiting", "idle", "asleep", "declined", "silent"]
    reason: str = ""
    speed: float | None = None
    load: float | None = None
    searchers: int = 0
    nodes: int = 0
    nodes_per_second: int = 0
    episodes: dict[str, int] = {}


class RunStatus(Struct, frozen=True, kw_only=True):
    plugin: str
    input: str | None
    objective: Decimal | None
    bound: Decimal | None
    gap: float | None
    closed: float
    nodes: int
    seconds: float
    searchers: int
    loading: bool = False


class StatusReply(_Message):
    number: int
    agents: Annotated[list[AgentStatus], Meta(min_length=1)]  # each before those below it
    run: RunStatus | None = None


# A run, from parent to child and from agent to searcher


class Seal(Struct, frozen=True):
    """A signature on the hash of a plugin's files, and on its name."""

    signer: str
    digest: bytes
    size: Count
    signature: bytes


class Job(_Message):
    """Starts a run. An agent fetches the input; a searcher is sent it in chunks."""

    run: int
    root: int
    plugin: str
    options: dict[str, str]
    rules: bytes
    fan_out: FanOut
    size: Count
    saved_model_size: Count | None = None  # in a resumed run, the input ends with so much of model
    stats: bool = False
    traces: bool = False
    plugin_version: str | None = None  # these two are None until the root has loaded the plugin
    model_digest: bytes | None = None
    origin: str = ""  # the root's host, as the first worker on the way saw it
    seal: Seal | None = None
    unsealed: str = ""  # why there is no seal
    file_name: str = ""  # of the input, without its folder

    @property
    def is_early(self) -> bool:
        """The root is still loading. The same run will come again, with the rest filled in."""
        return self.model_digest is None


class Chunk(_Message):
    data: bytes
    part: Part = "input"


class JobOver(_Message):
    pass


class Dropped(_Message):
    """The receiver is not wanted in this run any more."""

    reason: str


class Linked(_Message):
    edge: int
    to_master: bool
    to_overseer: bool = False  # the receiver heads the whole run


class Unlinked(_Message):
    """Either way: that edge is gone."""

    edge: int


class Mail(_Message):
    """Either way: a search message, which agents pass along an edge unread."""

    edge: int
    payload: bytes


# A run, from child to parent and from searcher to agent


class Fetch(_Message):
    run: int
    part: Part


class Ready(_Message):
    """The sender wants an edge to a master, in place of any that it had."""

    run: int


class Span(NamedTuple):
    """A stretch of a searcher's time, by its own clock."""

    activity: str
    began: float
    ended: float


class Tally(Struct, frozen=True):
    """One searcher's counts since it started."""

    searcher: int
    host: str
    nodes: Count = 0
    solutions: Count = 0
    abort: Count = 0
    prune: Count = 0
    solve: Count = 0
    took_part: bool = False
    stats: dict[str, int | float] = {}  # with `--stats`
    spans: list[Span] = []  # with `--trace`: those since its last tally
    is_idle: bool = False
    slow_slices: Count = 0  # in which a long call of the plugin kept mail waiting
    slow_seconds: float = 0.0


class Tallies(_Message):
    run: int
    tallies: list[Tally]
    searchers: Count = 1  # awake at the sender and below it


class Failed(_Message):
    """A searcher or an agent cannot take part in the run."""

    run: int
    fault: Literal["input", "usage", "absent", "plugin", "model", "crash", "objects"]
    reason: str
    line: int | None = None
    replay: dict[str, str] = {}  # the keywords of `check` that reproduce it, as Python
    worker: str = ""  # whose failure it is, once it has been passed on


# Between an agent and its own searchers only


class SearcherStart(_Message):
    """Comes first. Chunks of any `PluginObjects` follow, and then the job."""

    searcher: int
    host: str
    plugin: str  # what this machine calls it
    folder: str  # where a delivered plugin is, or nothing
    objects_size: int  # pickled objects from the program that called `solve`
    start: bytes  # a search message with a starting solution, or nothing
    traces_crash: bool
    asked_at: float  # by the machine's clock
    saves_model: bool  # the agent wants the decision model, for its checkpoint


class Best(_Message):
    """An incumbent, made ready for the user by the searcher that heads the run."""

    score: int | float
    found: bytes  # the search message that carries it
    json: bytes
    text: str
    objective: Decimal | None
    warnings: list[str] = []


class Loaded(_Message):
    goal: Goal
    measure: str
    heading: str
    unit: Decimal
    warnings: list[str]
    identity: PluginIdentity
    sources: list[str]  # the files and folders that make up the plugin
    deepens: bool = False
    quick_solution: Best | None = None
    model_warnings: list[str] = []
    model_options: list[str] = []


class ModelDigest(_Message):
    """The searcher has its root. Chunks of the decision model came first, if it was asked for."""

    digest: bytes


class Distrust(_Message):
    edge: int
    reason: str


AgentMessage = (
    Hello | Lineage | Siblings | Redirect | Refused | NoRun | Busy | Heartbeat | Report | Lift
    | Vacancy | Move | Leaving | StatusRequest | StatusReply | Job | Chunk | JobOver | Dropped
    | Linked | Unlinked | Mail | Fetch | Ready | Tallies | Failed
)  # fmt: skip
Message = AgentMessage | SearcherStart | Loaded | ModelDigest | Best | Distrust
