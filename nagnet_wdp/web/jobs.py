"""Work that solves. It is done one job at a time, in a thread that no request waits for."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Lock, Thread
from time import monotonic

from nagnet import InputError, Pool, Progress, Result, RunError, UsageError


@dataclass
class Line:
    """Of the live display: one scenario of a job."""

    name: str
    latest: Progress | Result | None = None
    doing: str = "Waiting"
    is_rounded: bool = False


@dataclass(eq=False)
class Job:
    project: Path
    title: str
    work: Callable[["Job", Pool], None]
    time_limit: float | None
    lines: dict[int, Line] = field(default_factory=dict)  # by scenario; replaced, never changed
    stop: Event = field(default_factory=Event)
    is_done: Event = field(default_factory=Event)
    began: float | None = None

    @property
    def seconds(self) -> float:
        return 0.0 if self.began is None else monotonic() - self.began


class Jobs:
    def __init__(self, pool: Pool) -> None:
        self._pool, self._lock = pool, Lock()
        self._waiting: SimpleQueue[Job | None] = SimpleQueue()
        self._open: list[Job] = []
        self.failures: dict[Path, str] = {}  # of each project's last job
        self._thread = Thread(target=self._run, name="nagnet-wdp jobs", daemon=True)
        self._thread.start()

    def submit(self, job: Job) -> None:
        with self._lock:
            self._open.append(job)
            self.failures.pop(job.project, None)
        self._waiting.put(job)

    def of(self, project: Path) -> Job | None:
        """The first that is running or waiting."""
        with self._lock:
            return next((job for job in self._open if job.project == project), None)

    def stop(self, project: Path | None = None) -> list[Job]:
        """Those of one project, or all. What a job has found is saved as it ends."""
        with self._lock:
            jobs = [job for job in self._open if project in (None, job.project)]
            for job in jobs:
                job.stop.set()
                if job.began is None:
                    self._end(job)
        return jobs

    def close(self) -> None:
        self.stop()
        self._waiting.put(None)
        self._thread.join()

    def _end(self, job: Job) -> None:
        self._open.remove(job)
        job.is_done.set()

    def _run(self) -> None:
        while job := self._waiting.get():
            with self._lock:
                if job.is_done.is_set():
                    continue
                job.began = monotonic()
            try:
                job.work(job, self._pool)
            except (InputError, RunError, UsageError) as error:
                self.failures[job.project] = str(error)
            except Exception as error:  # later jobs must still run
                traceback.print_exc()
                self.failures[job.project] = f"the solver has failed: {error!r}"
            with self._lock:
                self._end(job)
