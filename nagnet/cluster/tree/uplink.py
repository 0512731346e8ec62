"""A worker's link to its parent: finds one, and finds another when it is lost (re-parenting).

    state     event                     next state  the next to be tried
    DIALLING  a candidate picks up      GREETING
    DIALLING  it does not               DIALLING    the next candidate; after the last, a pause
    GREETING  Lineage                   ATTACHED
    GREETING  Redirect                  DIALLING    the agent that it names, and then the sender
    GREETING  Refused, NoRun            DIALLING    the next candidate
    GREETING  the link closes           DIALLING    the next candidate
    ATTACHED  the link closes           DIALLING    ancestors, nearest first; then the masters
    ATTACHED  the parent falls silent   DIALLING    the same, with siblings before the masters
    ATTACHED  `leave`                   DIALLING    the masters
    ATTACHED  a Move's target picks up  GREETING    the former parent, should this fail

The masters here are the addresses given with `--join`, and not a searcher's master.

Invariant: an agent has ancestors only while it is attached. It counts as the top of a tree only
while it is dialling, since it may not raise its rank once a parent has been told it.
"""

from collections import deque
from enum import Enum, auto
from functools import partial
from typing import NamedTuple, Protocol

from nagnet.cluster.machine import Action, Machine, NoAnswer
from nagnet.cluster.tree.position import TreePosition
from nagnet.log import Log
from nagnet.net.address import Address
from nagnet.net.link import SILENCE, Link
from nagnet.net.messages import (
    Busy,
    Hello,
    Leaving,
    Lineage,
    Message,
    Move,
    NoRun,
    Peer,
    Redirect,
    Refused,
    Siblings,
)

# Runs can be short, so a worker calls often at first. Over IDLE_SECONDS it slows to the other rate.
EAGER_SECONDS, PATIENT_SECONDS, IDLE_SECONDS = 0.2, 1.0, 300.0
REFUSED_SECONDS = 3.0
SILENT_SECONDS = 5.0  # a master that is about to start is not worth a word
BUSY_SECONDS = 10.0
MASTER_PATIENCE, PEER_PATIENCE = 5.0, 2.0
MOST_REDIRECTS = 2000
MOST_AVOIDED = 16


class UplinkState(Enum):
    DIALLING = auto()
    GREETING = auto()  # it has said Hello
    ATTACHED = auto()


class Candidate(NamedTuple):
    address: Address
    agent: int | None = None  # None for a master, which is known by its address alone
    may_redirect: bool = True
    needs_run: bool = False


class UplinkOwner(Protocol):
    """The worker, as its uplink sees it."""

    @property
    def in_run(self) -> bool: ...

    def hello(self, link: Link, to_master: bool) -> Hello: ...

    def parent_lost(self) -> None: ...


