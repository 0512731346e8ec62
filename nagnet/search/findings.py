"""What the plugin has learnt, here or in another searcher. The framework never reads it."""

from collections.abc import Iterable, Iterator
from typing import Any

from nagnet.problem import Problem

MOST_FINDING_BYTES = 16 << 20  # of all those of a run; any more stay where they were found


def byte_strings(hook: str, given: Iterable[bytes] | bytes | None) -> Iterator[bytes]:
    """A hook may give several, or one, or nothing."""
    for data in [given] if given and isinstance(given, bytes | str) else given or ():
        if not isinstance(data, bytes):
            raise TypeError(f"{hook} must give bytes, not {type(data).__name__}")
        yield data


class Findings:
    def __init__(self, problem: Problem[Any, Any], root: Any) -> None:
        self._problem, self._root = problem, root
        self._size = 0
        self.known: dict[bytes, None] = {}  # in the order in which they came

    def take_new(self) -> list[bytes]:
        """Those that the plugin has made since the last call."""
        made = byte_strings("new_findings", self._problem.new_findings(self._root))
        return list(filter(self._keep, made))

    def adopt(self, finding: bytes) -> bool:
        """Returns whether it was news to the plugin, and so is worth passing on."""
        if finding in self.known or not self._problem.adopt_finding(self._root, finding):
            return False
        return self._keep(finding)

    def _keep(self, finding: bytes) -> bool:
        if finding in self.known or self._size + len(finding) > MOST_FINDING_BYTES:
            return False
        self.known[finding], self._size = None, self._size + len(finding)
        return True
