"""The rest of the plugin contract. Each member has a default that suits a first plugin."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar, cast

if TYPE_CHECKING:
    from random import Random

    from nagnet.problem import Problem

Instance = TypeVar("Instance")
State = TypeVar("State")


class Heading(NamedTuple):
    """What stands at the top of a result."""

    measure: str  # what the user calls a solution's value, for this input
    text: str = ""  # such as how the input was read


class Ancestor(NamedTuple):
    """A node on a master's way to its current one, as `nagpoint` sees it."""

    depth: int
    bound: float
    waiting: int  # children that nobody has entered yet
    nodes: int  # that the master has searched below it so far


class Record(NamedTuple):
    """How one transform has fared in a master's races."""

    races: int = 0  # with those under way
    wins: int = 0  # races that ended in a prune or a solve


class OptionalHooks(ABC, Generic[Instance, State]):
    """`Problem` inherits these. Its first three members are those that the defaults rely on."""

    measure: str

    @abstractmethod
    def root(self, instance: Instance) -> State: ...

    @abstractmethod
    def transform(self, state: State, rng: Random) -> State: ...

    # The search

    iterative_deepening: bool = False
    """Search in rounds, as IDA* does. Each goes only as far as the next worse bound."""

    default_order: Literal["depth", "best"] = "depth"
    """Unless `--order` says otherwise: depth first, or the open node with the best bound first."""

    dive_slices: int = 0
    """Under the order `best`, how long the search stays below a node before it may jump to a better
    one. A slice is about a millisecond. Raise it if a child costs far less than a distant node."""

    def key_and_rank(self, state: State) -> tuple[Hashable, float | Sequence[float]] | None:
        """For dominance. Of two states with one key, that with the better rank can do all that the
        other can, and end no worse. A state is skipped once such a one has been closed.

        A rank is a number, or a tuple of them. A tuple is better if no component is worse.
        """
        return None

    # Races

    def transforms(self) -> Sequence[Callable[[State, Random], State]]:
        """Several functions to use in place of `transform`. Every process must list the same."""
        return (self.transform,)

    def choose_transform(self, records: Sequence[Record], rng: Random) -> int:
        """Which of `transforms` the next nagger gets. This favours those that have won."""
        draws = [rng.betavariate(1 + wins, 1 + races - wins) for races, wins in records]
        return draws.index(max(draws))

    def nagpoint(self, ancestors: Sequence[Ancestor], rng: Random) -> Ancestor:
        """Where the next nagger races its master. There is at least one; the highest is first."""
        return rng.choice(ancestors)

    # What the user sees

    def unit(self, instance: Instance) -> Decimal | int:
        """What a value of one is worth to the user: 0.01 for a search that counts in cents.
        Below zero, the user sees the least of what the search maximises, or the other way round."""
        return 1

    def heading(self, instance: Instance) -> Heading:
        return Heading(self.measure)

    def warnings(self, instance: Instance) -> Sequence[str]:
        """What the user should know about the input."""
        return ()

    def implied_options(self, file_name: str) -> Mapping[str, str]:
        """Defaults for `-o`, where a file's name says what its content cannot."""
        return {}

    # Checkpoints and other machines

    version: str = ""
    """Machines and checkpoints work together only if this is equal. Change it when a bound is
    mended or decisions change meaning. With none, all of the plugin's own files must be equal."""

    model_options: Sequence[str] = ()
    """Those that a resumed run may add, since `root_from_model` checks all that they change."""

    # For a presolve or heuristics. `root` is the state that `root` returned.

    def quick_solution(self, instance: Instance) -> Any:
        """One that takes no work, if `root` may be slow. It is the result of a run that is stopped
        before its search has any."""
        return None

    def for_best(self) -> Problem[Any, Any]:
        """The plugin to run under `--best`, if this one's tree leaves out the runners-up."""
        return cast("Problem[Any, Any]", self)

    def for_check(self) -> Problem[Any, Any]:
        """The plugin for `nagnet check`, if this one's heuristics would hide a wrong bound."""
        return cast("Problem[Any, Any]", self)

    def decision_model(self, root: State) -> bytes:
        """What decisions refer to, if not the input as it stands: say, the problem after presolve.
        Searchers and checkpoints work together only if it is equal."""
        return b""

    def root_from_model(self, instance: Instance, model: bytes) -> State:
        """Takes the place of `root` when a checkpoint is resumed. `model` is the checkpoint's
        `decision_model`, and is empty if it has none. `InputError` refuses the checkpoint."""
        return self.root(instance)

    def model_warnings(self, instance: Instance, model: bytes) -> Sequence[str]:
        """Any doubts about what a checkpoint with this model has closed. They stay with it."""
        return ()

    def note_incumbent(self, root: State, value: float) -> None:
        """Is told each better solution's value. Under a gap, `estimate` is asked to beat more."""

    def warm_start_for(self, state: State) -> bytes | None:
        """Is asked when a state is lent, perhaps before its `estimate`: what would spare the
        borrower work that has been done on the way there, such as a basis."""
        return None

    def with_warm_start(self, state: State, start: bytes) -> State:
        """That state as `apply` made it again, now with its warm start. Not every loan has one."""
        return state

    # What searchers tell each other, and the caller

    def new_findings(self, root: State) -> Iterable[bytes] | bytes | None:
        """What this searcher has learnt since the last call, and others need not work out again:
        say, the cuts of its root. Each goes to the other searchers and into the checkpoint."""
        return ()

    def adopt_finding(self, root: State, finding: bytes) -> bool:
        """Is given another searcher's finding, after the incumbent that it had then. Returns
        whether it is news; if not, it goes no further. Check it as you would a file."""
        return False

    def topic_of(self, finding: bytes) -> str:
        """A finding takes the place of any earlier one with its topic, unless that is empty."""
        return ""

    def new_gossip(self, root: State, in_full: bool) -> bytes | None:
        """For what keeps changing, such as branching statistics: what has changed since the last
        call, for the searchers next to this one. `in_full` asks for all of it, for a newcomer."""
        return None

    def merge_gossip(self, root: State, gossip: bytes, pass_on: bool) -> None:
        """Is given a neighbour's, which may be old or repeated. With `pass_on`, others hear of it
        only from this searcher, so what was news belongs in its next gossip."""

    def note_team(self, root: State, rank: int, searchers: int) -> None:
        """Is told how many are searching, and this one's number among them, from zero. A helper
        learns of a change only with its next assignment."""

    def new_output(self, root: State) -> Iterable[bytes] | bytes | None:
        """What this searcher has for the caller's `on_output`, since the last call. All that was
        given before a subtree closed arrives; so may that of searches which were cut short."""
        return ()

    def search_stats(self, root: State) -> Mapping[str, float]:
        """Counts and seconds so far, for `--stats`. It is first asked before any search."""
        return {}
