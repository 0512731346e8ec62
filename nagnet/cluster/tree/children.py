"""The agents that have joined this one, and the callers that ask to. Each link is in one state.

    state    event                                  next state  sends
    none     it is accepted                         caller
    caller   Hello, and there is room               child       Lineage, and the Job if there is one
    caller   Hello, and this agent's rank is low    held        Lift to this agent's parent
    caller   Hello, and a child should take it      none        Redirect
    caller   Hello from an ancestor, or for no run  none        Refused, or NoRun
    caller   silence                                none
    held     this agent's position changes          as for a caller's Hello
    child    its link closes                        none

Invariant: no link is both a caller and a child, and every held link is still a caller.
"""

from collections.abc import Callable, Iterable, Iterator

from nagnet.cluster.tree.placement import Child, best_host, outclasses, weakest
from nagnet.cluster.tree.position import TreePosition
from nagnet.log import Log
from nagnet.net.link import MISSED_HEARTBEATS, Link
from nagnet.net.messages import (
    Hello,
    Job,
    JobOver,
    Lift,
    Lineage,
    Message,
    Move,
    NoRun,
    Peer,
    Redirect,
    Refused,
    Siblings,
    Vitals,
)

CIRCLE = "a worker cannot join itself or one of its own helpers"
MOVE_BEATS = 3  # a child that is still here by then could not reach its new parent
MOST_SIBLINGS = 4


