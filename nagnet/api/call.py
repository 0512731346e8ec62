"""One call of `solve`: a root agent in a thread of its own."""

import contextlib
import threading
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from nagnet.api.failures import with_source_lines
from nagnet.api.request import make_request
from nagnet.api.results import as_progress, as_result
from nagnet.cluster.run.state import RunProgress, Summary
from nagnet.errors import RunError
from nagnet.host.machine import LocalRunner
from nagnet.host.process import SearcherProcess
from nagnet.host.thread import SearcherThread
from nagnet.launch import Launch
from nagnet.launch.resources import RunResources
from nagnet.log import Log
from nagnet.net.messages import Best
from nagnet.plugin_objects import CopyError, pack
from nagnet.result import Progress, Result
from nagnet.text import read_input


class Call:
    """Starts at once. `post` is given each `Progress` from the agent's thread, and None last."""

    def __init__(
        self,
        problem: object,
        source: object,
        keywords: Mapping[str, Any],
        post: Callable[[Progress | None], object],
    ) -> None:
        request = make_request(problem, source, keywords)
        self._settings, self._data, self._objects, self._simulation = request
        self._dask = keywords.get("dask")
        self._pool = keywords.get("pool")
        self._lane = self._pool._lanes.own if self._pool else None
        self._callback = keywords.get("on_progress")
        self._stop: threading.Event = keywords.get("stop") or threading.Event()
        self._post = post
        self._ending = False
        self._best: Best | None = None
        self._untold = threading.Event()  # a slow callback gets no backlog of mere ticks
        self._notes: list[str] = []
        self._outcome: Summary | BaseException = RunError("the run did not start")
        self._thread = threading.Thread(target=self._run, name="nagnet", daemon=True)
        self._thread.start()

    def tell(self, progress: Progress) -> object:
        self._untold.clear()
        return self._callback(progress) if self._callback else None

    def end(self) -> None:
        """Stops the run if it is still going, and waits for its processes to be gone."""
        self._ending = True
        self._thread.join()

    def result(self) -> Result:
        if isinstance(self._outcome, RunError):
            raise RunError(with_source_lines(str(self._outcome))) from None
        if isinstance(self._outcome, BaseException):
            raise self._outcome.with_traceback(None)
        summary = self._outcome
        for note in self._notes:
            warnings.warn(note, RuntimeWarning, stacklevel=3)
        result = as_result(summary, self._notes)
        if summary.failure:
            raise RunError(with_source_lines(summary.failure), result)
        return result

    def _run(self) -> None:
        try:
            if self._settings.source is not None:
                self._data = read_input(self._settings.source)
            self._outcome = self._solve_somehow()
        except BaseException as error:
            self._outcome = error
        with contextlib.suppress(RuntimeError):  # the caller's loop may have closed
            self._post(None)

    def _solve_somehow(self) -> Summary:
        if self._simulation:
            return self._launch().simulate(self._simulation, self._objects)
        try:
            self._settings.objects = pack(self._objects) if self._objects else b""
            if self._lane:
                self._settings.workers = min(self._settings.workers, self._lane.searchers)
                return self._launch().run(self._lane.resources)
            if self._pool:
                with self._pool._turn(self._stopping) as resources:
                    if resources:
                        return self._launch().run(resources)
                self._settings.listen = None  # that port is the pool's
            return self._solve(SearcherProcess())
        except CopyError as error:
            assert self._objects
            self._notes.append(
                "ran on one searcher, since the plugin or its instance cannot be given to a "
                f"subprocess ({error})"
            )
            self._settings.objects, self._settings.workers = b"", 1
            return self._solve(SearcherThread(self._objects))

    def _launch(self) -> Launch:
        log = Log(quiet=not self._settings.listen)
        return Launch(self._settings, self._data, log, self._watch, self._stopping)

    def _stopping(self) -> bool:
        return self._ending or self._stop.is_set() or bool(self._lane and self._lane.stop.is_set())

    def _solve(self, first: LocalRunner) -> Summary:
        listen = self._settings.listen
        try:
            with contextlib.closing(RunResources(listen, bool(listen), self._dask)) as resources:
                return self._launch().run(resources, [first])
        finally:
            first.end()
            first.socket.close()

    def _watch(self, standing: RunProgress) -> None:
        improved, self._best = standing.best is not self._best, standing.best
        if self._callback and not self._ending and (improved or not self._untold.is_set()):
            self._untold.set()
            self._post(as_progress(standing, improved))
