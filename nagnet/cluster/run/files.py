"""A run's input and its plugin's files. Each crosses a link once, and only if it is asked for."""

from collections.abc import Callable, Iterator
from functools import partial

from nagnet.net.framing import CHUNK_BYTES
from nagnet.net.link import Link
from nagnet.net.messages import Chunk, Fetch, Job, Message, Part


def chunks(data: bytes, part: Part = "input") -> Iterator[Chunk]:
    for start in range(0, len(data), CHUNK_BYTES):
        yield Chunk(data[start : start + CHUNK_BYTES], part)


class RunFiles:
    def __init__(self, job: Job, send_up: Callable[[Message], None]) -> None:
        self._run = job.run
        self.expect(job)
        self._send_up = send_up
        self.held: dict[Part, bytes] = {}
        self._coming: dict[Part, bytearray] = {}
        self._waiting: dict[Part, list[Callable[[bytes], None]]] = {}

    def expect(self, job: Job) -> None:
        plugin_size = job.seal.size if job.seal else 0
        self._sizes: dict[Part, int] = {"input": job.size, "plugin": plugin_size}

    def when_held(self, part: Part, use: Callable[[bytes], None]) -> None:
        if part in self.held or not self._sizes[part]:
            use(self.held.get(part, b""))
            return
        self._waiting.setdefault(part, []).append(use)
        if part not in self._coming:
            self._fetch(part)

    def serve(self, link: Link, part: Part) -> None:
        self.when_held(part, partial(_upload, link, part))

    def take(self, chunk: Chunk) -> None:
        part = chunk.part
        if part not in self._coming:
            return
        self._coming[part] += chunk.data
        if len(self._coming[part]) >= self._sizes[part]:
            self.held[part] = bytes(self._coming.pop(part)[: self._sizes[part]])
            for use in self._waiting.pop(part):
                use(self.held[part])

    def fetch_again(self) -> None:
        """The agent has a new parent."""
        for part in self._coming:
            self._fetch(part)

    def _fetch(self, part: Part) -> None:
        self._coming[part] = bytearray()
        self._send_up(Fetch(self._run, part))


def _upload(link: Link, part: Part, data: bytes) -> None:
    link.stream(chunks(data, part))
