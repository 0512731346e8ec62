"""Carries out a plan, less the runs that the results file already has."""

import contextlib
import os
import platform
import re
import shlex
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from math import isclose
from pathlib import Path
from typing import Any

from nagnet.errors import RunError
from nagnet.log import Log
from nagnet.plugins import check_options, import_plugin, installed_plugins
from nagnet.problem import InputError, Problem
from nagnet.result import Result
from nagnet.sources import digest_of_code, sources_of
from nagnet.study.journal import Journal
from nagnet.study.plan import Input, Plan, Setup, Trial
from nagnet.study.rows import Row, from_cells, to_cells
from nagnet.study.solving import check_cores, solve_all
from nagnet.study.statistics import Time
from nagnet.text import read_input

ROUNDING = 1e-12  # of a float objective that was summed in another order
SPREADSHEET_ROUNDING = 1e-5

Watch = Callable[[int, int, Row | None], object]
"""Is told how many runs are done, of how many, and the one that has just ended."""


def conduct(plan: Plan, journal: Journal, watch: Watch, log: Log) -> dict[Trial, Time]:
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # as for a searcher
    with contextlib.redirect_stdout(sys.stderr):
        problem = import_plugin(plan.plugin)
        check_options(problem, plan.options)
        trials, blank = list(plan.trials()), _blank_row(plan, problem)
        rows = _stored(trials, blank, journal.rows)
        waiting = [trial for trial in trials if trial not in rows]
        check_cores(plan, waiting)
        _check_inputs(plan, problem, dict.fromkeys(trial.input for trial in waiting))
    if _never_reorders(problem):
        log.warning("the plugin has no transform, so nagging cannot gain and any spread is noise")
    answers = AgreementCheck(problem.goal == "first")
    for trial, row in rows.items():
        answers.check(trial, row, SPREADSHEET_ROUNDING)
    watch(len(rows), len(trials), None)
    with contextlib.closing(solve_all(plan, waiting)) as results:
        for trial, result in results:
            rows[trial] = row = _filled(blank, trial, result)
            journal.append(row)
            answers.check(trial, row, ROUNDING)
            watch(len(rows), len(trials), row)
    return {trial: _time_of(rows[trial], plan.time_limit) for trial in trials}


class AgreementCheck:
    """A speed-up is worth nothing if the runs of one file disagree."""

    def __init__(self, any_solution_serves: bool) -> None:
        self._any_solution_serves = any_solution_serves
        self._known: dict[Input, tuple[Trial, Row, float]] = {}

    def check(self, trial: Trial, row: Row, rounding: float) -> None:
        if row.status == "time-limit":
            return
        first, known, margin = self._known.setdefault(trial.input, (trial, row, rounding))
        close = isclose(row.objective or 0, known.objective or 0, rel_tol=max(margin, rounding))
        if row.status != known.status or not (close or self._any_solution_serves):
            one, other = (r.status if r.objective is None else r.objective for r in (known, row))
            raise RunError(
                f"two runs disagree: {first} proved {one}, and {trial} proved {other}; "
                "look for the cause with `nagnet check`"
            )


def processor() -> str:
    facts = ""
    with contextlib.suppress(OSError), open("/proc/cpuinfo") as file:
        facts = file.read()
    model = re.search(r"model name\s*: (.*)", facts)
    return f"{os.cpu_count()} cores of {model[1].strip() if model else platform.machine()}"


def _never_reorders(problem: Problem[Any, Any]) -> bool:
    return all(getattr(f, "__func__", f) is Problem.transform for f in problem.transforms())


def _version(plugin: str, problem: Problem[Any, Any]) -> str:
    """A plugin that is not installed is being worked on, so its code is part of its version."""
    if plugin in installed_plugins().values():
        return str(problem.version)
    files: list[Path] = []
    for source in map(Path, sources_of(plugin)):
        files += sorted(source.rglob("*.py")) if source.is_dir() else [source]
    return f"{problem.version} sha256:{digest_of_code(files)}".strip()


def _blank_row(plan: Plan, problem: Problem[Any, Any]) -> Row:
    """What all rows of this study have in common, as it comes back from the file."""
    subject = (
        os.path.basename(plan.plugin),
        _version(plan.plugin, problem),
        shlex.join(map("=".join, sorted(plan.options.items()))),
    )
    machine = "simulated" if plan.simulated else processor()
    outcome = "time-limit", 0.0, 0, None, 0, 0, 0
    row = Row("", "", 1, "", "", "", "", 0, plan.time_limit, *outcome, *subject, "", machine)
    return from_cells(to_cells(row))


def _placed(blank: Row, trial: Trial) -> Row:
    return blank._replace(digest=trial.input.digest, seed=trial.seed, **trial.setup._asdict())


def _filled(blank: Row, trial: Trial, result: Result) -> Row:
    return _placed(blank, trial)._replace(
        group=trial.input.group,
        file=os.path.basename(trial.input.path),
        status=result.status,
        seconds=round(result.seconds, 6),
        nodes=result.nodes,
        objective=None if result.objective is None else Decimal(str(result.objective)),
        aborts=result.episodes.get("abort", 0),
        prunes=result.episodes.get("prune", 0),
        solves=result.episodes.get("solve", 0),
    )


def _key(row: Row) -> tuple[object, ...]:
    setup = [getattr(row, name) for name in Setup._fields]
    return row.plugin, row.version, row.options, row.machine, row.digest, row.seed, *setup


def _stored(trials: Iterable[Trial], blank: Row, rows: Iterable[Row]) -> dict[Trial, Row]:
    """A run that a shorter limit cut off is made again."""
    usable = {
        _key(row): row
        for row in rows
        if row.status != "time-limit" or row.time_limit >= blank.time_limit
    }
    return {trial: row for trial in trials if (row := usable.get(_key(_placed(blank, trial))))}


def _time_of(row: Row, limit: float) -> Time:
    return Time.within(limit, None if row.status == "time-limit" else row.seconds)


def _check_inputs(plan: Plan, problem: Problem[Any, Any], inputs: Iterable[Input]) -> None:
    """A bad file is better found now than in the night."""
    for source in inputs:
        data = read_input(source.path)
        try:
            problem.load(data, {**problem.implied_options(Path(source.path).name), **plan.options})
        except InputError as error:
            hint = "; a study takes every file of a folder, so move it or name the others"
            cause = error.cause + hint * source.is_from_folder
            raise InputError(cause, error.line, source.path) from None
        except Exception:
            return  # the run will report it, with the plugin's traceback
