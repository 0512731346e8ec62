"""A worker's searchers load while the root's do, before it is known what they must match."""

from collections import defaultdict

from msgspec import Struct

from nagnet.net import messages as wire
from nagnet.net.link import Link


class _Loading(Struct):
    plugin_version: str | None = None
    model_digest: bytes | None = None
    is_ready: bool = False


class HeadStart:
    """Keeps such searchers out of the search until the full `Job` shows that they agree."""

    def __init__(self) -> None:
        self._searchers: defaultdict[Link, _Loading] = defaultdict(_Loading)

    def hear(self, link: Link, message: wire.Loaded | wire.ModelDigest | wire.Ready) -> None:
        match message:
            case wire.Loaded():
                self._searchers[link].plugin_version = message.identity.version
            case wire.ModelDigest(digest):
                self._searchers[link].model_digest = digest
            case wire.Ready():
                self._searchers[link].is_ready = True

    def release(self, job: wire.Job) -> list[Link] | None:
        """Those that have become ready. None if one of them disagrees with the job."""
        ready = [link for link, own in self._searchers.items() if own.is_ready]
        for own in map(self._searchers.pop, ready):
            if (own.plugin_version, own.model_digest) != (job.plugin_version, job.model_digest):
                return None
        return ready
