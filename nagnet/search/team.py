"""A searcher as a master: its helpers, and their episodes. Each helper is in one of these states.

    state   event                              next state  what becomes of its subtrees
    none    it is linked                       FREE
    HUNGRY  the master has a piece to lend     LOAN        they leave the master's agenda
    HUNGRY  the master starts a race           RACE        the master keeps searching them
    LOAN    Want                               LOAN        more are added when there are any
    LOAN    Return                             LOAN        those rejoin the agenda
    LOAN    Progress                           LOAN        those that it has closed are dropped
    LOAN    Proof                              FREE        closed, less any still on their way
    LOAN    its bound falls to the cutoff      FREE        closed; it is sent Abort
    LOAN    silence while the master waits     FREE        what is left rejoins the agenda
    RACE    Proof                              FREE        closed in the master's walk too
    RACE    the master leaves the raced node   FREE        closed already; it is sent Abort
    RACE    a stopgap, and now a piece to lend FREE        still the master's; it is sent Abort
    any     Idle                               HUNGRY      what is left of a loan rejoins the agenda
    any     its edge is lost                   none        the same

Invariant: a helper has at most one episode, and the node of each race is on the master's stack. A
message about any other episode closes nothing.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import takewhile
from math import inf
from random import Random
from typing import Any

from nagnet.optional_hooks import Record
from nagnet.problem import Problem
from nagnet.search import policies
from nagnet.search.agenda import Agenda
from nagnet.search.best_first import goes_best_first
from nagnet.search.episodes import Episode, Loan, Outcome, Race
from nagnet.search.hooks import chosen_nagpoint, chosen_transform, has_transform, transforms_of
from nagnet.search.incumbent import Incumbent
from nagnet.search.messages import (
    Abort,
    Assign,
    ForkSample,
    Headcount,
    Idle,
    Message,
    Path,
    Piece,
    Progress,
    Proof,
    Reclaim,
    Return,
    Rules,
    Total,
    Want,
    WorkEstimate,
    total_of,
)
from nagnet.search.ramp_up import RampUp
from nagnet.search.walk import Ancestors, Walk

PATIENCE_TICKS = 60  # how long a master with nothing to do waits for a silent helper
SLICES_BEFORE_STOPGAP = 3


class Team:
    """A dispatcher hears thousands of messages a second, so none costs a pass over the loans."""

    def __init__(
        self,
        problem: Problem[Any, Any],
        rules: Rules,
        rng: Random,
        parts: tuple[Incumbent, Walk, Agenda],
        send: Callable[[int, Message], None],
    ) -> None:
        self.sizes: dict[int, int] = {}  # the searchers at and below each helper
        self.size = 1  # all of those, and this one
        self.rank, self.searchers = 0, 1  # of this one in the whole run, and of that run
        self.loans: dict[int, Loan] = {}
        self.races: dict[int, Race] = {}
        self.conceded = -inf  # the most that a helper's proof has left unexamined
        self.total: Total = 0  # of a count, in the loans that have ended
        self.returns = 0  # that its helpers have made
        self.hungry: dict[int, None] = {}  # helpers that are idle, or want more; oldest first
        self.allowance = policies.NagAllowance(rules.nag_share)
        self.ramp_up = RampUp()
        self._problem = problem
        self._strategy = rules.strategy
        self._is_best_first = goes_best_first(problem, rules)
        self._rng = rng
        self._incumbent, self._walk, self._agenda = parts
        self._send = send
        self._mixes_in_races = rules.strategy == "auto" and has_transform(problem)
        self._records = [Record()] * len(transforms_of(problem))
        self._nearby = policies.NearbySiblingPolicy()
        self._patience = PATIENCE_TICKS
        self._unreclaimed: dict[int, None] = {}  # the loans that no Reclaim is out for
        self._loans_checked_at = -inf  # the cutoff at which each was last known to be of use
        self._episodes_begun = 0
        self._fork_samples: dict[int, ForkSample] = {}
        self._outcomes: Counter[Outcome] = Counter()

    def outcomes(self) -> Counter[Outcome]:
        """How the episodes ended, counting those under way as if they ended now."""
        return self._outcomes.copy()

    def resize(self, edge: int, searchers: int) -> None:
        self.size += searchers - self.sizes.get(edge, 0)
        self.sizes[edge] = searchers

    def hear(self, edge: int, message: Message, improved: bool) -> None:
        match message:
            case Idle():
                self._take_back(edge)
                self.hungry[edge] = None
            case Headcount(searchers):
                self.resize(edge, searchers)
        episode = self._episode_of(edge)
        if episode is None or episode.number != getattr(message, "episode", None):
            return  # about an ended episode, so only its solution counted
        if improved:
            self._note_outcome(episode, "solve")
        match episode, message:
            case Race() as race, Proof() as proof if self._is_of_use(race):
                self._accept_proof(edge, proof)
                self._walk.close_by_proof(race.depth, proof)
                self._drop_below(race.path)
            case Loan() as loan, Proof() as proof:
                self._accept_proof(edge, proof)
                self._agenda.add(loan.pieces_after(proof.received))
                self.total += total_of(proof.total)
                self._walk.listing.add_lent(proof.solutions)
            case Loan() as loan, _:
                self._hear_borrower(edge, loan, message)

    def _episode_of(self, edge: int) -> Episode | None:
        return self.loans.get(edge) or self.races.get(edge)

    def _accept_proof(self, edge: int, proof: Proof) -> None:
        self._concede(proof)
        self._end_episode(edge, proved=True)

    def _concede(self, report: Proof | Progress) -> None:
        self.conceded = max(self.conceded, report.conceded)
        self._walk.deferred = max(self._walk.deferred, report.deferred)

    def _hear_borrower(self, edge: int, loan: Loan, message: Message) -> None:
        loan.silent_ticks = 0
        match message:
            case Want():
                loan.note_spare(message.spare, message.received)
                self.hungry[edge] = None
            case Return():
                self.returns += 1
                if message.ends_want:
                    self.hungry.pop(edge, None)
                loan.reclaimed, self._unreclaimed[edge] = False, None
                loan.note_spare(message.spare, message.received)
                self._agenda.add(message.pieces)
                loan.open_share = max(0, loan.open_share - self._share_of(message.pieces))
                if message.progress:
                    self._note_progress(edge, loan, message.progress)
            case Progress():
                self._concede(message)
                self._note_progress(edge, loan, message)
                if loan.bound <= self._incumbent.cutoff:
                    self._abort(edge)

    def _note_progress(self, edge: int, loan: Loan, progress: Progress) -> None:
        on_the_way = self._share_of(loan.pieces_after(progress.received))
        loan.open_share, self._fork_samples[edge] = progress.open_share + on_the_way, progress.forks
        loan.note_progress(progress)
        self._walk.listing.add_lent(progress.solutions)

    def check_invariant(self) -> None:
        assert {*self.loans, *self.races, *self.hungry} <= self.sizes.keys(), "a helper is gone"
        assert self.loans.keys().isdisjoint(self.races), "a helper has two episodes"
        assert all(map(self._is_of_use, self.races.values())), "a race outlived its node"

    def _is_of_use(self, race: Race) -> bool:
        stack = self._walk.stack
        is_on_stack = race.depth < len(stack) and stack[race.depth] is race.frame
        return is_on_stack and self._walk.may_be_raced(race.frame)

    def dismiss(self, edge: int) -> None:
        self._take_back(edge)
        self.size -= self.sizes.pop(edge)
        self.hungry.pop(edge, None)
        self._fork_samples.pop(edge, None)

    def abort_all(self) -> None:
        for edge in [*self.loans, *self.races]:
            self._abort(edge)

    def abort_useless(self) -> None:
        for edge, race in list(self.races.items()):
            if not self._is_of_use(race) or (race.stopgap and self._agenda.best_spare()):
                self._abort(edge)
        if self._loans_checked_at != (cutoff := self._incumbent.cutoff):
            self._loans_checked_at = cutoff
            for edge in [edge for edge, loan in self.loans.items() if loan.bound <= cutoff]:
                self._abort(edge)

    def lose_patience(self) -> None:
        """A tick has passed with nothing to do but wait."""
        for edge, loan in list(self.loans.items()):
            loan.silent_ticks += 1
            if loan.silent_ticks > self._patience:
                self._patience *= 2  # its nodes may simply be that slow
                self._send(edge, Abort(loan.number))
                self._take_back(edge)

    def reclaim_from(self, edges: Iterable[int], urgent: bool) -> None:
        for edge in edges:
            if not (loan := self.loans[edge]).reclaimed:
                loan.reclaimed = True
                del self._unreclaimed[edge]
                self._send(edge, Reclaim(loan.number, urgent))

    def reclaim_from_fed(self, urgent: bool) -> None:
        self.reclaim_from([edge for edge in self._unreclaimed if edge not in self.hungry], urgent)

    def is_wide(self, order: Assign) -> bool:
        is_large = order.wide or (
            order.heads_run and policies.is_wide(self._strategy, self.size, self._is_best_first)
        )
        return is_large and not self._agenda.pace.is_slow

    def ramps_up(self, order: Assign) -> bool:
        if order.ramps_up:
            return True
        is_large = order.wide or self.size > policies.FEW_SEARCHERS
        may_open = is_large and order.heads_run and self._mixes_in_races and not self.loans
        has_incumbent = self._incumbent.cutoff > -inf
        return may_open and not (
            self.ramp_up.is_over or self.ramp_up.is_due_to_end(self.size, has_incumbent)
        )

    def race_all(self) -> None:
        for edge in [edge for edge in self.hungry if edge not in self.loans]:
            self._race(edge, wide=True, ramps_up=True)

    def end_ramp_up(self) -> None:
        """Once there is something to lend."""
        racing = [edge for edge, race in self.races.items() if race.ramps_up]
        for edge in racing if racing and self._agenda.best_spare() else ():
            self._abort(edge)

    def may_start_again(self) -> bool:
        """The forks at the top of a tree matter most, and were made before anything was learnt."""
        has_raced = any(race.ramps_up for race in self.races.values())
        is_repeatable = not (self._incumbent.counts or self.loans)
        return has_raced and is_repeatable and self.ramp_up.has_learnt

    def split_policy(self, order: Assign) -> policies.SplitPolicy:
        is_near = self._strategy == "auto" and order.heads_run
        return self._nearby if is_near else policies.highest_sibling

    def race_if_due(self, edge: int, wide: bool) -> bool:
        """Returns whether this hungry helper has been given a race."""
        if edge in self.loans or not self._walk.stack:
            return False
        budget = self.allowance.take_race(self.sizes[edge]) if self._mixes_in_races else None
        if budget or self._strategy == "nag":
            self._race(edge, wide, budget)
        return edge in self.races

    def race_as_stopgap(self, edge: int, wide: bool) -> bool:
        """The same, if there has long been nothing to lend."""
        # A slow first node is often set-up that every searcher needs, and had better do at once.
        slices = SLICES_BEFORE_STOPGAP if self._walk.nodes else 1
        may_race = self._mixes_in_races and self._walk.stack and edge not in self.loans
        if may_race and self._agenda.slices_with_nothing_to_lend >= slices:
            self._race(edge, wide, stopgap=True)
        return edge in self.races

    def _race(
        self,
        edge: int,
        wide: bool,
        budget: int | None = None,
        stopgap: bool = False,
        ramps_up: bool = False,
    ) -> None:
        depth = chosen_nagpoint(self._problem, Ancestors(self._walk), self._rng)
        if self._incumbent.counts:
            if (highest := self._walk.first_depth_to_race()) is None:
                return
            depth = max(depth, highest)
        transform = chosen_transform(self._problem, self._records, self._rng)
        piece, seed = self._walk.piece_at(depth), self._rng.getrandbits(63)
        piece = self._walk.warm(piece, self._walk.stack[depth].state) if piece.path else piece
        races, wins = self._records[transform]
        self._records[transform] = Record(races + 1, wins)
        del self.hungry[edge]
        self.races[edge] = race = Race(
            number=self._begin_episode(),
            path=piece.path,
            depth=depth,
            frame=self._walk.stack[depth],
            transform=transform,
            began_at=self._agenda.slices,
            budget=budget,
            stopgap=stopgap,
            ramps_up=ramps_up,
        )
        order = Assign(
            race.number,
            [piece],
            self._incumbent.sent,
            seed=seed,
            budget=budget,
            transform=race.transform,
            ramps_up=ramps_up,
            wide=wide,
        )
        self._assign(edge, order)

    def lend(self, edge: int, pieces: list[Piece], spare: WorkEstimate | None, wide: bool) -> None:
        solution, budget, extends = None, None, edge in self.loans
        self.hungry.pop(edge, None)
        if not extends:
            self.loans[edge] = Loan(
                number=self._begin_episode(), path=pieces[0].path, lent_at=self._agenda.slices
            )
            solution, self._unreclaimed[edge] = self._incumbent.sent, None
            budget = self.allowance.loan_budget(wide) if self._mixes_in_races else None
        loan = self.loans[edge]
        loan.extend(pieces, self._share_of(pieces))
        order = Assign(
            loan.number, pieces, solution, budget=budget, spare=spare, extends=extends, wide=wide
        )
        self._assign(edge, order)

    def _assign(self, edge: int, order: Assign) -> None:
        """Sends a race or a loan, with what a helper must know of the run for either."""
        order.threshold, order.first_share = self._walk.threshold, self._walk.shares.first
        order.queue_bytes = self._agenda.queue_bytes * self.sizes[edge]
        order.room = self._walk.listing.room
        order.rank, order.searchers = self._rank_of(edge), self.searchers
        self._send(edge, order)

    def _share_of(self, pieces: list[Piece]) -> float:
        return sum(self._walk.shares.below(piece.place) for piece in pieces)

    def fork_samples(self) -> list[ForkSample]:
        return [self._walk.fork_sample(), *self._fork_samples.values()]

    def _rank_of(self, helper: int) -> int:
        earlier = takewhile(lambda edge: edge != helper, self.sizes)
        return self.rank + 1 + sum(self.sizes[edge] for edge in earlier)

    def _begin_episode(self) -> int:
        self._episodes_begun += 1
        self._outcomes["abort"] += 1
        return self._episodes_begun

    def _note_outcome(self, episode: Episode, outcome: Outcome) -> None:
        if episode.outcome != "solve":
            self._outcomes[episode.outcome] -= 1
            self._outcomes[outcome] += 1
            episode.outcome = outcome

    def _drop_below(self, path: Path) -> None:
        self._agenda.drop_below(path)
        for edge, loan in list(self.loans.items()):
            if loan.path[: len(path)] == path:
                self._abort(edge)

    def _take_back(self, edge: int) -> None:
        """Ends a helper's episode, if it has one, without a proof."""
        if loan := self.loans.get(edge):
            try:
                self._agenda.add(loan.remainder())
            except ValueError:
                if self._incumbent.counts:  # which cannot search a part again
                    raise
                self._agenda.add([Piece(loan.path, loan.bound)])
            self.total += loan.total
        if self._episode_of(edge):
            self._end_episode(edge, proved=False)

    def _abort(self, edge: int) -> None:
        self._send(edge, Abort(self._end_episode(edge, proved=False).number))

    def _end_episode(self, edge: int, proved: bool) -> Episode:
        episode = self.loans.pop(edge, None) or self.races.pop(edge)
        self.hungry.pop(edge, None)  # it will say when it is idle
        self._unreclaimed.pop(edge, None)
        if proved:
            self._note_outcome(episode, "prune")
        if isinstance(episode, Race):
            self._score(episode, proved, self.sizes[edge])
        elif proved:
            self._nearby.settle(self._agenda.slices - episode.lent_at)
        return episode

    def _score(self, race: Race, proved: bool, team: int) -> None:
        races, wins = self._records[race.transform]
        self._records[race.transform] = Record(races, wins + (race.outcome != "abort"))
        if race.budget:
            spent = max(1, self._agenda.slices - race.began_at)
            closed = self._agenda.slices_below(race.frame) if proved else 0
            self.allowance.settle(race.budget * team, spent * team, closed, race.outcome == "solve")
