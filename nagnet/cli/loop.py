"""The event loop of a command that runs a node."""

import asyncio
import signal
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

import uvloop

Outcome = TypeVar("Outcome")


def run_loop(main: Coroutine[Any, Any, Outcome]) -> Outcome:
    return uvloop.run(main)


def on_stop_signal(stop: Callable[[], None]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop)
