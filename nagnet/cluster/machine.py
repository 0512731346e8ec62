"""All that an agent asks of the world. `nagnet.host` is the real one, and `nagnet.sim` another."""

from collections.abc import Callable, Collection
from typing import Protocol, TypeVar

from nagnet.net.address import Address
from nagnet.net.link import Accepted, Closed, Link, Received

Action = Callable[[], None]
Event = Accepted | Received | Closed | Action
Outcome = TypeVar("Outcome")


class NoAnswer(str):
    """Why a call failed, if the other end may only be yet to start."""


class Runner(Protocol):
    """Where a searcher runs."""

    def is_stopped(self) -> bool: ...

    def set_asleep(self, asleep: bool) -> None: ...

    def excess(self) -> str:
        """Which of its owner's limits it has passed, if any."""

    def kill(self) -> None: ...

    def end(self) -> str:
        """Kills it if it is alive, waits for it, and says how it ended."""


class Machine(Protocol):
    """Hands its agent one event at a time. Every callback comes as an event too."""

    name: str
    cores: int
    receive: Callable[[Event], None]  # the agent sets this

    @property
    def speed(self) -> float:
        """Of one core; about 1 on a server of today."""

    def load(self, own: Collection[Runner]) -> float:
        """How many cores other programs have kept busy lately. Is asked once a heartbeat."""

    def now(self) -> float: ...

    def after(self, seconds: float, action: Action) -> None: ...

    def offload(
        self, work: Callable[[], Outcome], then: Callable[[Outcome | Exception], None]
    ) -> None:
        """Does slow work aside, and passes on what it returned or raised."""

    def new_number(self) -> int:
        """Names an agent, a run or an edge, with no need to ask the rest of the cluster."""

    def listen(self, address: Address) -> Address:
        """In place of any earlier address. Raises `UsageError`."""

    def dial(self, address: Address, patience: float, then: Callable[[Link | str], None]) -> None:
        """Passes on the link, or what is wrong."""

    def start_searcher(self) -> tuple[Link, Runner]:
        """Raises `RunError`."""

    def keep_spares(self, count: int) -> None:
        """Has just so many searchers started ahead of need, for `start_searcher` to use first."""

    def stop(self) -> None: ...
