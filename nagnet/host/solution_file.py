"""The file of `--all-solutions`: a line of JSON for each solution."""

import os
from itertools import islice

from nagnet.errors import RunError, UsageError

SOLUTIONS_FORMAT = 1
_LINE = b'{"format":%d,"solution":%%b}\n' % SOLUTIONS_FORMAT


class SolutionFile:
    def __init__(self, path: str, others: list[str | None]) -> None:
        """`others` are the run's input and its other outputs."""
        self._path = path
        if os.path.realpath(path) in [os.path.realpath(other) for other in others if other]:
            raise UsageError(
                f"{path}: the run uses this file already; list the solutions in another"
            )

    def begin(self, listed: int) -> None:
        """What a run wrote after its last checkpoint is cut off, since it will be found again."""
        try:
            if not listed:
                open(self._path, "wb").close()
                return
            with open(self._path, "r+b") as file:
                lines = size = 0
                for line in islice(file, listed):
                    lines, size = lines + line.endswith(b"\n"), size + len(line)
                if lines < listed:
                    cause = f"the checkpoint covers {listed:,} solutions, and this has {lines:,}"
                    raise UsageError(f"{self._path}: {cause}; it was left as it is")
                file.truncate(size)
        except OSError as error:
            action = "go on listing" if listed else "list"
            raise UsageError(
                f"{self._path}: cannot {action} solutions here: {error.strerror}"
            ) from None

    def take(self, solutions: list[bytes]) -> None:
        try:
            with open(self._path, "ab") as file:
                file.write(b"".join([_LINE % solution for solution in solutions]))
        except OSError as error:
            raise RunError(f"{self._path}: cannot write the solutions: {error.strerror}") from None

    def sync(self) -> None:
        if os.path.isfile(self._path):
            with open(self._path, "ab") as file:
                os.fsync(file.fileno())
