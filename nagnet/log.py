"""Logs, through structlog but without touching its global configuration."""

import sys
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal

LogFormat = Literal["console", "json"]


class Log:
    """Writes to standard error. structlog takes longer to import than a small run takes to
    finish, so it waits for the first line."""

    def __init__(self, form: LogFormat = "console", quiet: bool = False) -> None:
        self._form = form
        self._quiet = quiet
        self.before_line: Callable[[], None] = lambda: None  # lets a live display step aside

    def info(self, event: str, **facts: object) -> None:
        if not self._quiet:
            self.before_line()
            self._logger.info(event, **facts)

    def line(self, text: str, event: str, **facts: object) -> None:
        """As `info`, but a person gets only this text."""
        if self._form == "json":
            self.info(event, **facts)
        elif not self._quiet:
            print(time.strftime("%H:%M:%S"), text, file=sys.stderr, flush=True)

    def warning(self, event: str, **facts: object) -> None:
        self.before_line()
        self._logger.warning(event, **facts)

    def warnings_only(self) -> "Log":
        other = Log(self._form, quiet=True)
        other.before_line = self.before_line
        return other

    @cached_property
    def _logger(self) -> Any:
        import structlog
        from structlog.processors import JSONRenderer, TimeStamper, add_log_level

        steps: list[Any]
        if self._form == "json":
            steps = [TimeStamper(fmt="iso"), JSONRenderer(default=str)]
        else:
            renderer = structlog.dev.ConsoleRenderer(colors=sys.stderr.isatty(), sort_keys=False)
            steps = [TimeStamper(fmt="%H:%M:%S", utc=False), renderer]
        return structlog.wrap_logger(
            structlog.PrintLogger(sys.stderr),
            processors=[add_log_level, *steps],
            wrapper_class=structlog.BoundLogger,
        )


class NoLog(Log):
    def __init__(self) -> None:
        super().__init__(quiet=True)

    def warning(self, event: str, **facts: object) -> None:
        pass
