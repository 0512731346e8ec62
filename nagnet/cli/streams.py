"""A command's standard output and error, which may be closed, full or in any locale."""

import codecs
import io
import os
import sys
from typing import Any

_ESCAPES = "nagnet-escapes"


def prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    codecs.register_error(_ESCAPES, _escaped)
    if (own := sys.__stdout__) and own is sys.stdout and isinstance(own.buffer, io.RawIOBase):
        # Under `python -u`, the rest of a write that a signal cuts short would be dropped.
        output = io.BufferedWriter(io.FileIO(own.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(output, own.encoding, line_buffering=True)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors=_ESCAPES)
    if (own := sys.__stderr__) and own is sys.stderr:
        log = io.BufferedWriter(_LossyFile(own.fileno(), "w", closefd=False))
        sys.stderr = io.TextIOWrapper(log, own.encoding, own.errors, line_buffering=True)


class _LossyFile(io.FileIO):
    """A log that cannot be written must not cost the result."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def _escaped(error: UnicodeError) -> tuple[str, int]:
    """What the locale cannot show is written as in JSON, so that JSON stays valid."""
    assert isinstance(error, UnicodeEncodeError)
    halves = error.object[error.start : error.end].encode("utf-16-be", "surrogatepass")
    return "\\u" + halves.hex(" ", 2).replace(" ", "\\u"), error.end
