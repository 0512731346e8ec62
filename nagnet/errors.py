"""Failures that end a command with one message and no traceback of nagnet's own."""

from nagnet.result import Result


class RunError(Exception):
    """The work could not be done. `result` has the best solution until then, if there was one."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


class UsageError(ValueError):
    """The user's arguments or set-up are at fault."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` has the best solution until then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
