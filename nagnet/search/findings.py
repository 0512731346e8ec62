"""What the plugin has learnt, here or in another searcher. The framework never reads it."""

from typing import Any

from nagnet.problem import Problem

MOST_FINDING_BYTES = 16 << 20  # of all those of a run; any more stay where they were found


class Findings:
    def __init__(self, problem: Problem[Any, Any], root: Any) -> None:
        self._problem, self._root = problem, root
        self._size = 0
        self.known: dict[bytes, None] = {}  # in the order in which they came

    def take_new(self) -> list[bytes]:
        """Those that the plugin has made since the last call."""
        return list(filter(self._keep, self._problem.new_findings(self._root)))

    def adopt(self, finding: bytes) -> bool:
        """Returns whether it was news to the plugin, and so is worth passing on."""
        if finding in self.known or not self._problem.adopt_finding(self._root, finding):
            return False
        return self._keep(finding)

    def _keep(self, finding: bytes) -> bool:
        if not isinstance(finding, bytes):
            raise TypeError(f"new_findings must give bytes, not {type(finding).__name__}")
        if finding in self.known or self._size + len(finding) > MOST_FINDING_BYTES:
            return False
        self.known[finding], self._size = None, self._size + len(finding)
        return True
