"""Gives a searcher its mail and its clock. It looks at its mail about once a millisecond."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, cast

import msgspec
from msgspec.structs import replace

from nagnet.checked import CHECKED
from nagnet.cluster.run.files import chunks
from nagnet.cluster.searchers.loading import described, make_root, model_digest, rules_of
from nagnet.cluster.searchers.stopwatch import Stopwatch
from nagnet.errors import UsageError
from nagnet.net import messages as wire
from nagnet.problem import Problem
from nagnet.search import messages as search
from nagnet.search.gossip import seconds_to_next_round
from nagnet.search.hooks import search_stats
from nagnet.search.incumbent import InvalidSolutionError, Kept
from nagnet.search.path_codec import PathCodec
from nagnet.search.race_account import RaceAccount, Work
from nagnet.search.searcher import TICK_SECONDS, Searcher, SearcherState

if TYPE_CHECKING:
    from nagnet.game import Game
    from nagnet.minimax.searcher import GameSearcher

SLICE_SECONDS = 0.001
LONGEST_TICK_SECONDS = 2.0
LONGEST_DESCRIPTION_WAIT = 1.0  # a run that is stopped loses what it found in so many seconds
TALLIES_TO_NODE_LIMIT = 50  # so that several searchers do not go far past it

_PATIENCE = {
    SearcherState.SEARCHING: 0,
    SearcherState.WAITING: TICK_SECONDS,
    SearcherState.IDLE: None,
}


def _searcher_and_codec(
    problem: Problem[Any, Any], instance: Any, root: Any, rules: search.Rules, number: int
) -> tuple["Searcher | GameSearcher", Callable[[], Any]]:
    if problem.goal == "minimax":
        from nagnet.minimax.messages import Codec
        from nagnet.minimax.searcher import GameSearcher

        return GameSearcher(cast("Game[Any, Any]", problem), instance, root, rules, number), Codec
    if CHECKED:
        from nagnet.search.invariants import CheckedSearcher

        return CheckedSearcher(problem, instance, root, rules, number), PathCodec
    return Searcher(problem, instance, root, rules, number), PathCodec


class Driver:
    def __init__(
        self,
        send: Callable[..., None],
        clock: Callable[[], float],
        start_up: wire.SearcherStart,
        job: wire.Job,
        problem: Problem[Any, Any],
        instance: Any,
        saved_model: bytes,
    ) -> None:
        self._send = send
        self._clock = clock
        self._start_up = start_up
        self._run = job.run
        self._problem = problem
        self._instance = instance
        rules = rules_of(job)
        self._root = make_root(job, problem, instance, saved_model)
        self.searcher, codec = _searcher_and_codec(
            problem, instance, self._root, rules, start_up.searcher
        )
        self.searcher.walk.replays.clock = clock
        self._keeps_stats = job.stats
        self._stopwatch = Stopwatch(clock, start_up.asked_at, job.traces)
        self._traces = job.traces
        self._replay_seconds_traced = 0.0
        self._races = RaceAccount()
        self._codecs: defaultdict[int, Any] = defaultdict(codec)
        self._letters = self._letter_bytes = 0
        self._overseer: int | None = None  # the edge to it, if this searcher heads the run
        self._for_overseer: list[wire.Mail] = []  # waits for the solutions that it relies on
        self._next_description = 0.0
        self._unshown: list[Kept] = []  # the head's solutions that are yet to go as `Best`
        self.searcher.incumbent.on_kept = self._note_kept
        self._node_limit = rules.node_limit or inf
        self._next_tally = self._node_limit / TALLIES_TO_NODE_LIMIT
        self._tally: wire.Tally | None = None
        self._next_tick = self._next_gossip = 0.0
        self._ready_at = clock()
        if start_up.start:
            self._start_from(search.decode(start_up.start))
        model = problem.decision_model(self._root)
        send(
            *chunks(model if start_up.saves_model else b""),
            wire.ModelDigest(model_digest(job, model)),
        )
        send(wire.Ready(self._run))
        self._stopwatch.switch("idle")
        self._flush(ticked=True)

    def patience(self) -> float | None:
        """How long to wait for mail before the next turn; None for as long as it takes."""
        is_spent = self.searcher.walk.nodes >= self._node_limit
        return None if is_spent else _PATIENCE[self.searcher.state]

    def turn(self) -> None:
        """Answers the mail, and searches for a slice."""
        searcher, clock = self.searcher, self._clock
        self._stopwatch.switch("mail")
        self._share_work()
        self._flush()
        if searcher.has_work and searcher.walk.nodes < self._node_limit:
            self._stopwatch.switch("search")
            self._search_slice()
            self._stopwatch.switch("mail")
            self._share_work()
        if (began := clock()) >= self._next_gossip:
            searcher.gossip()
            self._flush()
            cost = clock() - began
            self._next_gossip = began + seconds_to_next_round(began - self._ready_at, cost)
        if searcher.job and (began := clock()) >= self._next_tick:
            searcher.tick()
            self._share_work()
            self._flush(ticked=True)
            # On a very deep stack a report is slow, and must not crowd out the search.
            pause = min(LONGEST_TICK_SECONDS, max(TICK_SECONDS, 20 * (clock() - began)))
            self._next_tick = clock() + pause
        else:
            self._flush()
        if not searcher.has_work:
            self._stopwatch.switch("idle")

    def _share_work(self) -> None:
        self.searcher.share_work()
        if self._traces:
            self._trace_lap("mail")

    def _trace_lap(self, activity: str) -> None:
        """Any replay came at the end of the lap, as the start of the next piece."""
        replayed = self.searcher.walk.replays.seconds
        self._stopwatch.name_lap(activity, replayed - self._replay_seconds_traced)
        if replayed > self._replay_seconds_traced:
            self._stopwatch.name_lap("replay")
        self._replay_seconds_traced = replayed

    def _search_traced(self, job: Work, keep_going: Callable[[], bool]) -> None:
        walk, is_at_root = self.searcher.walk, self.searcher.walk.depth == 1
        usual = "race" if job.is_race else "search" if job.heads_run else "loan"

        def trace_call() -> bool:
            nonlocal is_at_root
            self._trace_lap(walk.activity or ("root" if is_at_root else usual))
            is_at_root, walk.activity = walk.depth == 1, ""
            return keep_going()

        self.searcher.work(trace_call)
        trace_call()

    def _search_slice(self) -> None:
        searcher, clock, limit = self.searcher, self._clock, self._node_limit
        slice_ends, walk = (began := clock()) + SLICE_SECONDS, searcher.walk
        job, nodes_before = searcher.job, walk.nodes
        assert job
        work = partial(self._search_traced, job) if self._traces else searcher.work
        if limit == inf:
            work(lambda: clock() < slice_ends)
        else:
            work(lambda: clock() < slice_ends and walk.nodes < limit)
        searcher.pace.note_slice(seconds := clock() - began)
        self._races.note_slice(job, int(walk.nodes - nodes_before), seconds)
        if walk.nodes >= min(limit, self._next_tally):
            self._next_tally = walk.nodes + limit / TALLIES_TO_NODE_LIMIT
            searcher.report_all()
            self._flush(ticked=True)

    def _note_kept(self, kept: Kept) -> None:
        if self._overseer is not None:
            self._unshown.append(kept)

    def _start_from(self, found: search.Message) -> None:
        assert isinstance(found, search.Found)
        try:
            self.searcher.incumbent.receive(found.solution)
        except InvalidSolutionError as error:
            raise UsageError(f"the starting solution is invalid: {error}") from None

    def hear(self, message: wire.Message) -> None:
        self._stopwatch.switch("mail")
        match message:
            case wire.Linked(edge, to_master, to_overseer):
                if to_master:
                    self._overseer, self._for_overseer = edge if to_overseer else None, []
                    self._unshown = list(self.searcher.incumbent.kept) if to_overseer else []
                self.searcher.link(edge, to_master, to_overseer)
            case wire.Unlinked(edge):
                self.searcher.unlink(edge)
                self._codecs.pop(edge, None)
            case wire.Mail(edge, payload):
                self._letters += 1
                self._letter_bytes += len(payload)
                try:
                    letter = self._codecs[edge].decode(payload)
                except (msgspec.DecodeError, RecursionError, ValueError) as error:
                    self.searcher.distrust(edge, f"it sent a malformed message: {error}")
                else:
                    self.searcher.receive(edge, letter)

    def _flush(self, ticked: bool = False) -> None:
        """Sends the counts and the incumbent first, since a proof after them may end the run."""
        searcher = self.searcher
        if not (ticked or searcher.outbox or searcher.distrusted or self._for_overseer):
            return
        out: list[wire.Message] = []
        if (tally := self._count()) != self._tally or ticked:
            self._tally = tally
            out.append(
                wire.Tallies(self._run, [replace(tally, spans=self._stopwatch.take_spans())])
            )
        mail = [
            wire.Mail(edge, self._codecs[edge].encode(letter)) for edge, letter in searcher.outbox
        ]
        if self._may_put_off_description():
            self._for_overseer += [each for each in mail if each.edge == self._overseer]
            out += [each for each in mail if each.edge != self._overseer]
        else:
            out += [*self._descriptions(), *self._for_overseer, *mail]
            self._for_overseer = []
        out += [wire.Distrust(edge, reason) for edge, reason in searcher.distrusted]
        searcher.outbox.clear()
        searcher.distrusted.clear()
        if out:
            self._send(*out)

    def _may_put_off_description(self) -> bool:
        """Large solutions can come faster than they are described, and only the last matters."""
        searcher = self.searcher
        is_busy = searcher.job is not None and searcher.walk.nodes < self._node_limit
        return bool(self._unshown) and is_busy and self._clock() < self._next_description

    def _descriptions(self) -> list[wire.Best]:
        if not self._unshown:
            return []
        unshown = self._unshown[-1:] if self.searcher.incumbent.wanted == 1 else self._unshown
        self._stopwatch.switch("describe")
        began, self._unshown = self._clock(), []
        descriptions = [described(self._problem, self._instance, kept) for kept in unshown]
        self._stopwatch.switch("mail")
        if (seconds := self._clock() - began) > SLICE_SECONDS and len(unshown) == 1:
            self._next_description = began + seconds + min(LONGEST_DESCRIPTION_WAIT, 10 * seconds)
        return descriptions

    def _count(self) -> wire.Tally:
        searcher, outcomes = self.searcher, self.searcher.outcomes()
        return wire.Tally(
            searcher=self._start_up.searcher,
            host=self._start_up.host,
            nodes=int(searcher.walk.nodes),
            solutions=searcher.solutions_found,
            abort=outcomes["abort"],
            prune=outcomes["prune"],
            solve=outcomes["solve"],
            took_part=searcher.slices > 0,
            stats=self._stats() if self._keeps_stats else {},
            is_idle=not searcher.has_work,
            slow_slices=searcher.pace.slow_slices,
            slow_seconds=searcher.pace.slow_seconds,
        )

    def _stats(self) -> dict[str, float]:
        replays = self.searcher.walk.replays
        own = self._stopwatch.read() | {
            "mail.messages": self._letters,
            "mail.bytes": self._letter_bytes,
            "replay.pieces": replays.pieces,
            "replay.decisions": replays.decisions,
            "replay.seconds": replays.seconds,
            "search.slices": self.searcher.slices,
        }
        own |= {f"races.{name}": figure for name, figure in self._races.figures().items()}
        if table := self.searcher.walk.table:
            own["search.dominated"] = table.hits
        stats = {f"nagnet.{name}": figure for name, figure in own.items()}
        return stats | search_stats(self._problem, self._root)
