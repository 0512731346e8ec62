"""One searcher's side of the protocol: helper to one master, and master to its own `Team`.

    state      event                          next state   sends
    IDLE       Assign                         SEARCHING
    SEARCHING  runs out, with loans out       WAITING      Reclaim to helpers, Want to its master
    SEARCHING  runs out, with none out        IDLE         Proof, Idle
    SEARCHING  spends its budget, no loans    IDLE         Progress unless it is a race; Idle
    SEARCHING  a race's solve, with `abandon` IDLE         Found, Idle
    SEARCHING  urgent Reclaim, no node yet    IDLE         Idle
    SEARCHING  Reclaim                        SEARCHING    Return, once it can spare a piece
    SEARCHING  a dispatcher runs short        WAITING      Reclaim to helpers
    WAITING    Return, Assign, a lost helper  SEARCHING
    WAITING    the last loan's Proof          IDLE         Proof, Idle
    any        Abort, a lost master           IDLE         Abort to helpers, Idle
    any        a better solution              the same     Found to every other neighbour
    any        a finding that is news         the same     Finding to every other neighbour
    any        a round of gossip              the same     Gossip to every neighbour
    any        output, its own or a helper's  the same     Output to its master
    any        many listed solutions in hand  the same     Progress; a race is given up instead

Invariant: every open subtree of the episode is in the walk, the backlog or a loan. invariants.py
asserts it.

Events come in through the public methods, and messages go out through `outbox`. Each neighbour is
known by the number of the edge to it. An edge delivers in order, and may vanish at any moment.

Work moves either way along an edge, to whoever asks: see narrow.py and wide.py. It moves in
`share_work`, which a driver calls once it has read all the mail, so that the shares are fair.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from enum import Enum, auto
from functools import partial
from math import inf
from random import Random
from typing import Any

from nagnet.problem import Problem
from nagnet.search import frontier, narrow, trading, wide
from nagnet.search.agenda import Agenda
from nagnet.search.backlog import Backlog
from nagnet.search.best_first import BestFirstAgenda, goes_best_first
from nagnet.search.episodes import Outcome
from nagnet.search.findings import Findings, byte_strings
from nagnet.search.gossip import new_gossip
from nagnet.search.incumbent import Incumbent, InvalidSolutionError
from nagnet.search.job import Job
from nagnet.search.listing import Listing, packer
from nagnet.search.messages import (
    Abort,
    Acknowledged,
    Assign,
    Finding,
    Found,
    Gossip,
    Headcount,
    Idle,
    Message,
    Output,
    Piece,
    Progress,
    Proof,
    Reclaim,
    Rules,
)
from nagnet.search.pace import Pace
from nagnet.search.shares import Shares, summed
from nagnet.search.team import Team
from nagnet.search.tracking_walk import TrackingWalk, needs_tracking
from nagnet.search.walk import Walk

TICK_SECONDS = 0.1  # how often a driver calls `tick`
FRONTIER_BYTES = 20_000  # a larger frontier is sent less often than every tick
MOST_TICKS_PER_FRONTIER = 10


class SearcherState(Enum):
    IDLE = auto()  # it has no episode
    SEARCHING = auto()
    WAITING = auto()  # all that is left of its episode is on loan, or in a dispatcher's backlog


class Searcher:
    def __init__(
        self, problem: Problem[Any, Any], instance: Any, root: Any, rules: Rules, number: int = 0
    ) -> None:
        self.incumbent = Incumbent(problem, instance, rules)
        self.incumbent.on_better = partial(problem.note_incumbent, root)
        self.walk = self._new_walk(problem, root)
        self._listing = self.walk.listing = Listing(packer(problem, instance, rules.listing))
        self.outbox: list[tuple[int, Message]] = []
        self.distrusted: list[tuple[int, str]] = []  # edges that were cut, and why
        self.solutions_found = 0
        self._rules = rules
        self._problem, self._root = problem, root
        self._findings = Findings(problem, root)
        self._new_output = partial(problem.new_output, root)
        self._is_best_first = goes_best_first(problem, rules)
        self._agenda = (
            BestFirstAgenda(self.walk, self.incumbent, problem.dive_slices)
            if self._is_best_first
            else Agenda(self.walk, self.incumbent, Backlog())
        )
        parts, rng = (self.incumbent, self.walk, self._agenda), Random(f"{rules.seed}/{number}")
        self._team = Team(problem, rules, rng, parts, self._send)
        self._master: int | None = None
        self._heads_run = False
        self._job: Job | None = None
        self._headcount = 1  # as the master knows it
        self._has_shared = True  # since the last event

    @property
    def state(self) -> SearcherState:
        if self._job is None:
            return SearcherState.IDLE
        return SearcherState.SEARCHING if self.has_work else SearcherState.WAITING

    @property
    def has_work(self) -> bool:
        """A dispatcher may have a backlog, and yet none. So may one that waits for its caller."""
        return self._agenda.is_walking and not (self._listing.pack and self._listing.is_full)

    @property
    def job(self) -> Job | None:
        return self._job

    @property
    def slices(self) -> int:
        return self._agenda.slices

    def _new_walk(self, problem: Problem[Any, Any], root: Any) -> Walk:
        return (TrackingWalk if needs_tracking(problem) else Walk)(problem, root, self.incumbent)

    @property
    def pace(self) -> Pace:
        return self._agenda.pace

    def outcomes(self) -> Counter[Outcome]:
        return self._team.outcomes()

    # Events

    def link(self, edge: int, to_master: bool, to_overseer: bool = False) -> None:
        if to_master:
            self._heads_run = to_overseer
            if self._master is not None:
                self.unlink(self._master)
            self._master, self._headcount = edge, 1
            self._send(edge, Idle())
        else:
            self._team.resize(edge, 1)
        self._count_heads()
        for kept in self.incumbent.kept:
            self._send(edge, Found(kept.sent))
        for finding in self._findings.known:
            self._send(edge, finding)
        if not to_overseer and (gossip := new_gossip(self._problem, self._root, in_full=True)):
            self._send(edge, Gossip(gossip))

    def unlink(self, edge: int) -> None:
        if edge == self._master:
            self._master = None
            self._listing.note_master_lost()
            self._end_job()
            self._settle()
        elif edge in self._team.sizes:
            self._team.dismiss(edge)
            self._settle()

    def receive(self, edge: int, message: Message) -> None:
        if edge != self._master and edge not in self._team.sizes:
            return
        if isinstance(message, Gossip):
            has_others = len(self._team.sizes) > self._heads_run
            self._problem.merge_gossip(self._root, message.data, has_others)
            self._team.ramp_up.note_news(is_gossip=True)
            return
        improved = False
        for sent in (getattr(message, "solution", None), *getattr(message, "runners_up", ())):
            try:
                is_kept = self.incumbent.receive(sent)
            except InvalidSolutionError as error:
                self.distrust(edge, f"it sent an invalid solution: {error}")
                return
            if is_kept:
                improved = True
                self._spread_incumbent(source=edge)
        if isinstance(message, Finding):
            self._spread_findings(self._findings.adopt([message.data]), source=edge)
        elif edge == self._master:
            self._hear_master(message)
        elif isinstance(message, Output):
            self._send(self._master, message)
        else:
            report = getattr(message, "progress", message)
            self._listing.note_received(edge, getattr(report, "solutions", []))
            self._team.hear(edge, message, improved)
        self._settle()

    def distrust(self, edge: int, reason: str) -> None:
        self.distrusted.append((edge, reason))
        self.unlink(edge)

    def work(self, keep_going: Callable[[], bool]) -> None:
        """Searches for one slice, which lasts while `keep_going`."""
        self._team.allowance.earn(len(self._team.sizes))
        if self._listing.pack:
            keep_going = partial(self._listing.has_room_and, keep_going)
        self._agenda.work(keep_going, may_jump=not self._team.races)
        self._team.ramp_up.note_slice(self.walk.nodes > 0 or len(self.walk.stack) > 1, self.pace)
        if self.walk.improved:
            self.walk.improved = False
            self.solutions_found += 1
            self._spread_incumbent(source=None)
        self._spread_findings(self._findings.take_new(), source=None)
        for data in byte_strings("new_output", self._new_output()):
            self._send(self._master, Output(data))
        job = self._job
        if job and self.slices >= job.ends_at and self._agenda.has_work and not self._team.loans:
            self._report(job, with_frontier=True)
            self._end_job()
        self._settle()

    def share_work(self) -> None:
        """Starts on a piece if it has none in hand, and serves whoever has asked for work."""
        job, team, agenda = self._job, self._team, self._agenda
        if job is None or self._has_shared:
            return
        self._has_shared = True
        if team.is_wide(job.order):
            wide.share_work(job, team, agenda)
        else:
            narrow.share_work(job, team, agenda)
            if job.has_returned:  # the last frontier holds those, which a loss would search twice
                self._report(job, with_frontier=job.ticks_to_frontier <= 2)
        if self.incumbent.counts:
            team.abort_useless()  # a loan may have been taken from under a race

    def gossip(self) -> None:
        """Tells the neighbours what the plugin has learnt since the last round."""
        edges = list(self._team.sizes)
        if self._master is not None and not self._heads_run:  # the overseer runs no plugin
            edges.append(self._master)
        if edges and (gossip := new_gossip(self._problem, self._root, in_full=False)):
            self.outbox += [(edge, Gossip(gossip)) for edge in edges]

    def report_all(self) -> None:
        """The run may be about to stop."""
        if self._job:
            self._report(self._job, with_frontier=True)

    def tick(self) -> None:
        """Reports to the master, and stops waiting for helpers that have fallen silent."""
        if job := self._job:
            if self._is_best_first:
                trading.trade(job, self._team, self._agenda)
            job.ticks_to_frontier -= 1
            self._report(job, with_frontier=job.ticks_to_frontier <= 0)
        if self._job and not self._agenda.is_walking:
            self._team.lose_patience()
            self._settle()

    # As a helper

    def _hear_master(self, message: Message) -> None:
        if isinstance(message, Acknowledged):
            self._listing.note_acknowledged(message.weight, message.room)
        if isinstance(message, Assign) and not message.heads_run:
            self._note_team(message.rank, message.searchers)
            self.walk.shares, self._listing.room = Shares(message.first_share), message.room
        if (job := self._job) is None:
            if isinstance(message, Assign) and not message.extends:
                self._begin_job(message)
            return
        match message:
            case Assign(episode) if episode == job.order.episode:
                job.extend(message)
                job.fed_at = self._team.returns + self.slices
                self._take_on(message.pieces)
            case Abort(episode) if episode == job.order.episode:
                self._end_job()
            case Reclaim(episode, urgent) if episode == job.order.episode:
                job.owes_piece = True
                # A master that has run out is quicker than a helper that is still warming up.
                if urgent and self.slices and not self.walk.nodes:
                    self._end_job()

    def _begin_job(self, order: Assign) -> None:
        # They go back to the overseer too, since a checkpoint does not keep their topics.
        self._spread_findings(self._findings.adopt(order.findings), source=None)
        self._job = Job(
            order,
            seed=self._rules.seed if order.heads_run and self._rules.reorder else order.seed,
            ends_at=self.slices + (order.budget or inf),
            tell_master=partial(self._send, self._master),
            exact_progress=partial(self._progress, True) if self.incumbent.counts else None,
            received=len(order.pieces),
            spare_above=order.spare,
            began_at=self.slices,
        )
        self.walk.total = self._team.total = 0
        self.walk.deepen_to(order.threshold)
        self._take_on(self._job.first_pieces())

    def _take_on(self, pieces: list[Piece]) -> None:
        self._agenda.add(pieces)

    def _note_team(self, rank: int, searchers: int) -> None:
        team, searchers = self._team, max(searchers, rank + 1)
        if (team.rank, team.searchers) != (rank, searchers):
            team.rank, team.searchers = rank, searchers
            self._problem.note_team(self._root, rank, searchers)

    def _count_heads(self) -> None:
        if self._heads_run:
            self._note_team(0, self._team.size)
        if self._headcount != self._team.size:
            self._headcount = self._team.size
            self._send(self._master, Headcount(self._headcount))

    def _end_job(self) -> None:
        if self._job:
            self._job = None
            self._team.abort_all()
            self._agenda.clear()
            self._listing.clear()
            self._send(self._master, Idle())

    def _report(self, job: Job, with_frontier: bool) -> None:
        job.has_returned = False
        if not job.is_race:  # a master has no use for a race's progress
            self._send(self._master, self._progress(with_frontier))
            if self._listing.pack:
                self._team.abort_useless()  # some of a raced node's solutions may have gone

    def _progress(self, with_frontier: bool) -> Progress:
        job, loans, conceded = self._job, self._team.loans.values(), self._conceded()
        assert job
        samples = self._team.fork_samples()
        if job.order.heads_run:
            self.walk.shares = Shares.judged_from(samples)
        open_bound = max([self._agenda.bound(), *(loan.bound for loan in loans)])
        progress = Progress(
            episode=job.order.episode,
            bound=max(conceded, self.walk.deferred, open_bound),
            open_share=self._agenda.open_share(with_frontier)
            + sum(loan.open_share for loan in loans),
            conceded=conceded,
            received=job.received,
            spare=narrow.spare_beside(None, job, self._team, self._agenda),
            deferred=self.walk.deferred,
            forks=summed(samples),
        )
        if job.order.heads_run and self._is_best_first and self.walk.nodes:
            by_gap = job.open_share_by_gap(open_bound, self.incumbent.cutoff)
            if by_gap > progress.open_share:
                progress.open_share, progress.is_rough = by_gap, True
        if with_frontier:
            progress.left = frontier.pack(self._agenda.steps(), [loan.packed() for loan in loans])
            progress.solution, progress.total = self.incumbent.sent, self._total()
            progress.solutions = self._listing.take()
            ticks = 1 + len(progress.left) // FRONTIER_BYTES
            job.ticks_to_frontier = min(ticks, MOST_TICKS_PER_FRONTIER)
        return progress

    def _total(self) -> str:
        lent = sum(loan.total for loan in self._team.loans.values())
        return str(self.walk.total + self._team.total + lent)

    def _conceded(self) -> float:
        return max(self._team.conceded, self.incumbent.cutoff)

    def _spread_incumbent(self, source: int | None) -> None:
        assert self.incumbent.latest
        self._team.ramp_up.note_news(is_gossip=False)
        solution, job = self.incumbent.latest.sent, self._job
        for edge in self._team.sizes:
            if edge != source:
                self._send(edge, Found(solution))
        if source != self._master:
            self._send(self._master, Found(solution, job.order.episode if job else None))
            if job:
                job.has_paid = True
            if job and job.is_race and self._rules.after_solve == "abandon":
                self._end_job()

    def _spread_findings(self, findings: Iterable[Finding], source: int | None) -> None:
        for finding in findings:
            for edge in (self._master, *self._team.sizes):
                if edge != source:
                    self._send(edge, finding)

    def _settle(self) -> None:
        """Draws the consequences of any event."""
        self._has_shared = False
        self._count_heads()
        if self._job:
            self._settle_job(self._job)
        if self._listing.pack:
            self._pass_on_solutions()

    def _pass_on_solutions(self) -> None:
        self._listing.searchers = self._team.size
        if self._job and self._listing.is_due:
            if self._job.is_race:  # its solutions count only once it has won
                self._end_job()
            else:
                self._report(self._job, with_frontier=True)
        for edge, weight in self._listing.take_acknowledgements():
            if edge in self._team.sizes:
                self._send(edge, Acknowledged(weight, self._listing.room))

    def _settle_job(self, job: Job) -> None:
        agenda, team = self._agenda, self._team
        agenda.queue_bytes = job.order.queue_bytes / team.size
        agenda.prune()
        team.abort_useless()
        if not (agenda.has_work or team.loans):
            proof = Proof(job.order.episode, self._conceded(), self.incumbent.sent, job.received)
            proof.deferred, proof.total = self.walk.deferred, self._total()
            proof.solutions, job.has_paid = self._listing.take(), True
            job.tell_master(proof)
            self._end_job()

    def _send(self, edge: int | None, message: Message) -> None:
        if edge is not None:
            self.outbox.append((edge, message))
