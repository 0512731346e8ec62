"""What the jobs do. Each hands scenarios to the incremental solver, and saves as it goes."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from msgspec.structs import replace

from nagnet import Pool, Progress, Result, RunError
from nagnet_wdp.auction.award import award_of
from nagnet_wdp.auction.scenario import Scenario
from nagnet_wdp.formats.project import ScenarioTerms
from nagnet_wdp.incremental.comparing import usual_beside
from nagnet_wdp.incremental.earlier import Earlier
from nagnet_wdp.incremental.pool import PoolSearchers
from nagnet_wdp.incremental.scenario_searches import FIRST_SECONDS, ScenarioSearches
from nagnet_wdp.incremental.solver import IncrementalSolver
from nagnet_wdp.incremental.steps import rounding_of
from nagnet_wdp.reoptimisation.reoptimiser import FINISHED, Allowance
from nagnet_wdp.results.conclusion import History, Request
from nagnet_wdp.results.saved import SavedResult, Step, in_place_of, saved_search, with_step
from nagnet_wdp.web import editing
from nagnet_wdp.web.jobs import Job, Line
from nagnet_wdp.web.readings import Reading
from nagnet_wdp.web.states import ScenarioState, states_of

CERTIFICATE_NAME = "award.certificate"  # as it is handed on
NEW_WINNERS = "the check for ties has changed the winners, so any earlier download names others"
SAVING_SECONDS = 1.0  # between two saves of the best award so far
SIDE_SECONDS = 5.0  # to settle the ties, or to find what is at fault; at least the search's own


class Solving:
    """`team` is how many searchers there are, if that is known."""

    def __init__(self, reading: Reading, team: int | None) -> None:
        self._reading, self._team = reading, team

    def search(self, chosen: Collection[int] | None, job: Job, pool: Pool) -> None:
        """Those of these scenarios that need it; by default, of all."""
        with self._solver(job, pool) as solver:
            self._search(chosen, job, solver)

    def add_usual(self, job: Job, pool: Pool) -> None:
        """Their limits go by how many win with no rule, so that is searched first."""
        reading, common = self._reading, self._reading.common
        with self._solver(job, pool) as solver:
            result, _ = solver.search(common, Allowance(FIRST_SECONDS), History())
            usual = usual_beside(solver, common, award_of(result.solution or ()))
            if job.stop.is_set():
                return
            with reading.folder.editing() as project:
                editing.with_terms(project, "No further rules", ScenarioTerms())
                for own in usual:
                    editing.with_terms(project, own.name, ScenarioTerms.between(common, own.bids))
            self._search(None, job, solver)

    def conclude(self, scenario: int, step: Step, request: Request, job: Job, pool: Pool) -> None:
        """Adds what is asked for to its result."""
        state = ScenarioState(self._reading, editing.find(self._reading.folder.read(), scenario))
        if not (state.current and (saved := state.saved)):
            raise RunError("the scenario has changed; solve it again first")
        earlier = state.current.end
        request.check(earlier.bids)
        with self._solver(job, pool) as solver:
            solver.learn(self._start_of(state) or Earlier.of(earlier.bids, earlier.search))
            end = solver.conclude(earlier.bids, request, earlier.search, History())
        if step == "certificate":
            if not end.certificate:
                raise RunError(end.notices[-1].text)
            end.certificate = end.certificate._replace(path=CERTIFICATE_NAME)
        if step == "payments" and job.stop.is_set() and end.doubt and saved.payments:
            raise RunError("the payments were stopped, so the earlier ones stand")
        new = with_step(saved, step, end)
        if new.winners != saved.winners and NEW_WINNERS not in new.warnings:
            new.warnings = [*new.warnings, NEW_WINNERS]
        _save(state, lambda stored: new if stored == saved else None)

    @contextmanager
    def _solver(self, job: Job, pool: Pool) -> Iterator[IncrementalSolver]:
        keywords = {"pool": pool, "stop": job.stop, "time_limit": job.time_limit}
        with PoolSearchers(keywords) as searchers:
            yield IncrementalSolver(
                self._reading.common, searchers, self._reading.options, self._team
            )

    def _start_of(self, state: ScenarioState) -> Earlier | None:
        """A bound from a file is not trusted to close a new search."""
        known, solved = self._reading.found.get(state.id), state.solved
        if not (solved and solved.end.has_award):
            return known
        bids, winners = solved.end.bids, solved.end.winners
        if known and known.bids is bids and known.award is not None:
            return replace(known, award=max(known.award, winners, key=bids.worth))
        return Earlier(bids, winners, inf)

    def _search(self, chosen: Collection[int] | None, job: Job, solver: IncrementalSolver) -> None:
        project = self._reading.folder.read()
        states = states_of(self._reading, project)
        starts = {state.name: start for state in states if (start := self._start_of(state))}
        waiting = [own for own in states if chosen is None or own.id in chosen]
        waiting = [own for own in waiting if own.needs_solving(project.gap)]
        job.lines = {state.id: Line(state.name) for state in waiting}
        given = {"time_limit": job.time_limit, "gap": project.gap}
        limits = {key: limit for key, limit in given.items() if limit}
        searches = ScenarioSearches(
            solver, project.gap, observer=_Saver(job, solver, waiting, limits)
        )
        searches.found = starts
        for start in starts.values():
            solver.learn(start)
        searches.run_all([Scenario(own.name, own.bids) for own in waiting if own.bids])
        self._reading.found |= {own.id: searches.found[own.name] for own in waiting}


class _Saver:
    """This is an `Observer`."""

    def __init__(
        self,
        job: Job,
        solver: IncrementalSolver,
        states: list[ScenarioState],
        limits: dict[str, float],
    ) -> None:
        self._job, self._solver, self._limits = job, solver, limits
        self._states = {state.name: state for state in states}
        self._saved_at = dict.fromkeys(self._states, monotonic())
        self._unsaved = set[str]()

    def note_progress(self, scenario: Scenario, progress: Progress) -> None:
        name, state = scenario.name, self._states[scenario.name]
        line = self._job.lines[state.id]
        line.latest, line.doing = progress, "Searching"
        if progress.improved:
            self._unsaved.add(name)
        if name in self._unsaved and monotonic() >= self._saved_at[name] + SAVING_SECONDS:
            _save_search(state, scenario, self._saved(state, progress))
            self._saved_at[name] = monotonic()
            self._unsaved.discard(name)

    def note_turn(self, scenario: Scenario, result: Result, history: History) -> None:
        state = self._states[scenario.name]
        line = self._job.lines[state.id]
        if result.status == "interrupted" and result.objective is None and state.saved:
            return  # what it had is worth more than nothing
        history.note(result)
        saved = replace(self._saved(state, result), history=[*history])
        line.latest = result
        saved.is_rounded = result.status == "optimal" and bool(rounding_of(scenario.bids))
        stored = _save_search(state, scenario, saved)
        if stored and saved.is_final:
            step: Step = "cause" if saved.winners is None else "ties"
            line.doing = "Checking for ties" if step == "ties" else "Finding the cause"
            request = replace(state.reading.request(), with_ties=True)
            seconds = max(SIDE_SECONDS, result.seconds)
            end = self._solver.conclude(scenario.bids, request, result, History(), seconds)
            _save(state, lambda now: with_step(stored, step, end) if now == stored else None)
        _ = ScenarioState(state.reading, state.scenario).solved  # so that no screen waits for it
        line.is_rounded = saved.is_rounded
        line.doing = "Done" if result.status in FINISHED else "Waiting for more time"

    def _saved(self, state: ScenarioState, now: Progress | Result) -> SavedResult:
        reading = state.reading
        return saved_search(
            reading.digest, state.scenario.terms, self._limits, now, reading.warnings
        )


def _save_search(state: ScenarioState, scenario: Scenario, new: SavedResult) -> SavedResult | None:
    def combined(old: SavedResult | None) -> SavedResult | None:
        if old and old.bids_sha256 != new.bids_sha256 and not state.reading.is_current():
            return None  # another server has gone on to newer bids
        return in_place_of(old, new, scenario.bids) if old else new

    return _save(state, combined)


def _save(
    state: ScenarioState, change: Callable[[SavedResult | None], SavedResult | None]
) -> SavedResult | None:
    """`change` gets the result that is stored by now, and gives that to store, if any."""
    folder = state.reading.folder
    if not folder.file.exists():
        return None
    with folder.locked():
        if all(own.id != state.id for own in folder.read().scenarios):
            return None
        if new := change(ScenarioState(state.reading, state.scenario).checked):
            folder.write_result(state.id, new)
        return new