class Uplink:
    def __init__(
        self, worker: UplinkOwner, machine: Machine, position: TreePosition, log: Log
    ) -> None:
        self._worker = worker
        self._machine = machine
        self._position = position
        self._log = log
        self.link: Link | None = None
        self.parent_masters: list[Address] = []
        self._parent = Candidate(position.masters[0])
        self._siblings: list[Peer] = []
        self._fallbacks: list[Candidate] = []  # those to try before the masters, during a run
        self._to_try: deque[Candidate] = deque()
        self._unreachable: deque[int] = deque(maxlen=MOST_AVOIDED)
        self._redirects = 0
        self._lost_at = machine.now()
        self._pause = 0.0  # before the next round, if longer than usual
        self._troubles: dict[Address, str] = {}
        self._has_joined = False
        self._next_busy = 0.0

    @property
    def state(self) -> UplinkState:
        if self.link is None:
            return UplinkState.DIALLING
        return UplinkState.ATTACHED if self._position.ancestors else UplinkState.GREETING

    @property
    def attached(self) -> bool:
        return self.state is UplinkState.ATTACHED

    def check_invariant(self) -> None:
        assert bool(self._position.ancestors) == self.attached
        assert self._position.is_top == (self.state is UplinkState.DIALLING)

    @property
    def at_master(self) -> bool:
        return self._parent.agent is None

    def start(self) -> None:
        self._to_try += self._masters()
        self._try_next()

    def send(self, message: Message) -> None:
        if self.link and self._position.ancestors:
            self.link.send(message)

    def hear(self, link: Link, message: Lineage | Siblings | Redirect | Refused | NoRun) -> None:
        match message:
            case Lineage():
                if not self.attached:
                    self._log.info("joined", master=str(self._parent.address))
                    self._troubles.clear()
                    self._has_joined = True
                self._position.follow(message, link.far)
                self.parent_masters = message.masters
            case Siblings(peers):
                self._siblings = peers
            case Refused(reason):
                self._trouble(self._parent, reason)
            case NoRun():
                self._pause = max(self._pause, PATIENT_SECONDS)  # each call costs both a handshake
            case Redirect(to) if to.address and self._redirects < MOST_REDIRECTS:
                self._redirects += 1
                # The other may be out of this agent's reach, and then the sender must make room.
                self._to_try.appendleft(self._parent._replace(may_redirect=False))
                self._to_try.appendleft(Candidate(to.address, to.agent))

    def lost(self, reason: str) -> None:
        """The link has closed."""
        self._drop(reason)
        self._try_next()

    def leave(self, reason: str) -> None:
        """Goes back to the masters."""
        self._say_goodbye(reason)
        self._fallbacks, self._to_try = [], deque()
        self._try_next()

    def move(self, order: Move, before_leaving: Action) -> None:
        """The present parent is left only once the next has picked up."""

        def answered(old: Link | None, to: Candidate, link: Link | str) -> None:
            if isinstance(link, str) or link.closed:
                return
            if self.link is not old or not self.attached:
                link.close("no longer needed")
                return
            before_leaving()
            former = Candidate(self._parent.address, self._position.ancestors[0].agent)
            self._say_goodbye("it has a better place")
            self._to_try.appendleft(former)
            self._greet(to, link)

        if order.to.address and self.attached:
            to = Candidate(order.to.address, order.to.agent, order.may_redirect)
            self._machine.dial(to.address, PEER_PATIENCE, partial(answered, self.link, to))

    def tell_other_masters(self, news: Busy) -> None:
        """Now and then. It is not known which of them this tree has, so that one hears it too."""

        def answered(link: Link | str) -> None:
            if isinstance(link, Link):
                link.send(news)
                link.close("it has been told")

        if len(self._position.masters) > 1 and self._machine.now() >= self._next_busy:
            self._next_busy = self._machine.now() + BUSY_SECONDS
            for address in self._position.masters:
                self._machine.dial(address, PEER_PATIENCE, answered)

    def hang_up(self, reason: str) -> None:
        if self.link:
            self.link.send(Leaving())
            self.link.close(reason)

    def _say_goodbye(self, reason: str) -> None:
        self.hang_up(reason)
        self._drop(reason)

    def _drop(self, reason: str) -> None:
        if self.attached:
            self._log.info("left", master=str(self._parent.address), reason=reason)
            parent, *elders = self._position.ancestors
            self._unreachable.clear()
            self._fallbacks = _candidates(elders)
            if reason == SILENCE:  # it may be alive, and within the reach of its other children
                self._unreachable.append(parent.agent)
                self._fallbacks += _candidates(self._siblings, needs_run=True)
            self._to_try = deque([*self._fallbacks, *self._masters()])
            self._siblings, self._redirects, self._lost_at = [], 0, self._machine.now()
        self.link = None
        self._position.detach()
        self._worker.parent_lost()

    def _masters(self) -> list[Candidate]:
        masters = self._position.masters
        return [Candidate(address, needs_run=len(masters) > 1) for address in masters]

    def _try_next(self) -> None:
        if self._to_try:
            candidate = self._to_try.popleft()
            patience = MASTER_PATIENCE if candidate.agent is None else PEER_PATIENCE
            self._machine.dial(candidate.address, patience, partial(self._answered, candidate))
            return
        if not self._worker.in_run:
            self._fallbacks = []
            self._unreachable.clear()
        self._to_try += [*self._masters(), *self._fallbacks]
        idleness = min(1.0, (self._machine.now() - self._lost_at) / IDLE_SECONDS)
        pause = max(self._pause, EAGER_SECONDS + idleness * (PATIENT_SECONDS - EAGER_SECONDS))
        self._pause, self._redirects = 0.0, 0
        self._machine.after(pause, self._try_next)

    def _answered(self, candidate: Candidate, link: Link | str) -> None:
        if isinstance(link, Link) and not link.closed:
            self._greet(candidate, link)
            return
        if isinstance(link, NoAnswer):
            if candidate.agent is None and self._machine.now() - self._lost_at >= SILENT_SECONDS:
                self._tell_once(candidate, link, is_fault=not self._has_joined)
        elif isinstance(link, str):
            self._trouble(candidate, link)
        if candidate.agent is not None:
            self._unreachable.append(candidate.agent)
        self._try_next()

    def _greet(self, candidate: Candidate, link: Link) -> None:
        self.link, self._parent, self._position.is_top = link, candidate, False
        hello = self._worker.hello(link, self.at_master)
        hello.may_redirect, hello.needs_run = candidate.may_redirect, candidate.needs_run
        hello.avoid = list(self._unreachable)
        link.send(hello)

    def _trouble(self, candidate: Candidate, reason: str) -> None:
        if candidate.agent is not None:
            return  # news of peers is often stale, and the masters are still to be tried
        # One master's trouble must not keep a worker from the runs of the others for long.
        self._pause = REFUSED_SECONDS if len(self._position.masters) == 1 else PATIENT_SECONDS
        self._tell_once(candidate, reason, is_fault=True)

    def _tell_once(self, candidate: Candidate, reason: str, is_fault: bool) -> None:
        if self._troubles.get(candidate.address) != reason:
            self._troubles[candidate.address] = reason
            tell = self._log.warning if is_fault else self._log.info
            tell("cannot join", master=str(candidate.address), reason=str(reason))


def _candidates(peers: list[Peer], needs_run: bool = False) -> list[Candidate]:
    return [Candidate(peer.address, peer.agent, True, needs_run) for peer in peers if peer.address]
