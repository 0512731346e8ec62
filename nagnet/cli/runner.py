"""`Run`: the flags of `nagnet run` carried out, for that command and for a plugin's own."""

import argparse
import contextlib
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, Any, Self

from msgspec.structs import replace

from nagnet.cli.deadline import Deadline, Outcome
from nagnet.cli.run_flags import add_run_flags, settings_from, simulation_from
from nagnet.cluster.settings import SMALL_INPUT_BYTES, Settings
from nagnet.errors import RunError
from nagnet.host.process_pool import ProcessPool
from nagnet.result import Progress, Result
from nagnet.search.messages import Found, encode
from nagnet.search.plain_data import tagged
from nagnet.text import read_input

if TYPE_CHECKING:
    from nagnet.cluster.run.state import RunProgress, Summary
    from nagnet.launch.lanes import Answer, Item, Lanes
    from nagnet.launch.resources import RunResources
    from nagnet.log import Log

NOTE_SECONDS = 2.0


class Run:
    """Reads the input at once. Within `with`, its solves share searchers, workers and a time
    limit, and Ctrl-C or SIGTERM asks for the result so far."""

    add_flags = staticmethod(add_run_flags)

    def __init__(self, plugin: str, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self._simulation = simulation_from(arguments)
        self._settings = settings_from(plugin, arguments)
        self.source = str(self._settings.source)
        self.data = read_input(arguments.file)
        self._processes = ProcessPool()
        self._stack = contextlib.ExitStack()
        self._started: list[Any] = []
        self._deadline = Deadline(self._settings.time_limit, bool(self._simulation))
        self._next_note = monotonic() + NOTE_SECONDS
        self._summary: Summary | None = None

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            stack.enter_context(self._deadline.noting_signals())
            stack.callback(self._processes.close)
            # They start up while this process imports asyncio, which is most of a small run's time.
            early = self._settings.workers if len(self.data) > SMALL_INPUT_BYTES else 1
            self._started = [
                self._processes.new_process() for _ in range(0 if self._simulation else early)
            ]
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    @property
    def interrupted(self) -> bool:
        return self._deadline.interrupted

    def must_stop(self) -> bool:
        """Whether the time is up, or the result so far was asked for."""
        return self.interrupted or self._deadline.left() <= 0

    def time_left(self) -> float:
        """The seconds in which to solve. With no limit they are infinite."""
        return self._deadline.left()

    def reserve(self, seconds: float) -> None:
        """Ends the solves so much before the time limit, for outputs that take that long."""
        self._deadline.reserve(seconds)

    def can_finish(self, seconds: float) -> bool:
        """Whether so much more work on the outputs would end before they are overdue."""
        return self._deadline.can_finish(seconds)

    def finish(self, work: Callable[[], Outcome]) -> Outcome:
        """For slow work outside the solves, in the main thread. Ctrl-C cuts it short with
        `RunError`, and so does the end of a short grace after the limit or an earlier Ctrl-C."""
        return self._deadline.finish(work)

    def show(self) -> int:
        """Does as `nagnet run` does, and returns its exit status. After `solve` it only prints."""
        if (summary := self._summary) is None:
            with self:
                summary = self._solve_input(lambda standing: None)
        self._stack.close()  # a reader of the result may take it that the run is over

        from nagnet.api.results import as_json
        from nagnet.cli.report import as_text

        if self._arguments.json:
            print(as_json(summary))
        else:
            for warning in summary.warnings:
                print(f"warning: {self.source}: {warning}", file=sys.stderr)
            print(as_text(summary))
        if summary.failure:
            raise RunError(summary.failure)
        return 130 if summary.status == "interrupted" else 0

    def solve(
        self,
        on_progress: Callable[[Progress], object] | None = None,
        options: Mapping[str, str] | None = None,
    ) -> Result:
        """Solves the input, with progress on standard error. `options` add to those of `-o`."""
        self._settings = replace(
            self._settings, options={**self._settings.options, **(options or {})}
        )
        self._summary = self._solve_input(_telling(on_progress))
        return _checked(self._summary)

    def solve_another(
        self,
        data: bytes,
        options: Mapping[str, str],
        start: Any,
        purpose: str,
        *,
        plugin: str | None = None,
        on_output: Callable[[bytes], object] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        may_race: bool = False,
        time_limit: float = inf,
        gap: float = 0.0,
    ) -> Result | None:
        """Solves a further input, with no checkpoint. None if no time is left.

        With `on_output` the strategy is partition, since a race would only repeat output; unless
        it `may_race`.
        """
        if (left := min(time_limit, self._deadline.left())) <= 0 or self.interrupted:
            return None
        rules = replace(
            self._settings.rules, gap=gap, absolute_gap=None, node_limit=None, best=None, listing=""
        )
        if on_output and not may_race:
            rules = replace(rules, strategy="partition", nag_share=None)
        settings = replace(
            self._settings,
            plugin=plugin or self._settings.plugin,
            options=dict(options),
            rules=rules,
            on_output=on_output,
            solution_sink=None,
            target=None,
            time_limit=None if left == inf else left,
            checkpoint=None,
            stats=False,
            trace=None,
            start=b"" if start is None else encode(Found(tagged(start))),
        )
        tell = _telling(on_progress)

        def watch(standing: "RunProgress") -> None:
            self.note(purpose)
            tell(standing)

        self.note(purpose)
        return _checked(self._launch(settings, data, watch))

    def map(self, function: "Callable[[Item], Answer]", items: "Iterable[Item]") -> "list[Answer]":
        """As `Pool.map`, for a function that calls `solve_another`."""
        in_turn = self._simulation or self._lanes.own or self._resources.had_workers
        return self._lanes.map(function, items, 1 if in_turn else self._settings.workers)

    def note(self, purpose: str) -> None:
        """Logs what is being done, unless a line was logged in the last two seconds."""
        if monotonic() >= self._next_note:
            self._next_note = monotonic() + NOTE_SECONDS
            self._log.info(purpose)

    def _solve_input(self, watch: Callable[["RunProgress"], None]) -> "Summary":
        from nagnet.cli.progress import LiveLine, OccasionalLines

        arguments = self._arguments
        live = sys.stderr.isatty() and arguments.log_format == "console" and not arguments.quiet
        progress = LiveLine(self._log) if live else OccasionalLines(self._log)

        def show(standing: "RunProgress") -> None:
            progress.show(standing)
            watch(standing)

        try:
            summary = self._launch(self._settings, self.data, show)
        finally:
            self._log.before_line()
        if summary.stats and not arguments.json:
            from nagnet.cli.report import stats_table

            print(stats_table(summary.stats), end="\n\n")
        self._deadline.note_search(summary.standing.seconds)
        self._next_note = monotonic() + NOTE_SECONDS
        return summary

    def _launch(
        self, settings: Settings, data: bytes, watch: Callable[["RunProgress"], None]
    ) -> "Summary":
        from nagnet.launch import Launch

        launch = Launch(settings, data, self._log, watch, lambda: self.interrupted)
        launch.is_overdue = lambda: self._deadline.left() <= 0
        if lane := self._lanes.own:
            launch.settings = replace(settings, workers=lane.searchers)
            launch.stopping = lambda: self.interrupted or lane.stop.is_set()
            return launch.run(lane.resources)
        if not self._simulation:
            started, self._started = self._started, []
            return launch.run(self._resources, started)
        if os.getcwd() not in sys.path:
            sys.path.append(os.getcwd())  # as for a searcher
        with contextlib.redirect_stdout(sys.stderr):
            return launch.simulate(self._simulation)

    @cached_property
    def _log(self) -> "Log":
        from nagnet.log import Log

        return Log(self._arguments.log_format, self._arguments.quiet)

    @cached_property
    def _lanes(self) -> "Lanes":
        from nagnet.launch.lanes import Lanes

        return Lanes(self._processes)

    @cached_property
    def _resources(self) -> "RunResources":
        from nagnet.launch.resources import RunResources

        resources = RunResources(
            self._settings.listen, True, self._arguments.dask, self._processes.new_process
        )
        self._stack.callback(resources.close)
        return resources


def _telling(on_progress: Callable[[Progress], object] | None) -> "Callable[[RunProgress], None]":
    from nagnet.api.results import as_progress

    best = None

    def tell(standing: "RunProgress") -> None:
        nonlocal best
        if on_progress:
            on_progress(as_progress(standing, improved=standing.best is not best))
        best = standing.best

    return tell


def _checked(summary: "Summary") -> Result:
    from nagnet.api.results import as_result

    result = as_result(summary, [])
    if summary.failure:
        raise RunError(summary.failure, result)
    return result
