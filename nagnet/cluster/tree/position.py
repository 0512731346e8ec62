"""Where an agent stands in the tree, and the ranks that keep the tree free of cycles.

A parent's rank is always above its child's, so no chain of parents can return to its start, however
stale the agents' news of each other. A rank rises in two ways only: to just under the parent's, or
freely at an agent that has no parent and has not asked for one. It falls only at an agent with no
children.
"""

from msgspec import Struct, field

from nagnet.checked import CHECKED
from nagnet.cluster.settings import FAN_OUT
from nagnet.net.address import Address
from nagnet.net.messages import Lineage, Peer

HEADROOM = 1 << 12  # levels below a lifted agent that can take a new leaf with no further lift


def agent_id(number: int) -> str:
    return f"{number:016x}"


def agent_name(host: str, number: int) -> str:
    """For logs and `nagnet status`. A machine may have several agents."""
    return f"{host.partition('.')[0] or host}/{agent_id(number)[-4:]}"


class TreePosition(Struct):
    agent: int
    masters: list[Address] = field(default_factory=list)  # none at a root
    ancestors: list[Peer] = field(default_factory=list)  # nearest first
    rank: int = 0
    rooted: bool = False
    fan_out: int = FAN_OUT
    is_top: bool = True  # it has no parent, and no `Hello` of its awaits an answer

    @property
    def top(self) -> int:
        return self.ancestors[-1].agent if self.ancestors else self.agent

    def descends_from(self, agent: int) -> bool:
        return agent == self.agent or any(agent == peer.agent for peer in self.ancestors)

    def lift(self, rank: int) -> None:
        assert self.is_top
        self.rank = max(self.rank, rank + HEADROOM)

    def follow(self, lineage: Lineage, parent: Address) -> None:
        self.ancestors = [_as_seen_through(parent, peer) for peer in lineage.ancestors]
        assert not CHECKED or self.rank < lineage.rank, "a child is ranked with its parent"
        self.rank = max(self.rank, lineage.rank - 1)
        self.rooted, self.fan_out = lineage.rooted, lineage.fan_out

    def detach(self) -> None:
        self.ancestors, self.rooted, self.is_top = [], False, True

    def lineage(self) -> Lineage:
        ancestors = [Peer(self.agent, None), *self.ancestors]
        return Lineage(ancestors, self.rank, self.rooted, self.fan_out, self.masters)


def _as_seen_through(parent: Address, peer: Peer) -> Peer:
    if peer.address is None:
        return Peer(peer.agent, parent)
    if peer.address.is_loopback and not parent.is_loopback:  # it shares the parent's machine
        return Peer(peer.agent, Address(parent.host, peer.address.port))
    return peer
