"""The file that `--trace` names."""

import os

from nagnet.cluster.run.state import Summary
from nagnet.cluster.settings import Settings
from nagnet.errors import UsageError
from nagnet.files import replace_whole


def check_trace_path(settings: Settings) -> None:
    """Before the run, so that a long one is not made in vain."""
    if settings.trace is None:
        return
    path = os.path.realpath(settings.trace)
    for role, other in (("input", settings.source), ("checkpoint", settings.checkpoint)):
        if other and os.path.realpath(other) == path:
            raise UsageError(f"{settings.trace}: the trace would overwrite the {role}")
    if os.path.exists(path) and not os.path.isfile(path):
        raise UsageError(f"{settings.trace}: cannot write the trace: that is not a plain file")
    if not os.access(os.path.dirname(path), os.W_OK):
        raise UsageError(
            f"{settings.trace}: cannot write the trace: its folder is missing or read-only"
        )


def write_trace(settings: Settings, summary: Summary) -> None:
    """A failure costs the trace, and not the result."""
    if settings.trace is not None:
        try:
            replace_whole(settings.trace, summary.trace)
        except OSError as error:
            summary.warnings.append(f"cannot write the trace {settings.trace}: {error.strerror}")
