"""What the plugin has learnt, here or in another searcher. The framework never reads it."""

from collections.abc import Iterable, Iterator
from typing import Any

from nagnet.problem import Problem
from nagnet.search.messages import Finding

MOST_FINDING_BYTES = 16 << 20  # of all those of a run; any more stay where they were found


def byte_strings(hook: str, given: Iterable[bytes] | bytes | None) -> Iterator[bytes]:
    """A hook may give several, or one, or nothing."""
    is_one = isinstance(given, bytes | str) or not isinstance(given, Iterable)
    for data in [given] if given and is_one else given or ():
        if not isinstance(data, bytes):
            raise TypeError(f"{hook} must give bytes, not {type(data).__name__}")
        yield data


class FindingStore:
    """Those that a newcomer is given, in the order in which they came."""

    def __init__(self, findings: Iterable[bytes] = ()) -> None:
        self._topics = dict.fromkeys(findings, "")
        self._latest: dict[str, bytes] = {}
        self._size = sum(map(len, self._topics))

    def __contains__(self, data: bytes) -> bool:
        return data in self._topics

    def __iter__(self) -> Iterator[Finding]:
        return (Finding(data, topic) for data, topic in self._topics.items())

    def keep(self, finding: Finding) -> bool:
        """Returns whether it is new, and there was room for it."""
        if finding.topic and self._topics.get(finding.data) == "":
            del self._topics[finding.data]
            self._size -= len(finding.data)
        replaced = self._latest.get(finding.topic)
        size = self._size + len(finding.data) - len(replaced or b"")
        if finding.data in self._topics or size > MOST_FINDING_BYTES:
            return False
        if replaced is not None:
            del self._topics[replaced]
        if finding.topic:
            self._latest[finding.topic] = finding.data
        self._topics[finding.data], self._size = finding.topic, size
        return True


class Findings:
    def __init__(self, problem: Problem[Any, Any], root: Any) -> None:
        self._problem, self._root = problem, root
        self.known = FindingStore()

    def take_new(self) -> list[Finding]:
        """Those that the plugin has made since the last call."""
        return self._keep(byte_strings("new_findings", self._problem.new_findings(self._root)))

    def adopt(self, given: Iterable[bytes]) -> list[Finding]:
        """Returns those that were news to the plugin, and so are worth passing on."""
        unknown = (data for data in given if data not in self.known)
        return self._keep(data for data in unknown if self._problem.adopt_finding(self._root, data))

    def _keep(self, news: Iterable[bytes]) -> list[Finding]:
        findings = (Finding(data, str(self._problem.topic_of(data))) for data in news)
        return list(filter(self.known.keep, findings))
