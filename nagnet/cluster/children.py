"""The nodes that have joined this one."""

import asyncio
from collections.abc import Iterator
from typing import Any

from nagnet.cluster.crew import job_messages
from nagnet.log import Log
from nagnet.net.actor import Actor
from nagnet.net.address import Address
from nagnet.net.link import MISSED_HEARTBEATS, Link
from nagnet.net.messages import (
    PROTOCOL_VERSION,
    Ancestor,
    Hello,
    Job,
    JobOver,
    Lineage,
    Message,
    Redirect,
    Refused,
)


class Child:
    def __init__(self, link: Link, hello: Hello) -> None:
        self.node = hello.node
        self.name = f"{hello.name} ({link.far})"
        self.holds_run = hello.holds_run
        self.searchers = 0  # at it and below it
        self.declined = False  # it cannot take part in this run
        self.sent_to_it = 0  # joiners that were redirected to it
        self.upload: asyncio.Task[None] | None = None
        self.address = hello.listens_at
        if self.address and self.address.is_wildcard:
            self.address = Address(link.far.host, self.address.port)


class Children:
    def __init__(self, node: Actor[Any], number: int, fan_out: int, log: Log) -> None:
        self._node = node
        self._number = number
        self._log = log
        self.fan_out = fan_out
        self._callers: dict[Link, int] = {}  # with the beats that each has let pass in silence
        self._children: dict[Link, Child] = {}
        self._ancestors: list[Ancestor] = []
        self._offer: tuple[Job, bytes] | None = None

    def __contains__(self, link: object) -> bool:
        return link in self._children

    def __getitem__(self, link: Link) -> Child:
        return self._children[link]

    def __iter__(self) -> Iterator[Link]:
        return iter(list(self._children))

    @property
    def searchers(self) -> int:
        return sum(child.searchers for child in self._children.values())

    def accept(self, link: Link) -> None:
        self._callers[link] = 0

    def is_calling(self, link: Link) -> bool:
        return link in self._callers

    def greet(self, link: Link, hello: Message) -> None:
        """Answers a caller's first message."""
        del self._callers[link]
        if not isinstance(hello, Hello):
            link.cut("it did not say hello")
        elif hello.protocol != PROTOCOL_VERSION:
            versions = f"the worker speaks {hello.protocol} and the master {PROTOCOL_VERSION}"
            self.refuse(link, f"different protocol versions: {versions}; install the same nagnet")
        elif hello.node in (self._number, *(ancestor.node for ancestor in self._ancestors)):
            self.refuse(link, "a worker cannot join itself or one of its own helpers")
        else:
            self._place(link, hello)

    def refuse(self, link: Link, reason: str) -> None:
        link.send(Refused(reason))
        link.close(reason)

    def forget(self, link: Link, reason: str) -> None:
        self._callers.pop(link, None)
        if child := self._children.pop(link, None):
            self._log.warning("worker lost", worker=child.name, reason=reason)

    def beat(self) -> None:
        for link in self._children:
            link.beat()
        for link in self._callers:
            self._callers[link] += 1
            if self._callers[link] > MISSED_HEARTBEATS:
                link.cut("it did not say hello")

    def set_ancestors(self, ancestors: list[Ancestor]) -> None:
        self._ancestors = ancestors
        for link in self._children:
            link.send(self._lineage())

    def offer(self, job: Job, data: bytes) -> None:
        """Sends the run to each child, and to any that joins later."""
        self._offer = job, data
        for link, child in self._children.items():
            self._upload(link, child)

    def withdraw(self) -> None:
        if self._offer is None:
            return
        self._offer = None
        for link, child in self._children.items():
            if child.upload:
                child.upload.cancel()
            child.searchers, child.declined, child.holds_run = 0, False, None
            link.send(JobOver())

    def release(self, reason: str) -> None:
        """Hangs up on them all."""
        links = [*self._callers, *self._children]
        self._callers, self._children = {}, {}
        for link in links:
            link.close(reason)

    def _place(self, link: Link, hello: Hello) -> None:
        for old_link, child in self._children.items():
            if child.node == hello.node:
                old_link.cut("it joined again")
        serving = [c for other, c in self._children.items() if not (other.closed or c.declined)]
        if hello.may_redirect and len(serving) >= self.fan_out:
            local = link.far.is_loopback
            hosts = [c for c in serving if c.address and (local or not c.address.is_loopback)]
            host = min(hosts, key=lambda child: child.sent_to_it, default=None)
            if host and host.address:
                host.sent_to_it += 1
                link.send(Redirect(host.address))
                link.close("redirected")
                return
        child = self._children[link] = Child(link, hello)
        link.send(self._lineage())
        self._upload(link, child)
        self._log.info("worker joined", worker=child.name)

    def _lineage(self) -> Lineage:
        return Lineage([Ancestor(self._number, None), *self._ancestors])

    def _upload(self, link: Link, child: Child) -> None:
        if self._offer:
            job, data = self._offer
            messages = job_messages(job, b"" if child.holds_run == job.run else data)
            child.upload = self._node.spawn(link.stream(messages))
