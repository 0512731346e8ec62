"""A plugin's exception, as its author wants to see it."""

import os
import traceback

from nagnet.search.hooks import MisfitError, WrongTypeError
from nagnet.search.incumbent import InvalidSolutionError
from nagnet.search.walk import Reproduction

LONGEST_PATH_TEXT = 20_000

_FRAMEWORK = os.path.dirname(__file__) + os.sep
_EXAMPLES = _FRAMEWORK + "examples" + os.sep


def plugin_traceback(error: BaseException) -> str:
    """The traceback without nagnet's own frames, unless it has no others."""
    heading = ""
    if isinstance(error, InvalidSolutionError) and error.__cause__:
        heading, error = "`value` rejects a solution that `estimate` reported.\n", error.__cause__
    report = traceback.TracebackException.from_exception(error)
    own = [frame for frame in report.stack if not _is_framework(frame.filename)]
    if not own and isinstance(error, WrongTypeError | MisfitError):
        return heading + str(error)
    if own or isinstance(error, SyntaxError):
        report.stack = traceback.StackSummary.from_list(own)
    return heading + "".join(report.format()).rstrip()


def replay_keywords(trail: Reproduction) -> dict[str, str]:
    """With which `check` goes to that node again, each as Python. None if they are too long."""
    keywords = {"path": repr(list(trail.path))}
    if trail.seed is not None:
        keywords |= {
            "seed": str(trail.seed),
            "transform": str((trail.transform, trail.transform_at)),
        }
    if trail.incumbent is not None:
        keywords["incumbent"] = repr(trail.incumbent)
    return keywords if len(keywords["path"]) <= LONGEST_PATH_TEXT else {}


def _is_framework(file: str) -> bool:
    ours = file.startswith(_FRAMEWORK) and not file.startswith(_EXAMPLES)
    return ours or file.startswith("<frozen") or file.endswith("importlib/__init__.py")
