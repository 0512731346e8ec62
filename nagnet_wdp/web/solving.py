"""What the jobs do. Each hands scenarios to the incremental solver, and saves as it goes."""

from collections.abc import Collection, Iterator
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
from nagnet_wdp.reoptimisation.reoptimiser import FINISHED, Allowance
from nagnet_wdp.results.conclusion import History, Request, date_now
from nagnet_wdp.results.saved import SavedResult, saved_search, with_steps
from nagnet_wdp.web import editing
from nagnet_wdp.web.jobs import Job, Line
from nagnet_wdp.web.readings import Reading
from nagnet_wdp.web.states import ScenarioState, states_of

CERTIFICATE_NAME = "award.certificate"  # as it is handed on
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

    def conclude(self, scenario: int, request: Request, job: Job, pool: Pool) -> None:
        """Adds what is asked for to its result."""
        state = ScenarioState(self._reading, editing.find(self._reading.folder.read(), scenario))
        if not (state.current and (saved := state.saved)):
            raise RunError("the scenario has changed; solve it again first")
        earlier = state.current.end
        request.check(earlier.bids)
        with self._solver(job, pool) as solver:
            solver.learn(self._start_of(state) or Earlier.of(earlier.bids, earlier.search))
            end = solver.conclude(earlier.bids, request, earlier.search, History())
        if request.certificate and not end.certificate:
            raise RunError(end.notices[-1].text)
        if end.certificate:
            end.certificate = end.certificate._replace(path=CERTIFICATE_NAME)
        _save(state, with_steps(saved, end))

    @contextmanager
    def _solver(self, job: Job, pool: Pool) -> Iterator[IncrementalSolver]:
        keywords = {"pool": pool, "stop": job.stop, "time_limit": job.time_limit}
        with PoolSearchers(keywords) as searchers:
            yield IncrementalSolver(
                self._reading.common, searchers, self._reading.options, self._team
            )

    def _start_of(self, state: ScenarioState) -> Earlier | None:
        """A bound from a file is not trusted to close a new search."""
        if known := self._reading.found.get(state.id):
            return known
        end = state.solved and state.solved.end
        return Earlier(end.bids, end.winners, inf) if end and end.has_award else None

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
            _save(state, self._saved(state, progress), is_final=False)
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
        if result.status in ("optimal", "infeasible"):
            _save(state, saved, is_final=False)
            line.doing = "Checking for ties" if saved.winners is not None else "Finding the cause"
            request = replace(state.reading.request(), with_ties=True)
            seconds = max(SIDE_SECONDS, result.seconds)
            end = self._solver.conclude(scenario.bids, request, result, History(), seconds)
            saved = with_steps(saved, end)
        _save(state, saved)
        line.doing = "Done" if result.status in FINISHED else "Waiting for more time"

    def _saved(self, state: ScenarioState, now: Progress | Result) -> SavedResult:
        common, terms = state.reading.common, state.scenario.terms
        return saved_search(common, terms, self._limits, now, date_now())


def _save(state: ScenarioState, saved: SavedResult, is_final: bool = True) -> None:
    """Unless its scenario has been deleted meanwhile."""
    folder = state.reading.folder
    if folder.file.exists() and any(own.id == state.id for own in folder.read().scenarios):
        folder.write_result(state.id, saved)
        if is_final:
            _ = ScenarioState(state.reading, state.scenario).solved  # so that no screen waits
