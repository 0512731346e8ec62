"""The real searchers, router and overseer, with no sockets and a seeded order of events."""

import itertools
from collections import deque

from nagnet.cluster.searchers.router import Router
from nagnet.net import messages as wire
from nagnet.search import messages as search
from nagnet.search.invariants import CheckedSearcher
from nagnet.search.overseer import Overseer
from nagnet.search.policies import is_wide
from nagnet.search.searcher import Searcher


class Member:
    """A searcher, with the mail on its way to it and from it."""

    def __init__(self, searcher, rng):
        self.searcher = searcher
        self.incoming, self.outgoing = deque(), deque()
        self.speed, self.promptness = rng.choice((0.1, 1, 1, 3)), rng.choice((0.05, 1, 5))
        self.heads_run = False

    def send(self, message):
        self.incoming.append(message)

    def read(self):
        match self.incoming.popleft():
            case wire.Linked(edge, to_master, to_overseer):
                self.heads_run = to_overseer if to_master else self.heads_run
                self.searcher.link(edge, to_master)
            case wire.Unlinked(edge):
                self.searcher.unlink(edge)
            case wire.Mail(edge, payload):
                self.searcher.receive(edge, search.decode(payload))

    def work(self):
        self.searcher.work(lambda: False)

    def post(self):
        self.searcher.share_work()
        incumbent = self.searcher.incumbent
        best = (incumbent.sent, incumbent.score) if self.heads_run else None
        for edge, letter in self.searcher.outbox:
            self.outgoing.append((best, wire.Mail(edge, search.encode(letter))))
        self.searcher.outbox.clear()
        assert not self.searcher.distrusted


class Schedule:
    def __init__(self, problem, instance, rules, rng, size, fan_out=3, deaths=0):
        kind = Searcher if rules.seed % 8 else CheckedSearcher  # which is several times slower
        self._make = lambda number: kind(problem, instance, problem.root(instance), rules, number)
        self._rng = rng
        self._numbers = itertools.count()
        self._board = Router(0, fan_out, self, self._numbers.__next__)
        self._replies = deque()
        self._joins, self._deaths = size, deaths
        self._wide = is_wide(rules.strategy, size)
        self.members, self.everyone = [], []
        self.overseer = Overseer()
        self.bounds = []

    def send(self, message):
        if isinstance(message, wire.Ready):
            self._replies.append(wire.Linked(next(self._numbers), True, to_overseer=True))
        elif isinstance(message, wire.Mail):
            if reply := self.overseer.receive(search.decode(message.payload), self._wide):
                self._replies.append(wire.Mail(message.edge, search.encode(reply)))
            self.bounds.append(self.overseer.bound)

    def run(self, most_steps=2_000_000):
        for _ in range(most_steps):
            if self.overseer.finished:
                return self.overseer
            self._step()
        raise AssertionError("the run did not end")

    def _step(self):
        events = [(0.003 * bool(self._deaths and self.members), self._kill, None)]
        events.append((bool(self._joins), self._join, None))
        events.append((bool(self._replies), self._reply, None))
        for member in self.members:
            events += [
                (member.speed * member.searcher.has_work, Member.work, member),
                (0.1 * bool(member.searcher.job), lambda m: m.searcher.tick(), member),
                (member.promptness * len(member.incoming), Member.read, member),
                (member.promptness * len(member.outgoing), self._deliver, member),
            ]
        weights = [weight for weight, _, _ in events]
        assert any(weights), "every searcher is waiting for another"
        _, act, member = self._rng.choices(events, weights)[0]
        act(member)
        if member:
            member.post()

    def _join(self, _):
        self._joins -= 1
        member = Member(self._make(next(self._numbers)), self._rng)
        self.members.append(member)
        self.everyone.append(member.searcher)
        self._board.join(member, leads=True)

    def _kill(self, _):
        self._deaths -= 1
        self._board.leave(self.members.pop(self._rng.randrange(len(self.members))))
        self._joins += not self.members or self._rng.random() < 0.5

    def _reply(self, _):
        self._board.receive(self, self._replies.popleft())

    def _deliver(self, member):
        best, mail = member.outgoing.popleft()
        if best:
            self.overseer.record(*best)
        self._board.receive(member, mail)
