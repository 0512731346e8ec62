"""Gathers the status of a subtree, from as many of its agents as answer in time."""

from collections.abc import Callable
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from nagnet.cluster.machine import Machine
from nagnet.cluster.tree.children import Children
from nagnet.cluster.tree.placement import Child
from nagnet.cluster.tree.position import agent_id
from nagnet.net.link import Link
from nagnet.net.messages import PROTOCOL_VERSION, AgentStatus, RunStatus, StatusReply, StatusRequest

PATIENCE_PASSED_ON = 0.9  # a child must give up on its own children before this agent does on it


class _PendingRequest(Struct):
    asker: Link
    number: int  # the asker's for it
    hang_up: bool
    answers: dict[Child, list[AgentStatus] | None]


class StatusCollector:
    def __init__(
        self,
        machine: Machine,
        children: Children,
        own: Callable[[], tuple[AgentStatus, RunStatus | None]],
    ) -> None:
        self._machine = machine
        self._children = children
        self._own = own
        self._pending: dict[int, _PendingRequest] = {}

    def begin(self, asker: Link, request: StatusRequest, hang_up: bool) -> None:
        number = self._machine.new_number()
        answers: dict[Child, list[AgentStatus] | None] = dict.fromkeys(self._children)
        self._pending[number] = _PendingRequest(asker, request.number, hang_up, answers)
        for child in answers:
            child.link.send(
                StatusRequest(PROTOCOL_VERSION, number, request.patience * PATIENCE_PASSED_ON)
            )
        self._machine.after(request.patience if answers else 0, partial(self._answer, number))

    def hear(self, child: Child, reply: StatusReply) -> None:
        if (pending := self._pending.get(reply.number)) and child in pending.answers:
            pending.answers[child] = reply.agents
            if all(pending.answers.values()):
                self._answer(reply.number)

    def _answer(self, number: int) -> None:
        if not (pending := self._pending.pop(number, None)):
            return
        own, run = self._own()
        agents = [own]
        for child, answer in pending.answers.items():
            silent = AgentStatus(
                id=agent_id(child.agent), name=child.name, host=child.host, state="silent"
            )
            first, *below = answer or [silent]
            address = str(child.address) if child.address else None
            agents += [replace(first, parent=own.id, address=address), *below]
        pending.asker.send(StatusReply(pending.number, agents, run))
        if pending.hang_up:
            pending.asker.close("it has its answer")
