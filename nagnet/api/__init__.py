"""`solve` and `solve_async`.

The agent runs in a thread and on a loop of its own, so the caller's loop, signal handlers and
logging are left alone. Progress callbacks run where the call was made.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from nagnet.api.pool import Pool
from nagnet.errors import Interrupted
from nagnet.problem import Problem
from nagnet.result import Number, Progress, Result
from nagnet.simulation import Simulation

if TYPE_CHECKING:
    import threading

Source = str | os.PathLike[str] | bytes


class Keywords(TypedDict, total=False):
    instance: Any
    options: Mapping[str, object]
    workers: int | None
    strategy: Literal["auto", "nag", "partition"]
    order: Literal["auto", "depth", "best"]
    time_limit: float | None
    gap: float
    absolute_gap: Number | None
    node_limit: int | None
    target: Number | None
    best: int | None
    seed: int
    fan_out: int
    after_solve: Literal["continue", "abandon"]
    nag_share: float | None
    reorder: bool
    stats: bool
    trace: str | os.PathLike[str] | None
    listen: str | None
    checkpoint: str | os.PathLike[str] | None
    dask: Any
    pool: Pool | None
    simulate: int | Simulation | None
    start: Any
    on_progress: Callable[[Progress], object] | None
    on_output: Callable[[bytes], object] | None
    on_solution: Callable[[Any], object] | None
    all_solutions: str | os.PathLike[str] | None
    stop: threading.Event | None


def solve(
    problem: Problem[Any, Any] | str, source: Source | None = None, **keywords: Unpack[Keywords]
) -> Result:
    """Solves the file at a path, a file's bytes, or an `instance` that is already in memory.

    `problem` is a plugin or its name. Most keywords are the flags of `nagnet run`. The others:

    - `start`: a solution to begin from.
    - `on_progress`: is given a `Progress` ten times a second, and on each new incumbent.
    - `on_output`: is given what the plugin's `new_output` gives, in the run's own thread.
    - `on_solution`: is given each solution of a count once, in that thread too.
    - `stop`: once this event is set, the call returns with the status "interrupted".
    - `listen`: where workers may join. Without it, no port is opened.
    - `dask`: a scheduler's address, or a `distributed.Client`.
    - `pool`: a `Pool`, whose searchers and workers it uses.
    - `simulate`: a number of searchers, or a `Simulation`.

    Raises `InputError` for a bad file, ValueError for a bad argument, `RunError` if the plugin
    fails, and `Interrupted` on Ctrl-C.
    """
    from queue import SimpleQueue

    from nagnet.api.call import Call

    news: SimpleQueue[Progress | None] = SimpleQueue()
    call = Call(problem, source, keywords, news.put)
    try:
        while progress := news.get():
            call.tell(progress)
    except KeyboardInterrupt:
        call.end()
        raise Interrupted(call.result()) from None
    finally:
        call.end()
    return call.result()


async def solve_async(
    problem: Problem[Any, Any] | str, source: Source | None = None, **keywords: Unpack[Keywords]
) -> Result:
    """As `solve`, without blocking the loop. Cancelling it ends the run and its processes.

    `on_progress` may be a coroutine function.
    """
    import asyncio
    import inspect

    from nagnet.api.call import Call

    loop = asyncio.get_running_loop()
    news: asyncio.Queue[Progress | None] = asyncio.Queue()
    call = Call(
        problem, source, keywords, lambda item: loop.call_soon_threadsafe(news.put_nowait, item)
    )
    try:
        while progress := await news.get():
            if inspect.isawaitable(reply := call.tell(progress)):
                await reply
    finally:
        call.end()
    return call.result()