class Children:
    def __init__(
        self, position: TreePosition, log: Log, send_up: Callable[[Message], None]
    ) -> None:
        self._position = position
        self._log = log
        self._send_up = send_up
        self._callers: dict[Link, int] = {}  # with the beats that each has waited
        self._hellos: dict[Link, Hello] = {}  # of callers that wait for this agent's rank to rise
        self._children: dict[Link, Child] = {}
        self._told: Lineage | None = None
        self._siblings_changed = False
        self._job: Job | None = None
        self.resting = False  # this agent has no searcher to be their master

    def __contains__(self, link: object) -> bool:
        return link in self._children

    def __getitem__(self, link: Link) -> Child:
        return self._children[link]

    def __iter__(self) -> Iterator[Child]:
        return iter(list(self._children.values()))

    def __len__(self) -> int:
        return len(self._children)

    @property
    def searchers(self) -> int:
        return sum(child.searchers for child in self._children.values())

    def check_invariant(self) -> None:
        assert self._callers.keys().isdisjoint(self._children)
        assert self._hellos.keys() <= self._callers.keys()

    def serving(self) -> list[Child]:
        return [child for child in self._children.values() if child.serves]

    # Callers

    def accept(self, link: Link) -> None:
        self._callers[link] = 0

    def is_calling(self, link: Link) -> bool:
        return link in self._callers

    def excuse(self, link: Link) -> None:
        """That caller has come for something other than to join."""
        self._callers.pop(link, None)
        self._hellos.pop(link, None)

    def refuse(self, link: Link, reason: str) -> None:
        self._turn_away(link, Refused(reason))

    def greet(self, link: Link, hello: Hello) -> None:
        position, joiner = self._position, Child(link, hello)
        self._hellos.pop(link, None)
        if position.descends_from(hello.agent):
            self.refuse(link, CIRCLE)
        elif hello.needs_run and not (position.rooted and position.top not in hello.declined):
            self._turn_away(link, NoRun())
        elif hello.may_redirect and (host := self._better_host(joiner, hello.avoid)):
            self._turn_away(link, Redirect(host))
        elif self.reach_rank(hello.rank + 1):
            self._adopt(joiner, hello)
        else:
            self._hellos[link] = hello

    def reach_rank(self, rank: int) -> bool:
        """Whether this agent has that rank now. If not, it has asked for it."""
        position = self._position
        if position.rank < rank and position.is_top:
            position.lift(rank)
            self._tell_lineage()
        elif position.rank < rank:
            self._send_up(Lift(rank + 1))
        return position.rank >= rank

    def position_changed(self) -> None:
        self._tell_lineage()
        for link, hello in list(self._hellos.items()):
            self.greet(link, hello)

    # Children

    def hear_vitals(self, child: Child, vitals: Vitals) -> None:
        if vitals.resting != child.vitals.resting:
            event = "worker resting" if vitals.resting else "worker available"
            self._log.info(event, worker=child.name, reason=vitals.resting or None)
        child.expected = max(0, child.expected - max(0, vitals.size - child.vitals.size))
        child.vitals = vitals

    def move(self, children: Iterable[Child], order: Move) -> None:
        for child in children:
            if child.agent != order.to.agent:
                child.going = MOVE_BEATS
                child.link.send(order)

    def forget(self, link: Link, reason: str) -> None:
        self.excuse(link)
        if child := self._children.pop(link, None):
            self._siblings_changed = True
            if child.leaving:
                self._log.info("worker left", worker=child.name)
            else:
                self._log.warning("worker lost", worker=child.name, reason=reason)

    def beat(self) -> None:
        for child in self:
            child.link.beat()
            child.going, child.expected = max(0, child.going - 1), child.expected // 2
        for link in self._callers:
            self._callers[link] += 1
            if self._callers[link] > MISSED_HEARTBEATS:
                link.cut("it did not say hello")
        if self._siblings_changed:
            self._tell_siblings()

    def offer(self, job: Job) -> None:
        """Tells each child of the run, and any that joins later."""
        self._job = job
        for link in self._children:
            link.send(job)

    def withdraw(self) -> None:
        if self._job is None:
            return
        self._job = None
        for link, child in self._children.items():
            child.searchers = 0
            link.cancel_streams()
            link.send(JobOver())

    def release(self, reason: str) -> None:
        """Hangs up on them all."""
        for link in [*self._callers, *self._children]:
            link.close(reason)
        self._callers, self._hellos, self._children = {}, {}, {}

    def _better_host(self, joiner: Child, avoid: list[int]) -> Peer | None:
        if self.resting:
            return next((p for p in self._position.ancestors[:1] if p.agent not in avoid), None)
        others = [child for child in self.serving() if child.agent != joiner.agent]
        if len(others) < self._position.fan_out or self._displaced_by(joiner):
            return None
        if host := best_host(others, joiner, self._position.fan_out, avoid):
            host.expected += joiner.vitals.size
        return host.peer if host else None

    def _displaced_by(self, joiner: Child) -> Child | None:
        """A full agent gives a slow child's place to a fast joiner that brings no children."""
        others = [child for child in self.serving() if child.agent != joiner.agent]
        if len(others) != self._position.fan_out or joiner.vitals.size > 1:
            return None
        slow = weakest(others)
        return slow if outclasses(joiner.vitals, slow.vitals) and joiner.can_take(slow) else None

    def _adopt(self, joiner: Child, hello: Hello) -> None:
        for child in self:
            if child.agent == joiner.agent:
                child.link.cut("it joined again")
        slow = self._displaced_by(joiner) if hello.may_redirect else None
        self.excuse(joiner.link)
        self._children[joiner.link] = joiner
        joiner.link.send(self._position.lineage())
        if self._job:
            joiner.link.send(self._job)
        self._siblings_changed = True
        self._log.info("worker joined", worker=joiner.name, address=joiner.link.far.host)
        if slow:
            joiner.expected += slow.vitals.size
            self.move([slow], Move(joiner.peer, may_redirect=True, children_to=joiner.peer))

    def _turn_away(self, link: Link, answer: Message) -> None:
        self.excuse(link)
        link.send(answer)
        link.close("turned away")

    def _tell_lineage(self) -> None:
        if (lineage := self._position.lineage()) != self._told:
            self._told = lineage
            for link in self._children:
                link.send(lineage)

    def _tell_siblings(self) -> None:
        self._siblings_changed = False
        hosts = [child for child in self._children.values() if child.address][:MOST_SIBLINGS]
        for child in self:
            child.link.send(Siblings([host.peer for host in hosts if host.can_take(child)]))
