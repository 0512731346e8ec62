"""The file of `--all-solutions`: a line of JSON for each solution."""

import errno
import os
from contextlib import suppress
from itertools import islice
from typing import BinaryIO

from nagnet.errors import RunError, UsageError

SOLUTIONS_FORMAT = 1
_LINE = b'{"format":%d,"solution":%%b}\n' % SOLUTIONS_FORMAT


class SolutionFile:
    def __init__(self, path: str, others: list[str | None]) -> None:
        """`others` are the run's input and its other outputs."""
        self._path = path
        self._file: BinaryIO | None = None  # it stays open, since it may be a pipe
        if os.path.realpath(path) in [os.path.realpath(other) for other in others if other]:
            raise UsageError(
                f"{path}: the run uses this file already; list the solutions in another"
            )

    def begin(self, listed: int) -> None:
        try:
            if listed:
                self._cut_back(listed)
            self._file = open(self._path, "ab" if listed else "wb", opener=_at_once)  # noqa: SIM115
        except OSError as error:
            action = "go on listing" if listed else "list"
            cause = "nothing reads this pipe" if error.errno == errno.ENXIO else error.strerror
            raise UsageError(f"{self._path}: cannot {action} solutions here: {cause}") from None

    def _cut_back(self, listed: int) -> None:
        """What a run wrote after its last checkpoint will be found again."""
        if not os.path.isfile(self._path):
            raise OSError(0, "the file of the earlier run is not there")
        with open(self._path, "r+b") as file:
            lines = size = 0
            for line in islice(file, listed):
                lines, size = lines + line.endswith(b"\n"), size + len(line)
            if lines < listed:
                cause = f"the checkpoint covers {listed:,} solutions, and this has {lines:,}"
                raise UsageError(f"{self._path}: {cause}; it was left as it is")
            file.truncate(size)

    def take(self, solutions: list[bytes]) -> None:
        assert self._file
        try:
            self._file.write(b"".join([_LINE % solution for solution in solutions]))
            self._file.flush()
        except OSError as error:
            self.end()
            raise RunError(f"{self._path}: cannot write the solutions: {error.strerror}") from None

    def sync(self) -> None:
        if os.path.isfile(self._path):
            with open(self._path, "ab") as file:
                os.fsync(file.fileno())

    def end(self) -> None:
        if self._file:
            with suppress(OSError):  # `take` has reported it
                self._file.close()


def _at_once(path: str, flags: int) -> int:
    """To open a pipe would otherwise wait for its reader."""
    descriptor = os.open(path, flags | os.O_NONBLOCK, 0o666)
    os.set_blocking(descriptor, True)
    return descriptor
