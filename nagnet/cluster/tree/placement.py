"""Which agent belongs where: fast, idle ones near the root, and no more levels than it takes."""

from collections.abc import Collection, Iterable

from nagnet.cluster.tree.position import agent_name
from nagnet.net.address import Address
from nagnet.net.link import Link
from nagnet.net.messages import Hello, Peer, Vitals

CLEARLY = 1.5  # times the power; a smaller lead is not worth a move, and could be noise


class Child:
    def __init__(self, link: Link, hello: Hello) -> None:
        self.link = link
        self.agent = hello.agent
        self.host = hello.name
        self.name = agent_name(hello.name, hello.agent)
        self.vitals = hello.vitals
        self.searchers = 0  # at it and below it
        self.expected = 0  # agents that were sent to it, and that its vitals may not count yet
        self.going = 0  # beats for which it is taken to be on its way elsewhere
        self.leaving = False
        self.address = hello.listens_at
        if self.address and self.address.is_wildcard:
            self.address = Address(link.far.host, self.address.port)

    @property
    def peer(self) -> Peer:
        return Peer(self.agent, self.address)

    @property
    def serves(self) -> bool:
        return not (self.link.closed or self.vitals.resting or self.going)

    def can_take(self, other: "Child") -> bool:
        if self is other or self.address is None or self.vitals.resting:
            return False
        return other.link.far.is_loopback or not self.address.is_loopback


def outclasses(one: Vitals, other: Vitals) -> bool:
    return not one.resting and one.power > CLEARLY * other.power


def best_host(
    hosts: Iterable[Child], guest: Child, fan_out: int, avoid: Collection[int] = ()
) -> Child | None:
    """The one under which the guest is likely to come to rest highest.

    Of those with room for a child it is the fullest, since few large teams need few dispatchers.
    """
    able = [host for host in hosts if host.can_take(guest) and host.agent not in avoid]
    with_room = [host for host in able if host.vitals.size + host.expected <= fan_out]
    if with_room:
        return max(
            with_room, key=lambda host: (host.vitals.size + host.expected, host.vitals.power)
        )
    return min(
        able,
        key=lambda host: (host.vitals.size + host.expected, host.vitals.depth, -host.vitals.power),
        default=None,
    )


def weakest(children: Iterable[Child]) -> Child:
    return min(children, key=lambda child: (child.vitals.power, child.vitals.size))


def strongest(children: Iterable[Child]) -> Child:
    return max(children, key=lambda child: (child.vitals.power, child.vitals.size))
