"""One searcher's side of the protocol: helper to one master, and master to its own helpers.

Events come in through the public methods, and messages go out through `outbox`. Each neighbour is
known by the number of the edge to it. An edge delivers in order, and may vanish at any moment.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from math import inf
from random import Random
from typing import Any

from nagnet.problem import Problem, Record
from nagnet.search import frontier, policies
from nagnet.search.episodes import Episode, Loan, Outcome, Race
from nagnet.search.incumbent import Incumbent, InvalidSolutionError
from nagnet.search.messages import (
    Abort,
    Assign,
    Found,
    Idle,
    Message,
    Path,
    Piece,
    Progress,
    Proof,
    Reclaim,
    Return,
    Rules,
)
from nagnet.search.walk import Ancestors, Walk

TICK_SECONDS = 0.1  # how often a driver calls `tick`
PATIENCE_TICKS = 60  # how long a master with nothing to do waits for a silent helper
TICKS_PER_FRONTIER = 5
FRONTIER_PIECES = 64
SLICES_BEFORE_STOPGAP = 3


class Searcher:
    def __init__(
        self,
        problem: Problem[Any, Any],
        instance: Any,
        rules: Rules,
        number: int = 0,
    ) -> None:
        self.incumbent = Incumbent(problem, instance, rules.gap)
        self.walk = Walk(problem, problem.root(instance), self.incumbent)
        self.outbox: list[tuple[int, Message]] = []
        self.distrusted: list[tuple[int, str]] = []  # edges that were cut, and why
        self.slices = 0
        self.solutions_found = 0

        self._rules = rules
        self._problem = problem
        self._records = [Record()] * len(problem.transforms())
        self._nearby = policies.NearbySibling()
        self._split: policies.SplitPolicy = (
            self._nearby if rules.strategy == "auto" else policies.highest_sibling
        )
        self._allowance = policies.NagAllowance()
        self._rng = Random(f"{rules.seed}/{number}")
        self._ticks = 0
        self._patience = PATIENCE_TICKS

        self._master: int | None = None
        self._job: Assign | None = None
        self._job_ends_at = inf  # in slices
        self._backlog: list[Piece] = []
        self._conceded = -inf  # the most that a helper's proof has left unexamined
        self._owes_piece = False
        self._slices_with_nothing_to_lend = 0

        self._helpers: list[int] = []
        self._idle: list[int] = []
        self._episodes: dict[int, Episode] = {}
        self._episodes_begun = 0
        self._outcomes: Counter[Outcome] = Counter()

    @property
    def has_work(self) -> bool:
        return bool(self.walk.stack or self._backlog)

    @property
    def in_episode(self) -> bool:
        return self._job is not None

    def outcomes(self) -> Counter[Outcome]:
        """How this master's episodes ended, counting those under way as if they ended now."""
        return self._outcomes + Counter(e.outcome(proved=False) for e in self._episodes.values())

    # Events

    def link(self, edge: int, to_master: bool) -> None:
        if to_master:
            if self._master is not None:
                self.unlink(self._master)
            self._master = edge
            self._send(edge, Idle())
        else:
            self._helpers.append(edge)
        if self.incumbent.solution is not None:
            self._send(edge, Found(self.incumbent.solution))

    def unlink(self, edge: int) -> None:
        if edge == self._master:
            self._master = None
            self._end_job()
        elif edge in self._helpers:
            self._helpers.remove(edge)
            if edge in self._idle:
                self._idle.remove(edge)
            self._take_back(edge)
            self._settle()

    def receive(self, edge: int, message: Message) -> None:
        if edge != self._master and edge not in self._helpers:
            return
        try:
            improved = self.incumbent.offer(getattr(message, "solution", None))
        except InvalidSolutionError as error:
            self.distrust(edge, f"it sent an invalid solution: {error}")
            return
        if improved:
            self._spread_incumbent(source=edge)
        if edge == self._master:
            self._hear_master(message)
        else:
            self._hear_helper(edge, message, improved)
        self._settle()

    def distrust(self, edge: int, reason: str) -> None:
        self.distrusted.append((edge, reason))
        self.unlink(edge)

    def work(self, keep_going: Callable[[], bool]) -> None:
        """Searches for one slice, which lasts while `keep_going`."""
        self.slices += 1
        self._allowance.earn(len(self._helpers))
        self._slices_with_nothing_to_lend += 1
        self._resume()
        self.walk.advance(keep_going)
        if self.walk.improved:
            self.walk.improved = False
            self.solutions_found += 1
            self._spread_incumbent(source=None)
        if self.slices >= self._job_ends_at and self.has_work and not self._loans():
            self._report(with_frontier=True)
            self._end_job()
        self._settle()

    def tick(self) -> None:
        """Reports to the master, and stops waiting for helpers that have fallen silent."""
        self._ticks += 1
        self._report(with_frontier=self._ticks % TICKS_PER_FRONTIER == 0)
        if self.has_work:
            return
        for edge, loan in self._loans():
            loan.silent_ticks += 1
            if loan.silent_ticks > self._patience:
                self._patience *= 2  # its nodes may simply be that slow
                self._send(edge, Abort(loan.number))
                self._take_back(edge)
        self._settle()

    # As a helper

    def _hear_master(self, message: Message) -> None:
        match message:
            case Assign() if self._job is None:
                self._job = message
                self._job_ends_at = self.slices + (message.budget or inf)
                self._backlog = list(message.pieces)
            case Abort(episode) if self._job and self._job.episode == episode:
                self._end_job()
            case Reclaim(episode) if self._job and self._job.episode == episode:
                self._owes_piece = True
                if (
                    self.slices and not self.walk.nodes
                ):  # still warming up, so the master is quicker
                    self._end_job()

    def _resume(self) -> None:
        if self._job and self._backlog and not self.walk.stack:
            self.walk.start(self._backlog.pop(), self._job.seed, self._job.transform)
            self._slices_with_nothing_to_lend = 0

    def _end_job(self) -> None:
        if self._job is None:
            return
        for edge in list(self._episodes):
            self._abort(edge)
        self._job, self._job_ends_at, self._owes_piece = None, inf, False
        self._backlog = []
        self.walk.stack = []
        self._send(self._master, Idle())

    def _report(self, with_frontier: bool) -> None:
        if self._job is None or self._job.seed is not None:
            return  # a master has no use for a race's progress
        walk, loans = self.walk, [loan for _, loan in self._loans()]
        conceded = max(self._conceded, self.incumbent.cutoff)
        waiting = [piece.bound for piece in self._backlog] + [loan.bound for loan in loans]
        bound = max(conceded, walk.bound(), *waiting)
        share = walk.open_share() + sum(loan.open_share for loan in loans)
        share += sum(walk.share(piece.place) for piece in self._backlog)
        progress = Progress(self._job.episode, bound, share, conceded)
        if with_frontier:
            lent = [loan.left or frontier.pack(frontier.steps_of([loan.piece])) for loan in loans]
            progress.left = frontier.pack(
                [*frontier.steps_of(self._backlog), *walk.frontier()], lent
            )
            progress.solution = self.incumbent.solution
        self._send(self._master, progress)

    def _spread_incumbent(self, source: int | None) -> None:
        solution, job = self.incumbent.solution, self._job
        for edge in self._helpers:
            if edge != source:
                self._send(edge, Found(solution))
        if source != self._master:
            self._send(self._master, Found(solution, job.episode if job else None))
            if job and job.seed is not None and self._rules.after_solve == "abandon":
                self._end_job()

    # As a master

    def _hear_helper(self, edge: int, message: Message, improved: bool) -> None:
        if isinstance(message, Idle):
            self._take_back(edge)
            if edge not in self._idle:
                self._idle.append(edge)
            return
        episode = self._episodes.get(edge)
        if episode is None or episode.number != getattr(message, "episode", None):
            return  # about an ended episode, so only its solution counted
        episode.solved |= improved
        if isinstance(message, Proof):
            self._conceded = max(self._conceded, message.conceded)
            self._end_episode(edge, proved=True)
            if isinstance(episode, Race):
                self.walk.close(episode.depth)
                self._drop_pieces_below(episode.piece.path)
        elif isinstance(episode, Loan):
            episode.silent_ticks = 0
            if isinstance(message, Return):
                episode.reclaimed = False
                self._backlog.append(message.piece)
            elif isinstance(message, Progress):
                self._conceded = max(self._conceded, message.conceded)
                episode.bound = min(episode.bound, message.bound)
                episode.open_share = message.open_share
                if message.left is not None:
                    episode.left = message.left

    def _settle(self) -> None:
        """Draws the consequences of any event."""
        if self._job is None:
            return
        stack, cutoff = self.walk.stack, self.incumbent.cutoff
        self._backlog = [piece for piece in self._backlog if piece.bound > cutoff]
        for edge, episode in list(self._episodes.items()):
            if isinstance(episode, Race):
                if episode.depth >= len(stack) or stack[episode.depth] is not episode.frame:
                    self._abort(edge)
            elif isinstance(episode, Loan) and episode.bound <= cutoff:
                self._abort(edge)

        if self.has_work:
            self._share_work(self._job)
        elif self._episodes:
            for edge, loan in self._loans():
                if not loan.reclaimed:
                    loan.reclaimed = True
                    self._send(edge, Reclaim(loan.number))
        else:
            conceded = max(self._conceded, cutoff)
            self._send(self._master, Proof(self._job.episode, conceded, self.incumbent.solution))
            self._end_job()

    def _share_work(self, job: Assign) -> None:
        self._resume()
        if self._owes_piece and (piece := self._spare_piece()):
            self._owes_piece = False
            self._send(self._master, Return(job.episode, piece))
            self._report(with_frontier=True)
        while self._idle and self._employ(self._idle[0]):
            self._idle.pop(0)
        for edge, episode in list(self._episodes.items()):
            if isinstance(episode, Race) and episode.stopgap and self._can_lend():
                self._abort(edge)

    def _employ(self, edge: int) -> bool:
        strategy = self._rules.strategy
        if strategy == "nag":
            self._race(edge)
        elif strategy == "auto" and (budget := self._allowance.take_race()):
            self._race(edge, budget)
        elif piece := self._spare_piece():
            self._lend(edge, piece, self._allowance.loan_budget() if strategy == "auto" else None)
        elif strategy == "auto" and self._slices_with_nothing_to_lend >= SLICES_BEFORE_STOPGAP:
            self._race(edge, stopgap=True)
        else:
            return False
        return True

    def _race(self, edge: int, budget: int | None = None, stopgap: bool = False) -> None:
        ancestors = Ancestors(self.walk)
        depth = ancestors.position(self._problem.nagpoint(ancestors, self._rng))
        transform = self._problem.choose_transform(tuple(self._records), self._rng)
        if transform not in range(len(self._records)):
            raise ValueError(f"choose_transform must return an index, not {transform!r}")
        race = Race(
            number=self._episodes_begun,
            piece=self.walk.piece_at(depth),
            depth=depth,
            frame=self.walk.stack[depth],
            transform=int(transform),
            stopgap=stopgap,
        )
        self._begin(edge, race, self._rng.getrandbits(63), budget, race.transform)

    def _lend(self, edge: int, piece: Piece, budget: int | None) -> None:
        loan = Loan(
            number=self._episodes_begun,
            piece=piece,
            bound=piece.bound,
            open_share=self.walk.share(piece.place),
            lent_at=self.slices,
        )
        self._begin(edge, loan, None, budget)

    def _begin(
        self, edge: int, episode: Episode, seed: int | None, budget: int | None, transform: int = 0
    ) -> None:
        self._episodes_begun += 1
        self._episodes[edge] = episode
        solution = self.incumbent.solution
        self._send(edge, Assign(episode.number, [episode.piece], solution, seed, budget, transform))

    def _can_lend(self) -> bool:
        return bool(self._backlog) or next(self.walk.open_depths(), None) is not None

    def _spare_piece(self) -> Piece | None:
        """Removes from this searcher's work the piece that it can best do without."""
        piece = None
        if self._backlog:
            piece = max(self._backlog, key=lambda piece: self.walk.share(piece.place))
            self._backlog.remove(piece)
        while piece is None and (depth := self._split(self._forks())) is not None:
            piece = self.walk.detach_child(depth)
        if piece:
            self._slices_with_nothing_to_lend = 0
        return piece

    def _forks(self) -> Iterator[tuple[int, float]]:
        walk = self.walk
        for depth in walk.open_depths():
            yield (
                depth,
                (walk.nodes - walk.stack[depth].started_at) * self.slices / (walk.nodes or 1),
            )

    def _drop_pieces_below(self, path: Path) -> None:
        self._backlog = [piece for piece in self._backlog if piece.path[: len(path)] != path]
        for edge, loan in self._loans():
            if loan.piece.path[: len(path)] == path:
                self._abort(edge)

    def _take_back(self, edge: int) -> None:
        """Ends a helper's episode, if it has one, without a proof."""
        episode = self._episodes.get(edge)
        if isinstance(episode, Loan):
            self._backlog += frontier.unpack(episode.left) if episode.left else [episode.piece]
        if episode:
            self._end_episode(edge, proved=False)

    def _abort(self, edge: int) -> None:
        self._send(edge, Abort(self._episodes[edge].number))
        self._end_episode(edge, proved=False)

    def _end_episode(self, edge: int, proved: bool) -> None:
        episode = self._episodes.pop(edge)
        self._outcomes[episode.outcome(proved)] += 1
        if isinstance(episode, Loan) and proved:
            self._nearby.settle(self.slices - episode.lent_at)
        if isinstance(episode, Race) and not episode.stopgap:
            won, (races, wins) = episode.solved or proved, self._records[episode.transform]
            self._allowance.settle(won)
            self._records[episode.transform] = Record(races + 1, wins + won)

    def _loans(self) -> list[tuple[int, Loan]]:
        return [(edge, loan) for edge, loan in self._episodes.items() if isinstance(loan, Loan)]

    def _send(self, edge: int | None, message: Message) -> None:
        if edge is not None:
            self.outbox.append((edge, message))
