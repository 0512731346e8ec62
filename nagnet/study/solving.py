"""Makes a study's runs: real ones one at a time, and simulated ones on every core."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from multiprocessing.connection import Connection
from typing import Any

from msgspec.structs import replace

from nagnet.api import solve
from nagnet.api.pool import Pool
from nagnet.cluster.settings import MAX_WORKERS
from nagnet.errors import RunError, UsageError
from nagnet.host.cores import usable_cores
from nagnet.result import Result
from nagnet.study.plan import LEARNT, REORDERED, Plan, Setup, Trial

WARM_UP_SECONDS = 0.5
WARM_UP_FILES = 5


def solve_all(plan: Plan, trials: Sequence[Trial]) -> Generator[tuple[Trial, Result], None, None]:
    if trials:
        yield from (_simulated if plan.simulated else _real)(plan, trials)


def check_cores(plan: Plan, trials: Sequence[Trial]) -> None:
    most, cores = max((trial.setup.searchers for trial in trials), default=1), usable_cores()
    if most > cores and not plan.simulated:
        raise UsageError(
            f"{most} searchers would share {cores} core{'s' if cores > 1 else ''}, and their times "
            "would mean nothing; ask for fewer, or give --simulate"
        )


def _real(plan: Plan, trials: Sequence[Trial]) -> Generator[tuple[Trial, Result], None, None]:
    most = max(trial.setup.searchers for trial in trials)
    with Pool() as pool:
        # Else the first runs would pay for starting the searchers. A short run starts only one.
        brief = replace(plan, time_limit=WARM_UP_SECONDS)
        for source in list(dict.fromkeys(trial.input for trial in trials))[:WARM_UP_FILES]:
            if _solve(brief, Trial(source, Setup(most, "nag"), 0), pool).workers == most:
                break
        for trial in trials:
            yield trial, _solve(plan, trial, pool)


def _simulated(plan: Plan, trials: Sequence[Trial]) -> Generator[tuple[Trial, Result], None, None]:
    context, bare = multiprocessing.get_context("spawn"), replace(plan, inputs=())
    os.environ["PYTHONHASHSEED"] = "0"  # as for a real searcher
    lifeline, held = context.Pipe(duplex=False)
    with (
        ProcessPoolExecutor(usable_cores(), context, _start_one, (lifeline,)) as processes,
        lifeline,
    ):
        runs = {processes.submit(_solve, bare, trial): trial for trial in trials}
        try:
            for run in as_completed(runs):
                yield runs[run], run.result()
        except BrokenExecutor:
            raise RunError("a simulated run's process died; the plugin may have crashed") from None
        finally:
            held.close()


def _start_one(lifeline: Connection) -> None:
    """A process ends when the study lets go of the lifeline, or dies."""

    def watch() -> None:
        with contextlib.suppress(EOFError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # what a plugin prints is no part of the report
    threading.Thread(target=watch, daemon=True).start()


def _solve(plan: Plan, trial: Trial, pool: Pool | None = None) -> Result:
    setup = trial.setup
    keywords: dict[str, Any] = {
        "workers": min(setup.searchers, MAX_WORKERS),
        "simulate": setup.searchers if plan.simulated else None,
        "strategy": setup.strategy if setup.searchers > 1 else None,
        "fan_out": int(setup.fan_out) if setup.fan_out else None,
        "after_solve": setup.after_solve or None,
        "nag_share": None if setup.nag_share in ("", LEARNT) else float(setup.nag_share),
        "reorder": setup == REORDERED,
    }
    keywords |= {"options": plan.options, "time_limit": plan.time_limit, "seed": trial.seed}
    try:
        return solve(plan.plugin, trial.input.path, pool=pool, **keywords)
    except RunError as error:
        raise RunError(f"{trial}: {error}") from None
