"""Failures that end a command with one message and no traceback."""


class RunError(Exception):
    """The work could not be done."""

    exit_status = 1


class UsageError(RunError):
    """The user's input, flags or set-up are at fault."""

    exit_status = 2
