"""Gathers the status of a subtree, from as many of its nodes as answer in time."""

from collections.abc import Callable
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from nagnet.cluster.children import Children
from nagnet.cluster.machine import Machine
from nagnet.cluster.placement import Child
from nagnet.net.link import Link
from nagnet.net.messages import PROTOCOL_VERSION, Census, NodeStatus, RunStatus, Survey

PATIENCE_PASSED_ON = 0.9  # a child must give up on its own children before this node does on it


def node_id(number: int) -> str:
    return f"{number:016x}"


class _Inquiry(Struct):
    asker: Link
    number: int  # the asker's for it
    hang_up: bool
    answers: dict[Child, list[NodeStatus] | None]


class Surveyor:
    def __init__(
        self,
        machine: Machine,
        children: Children,
        own: Callable[[], tuple[NodeStatus, RunStatus | None]],
    ) -> None:
        self._machine = machine
        self._children = children
        self._own = own
        self._inquiries: dict[int, _Inquiry] = {}

    def begin(self, asker: Link, survey: Survey, hang_up: bool) -> None:
        number = self._machine.new_number()
        answers: dict[Child, list[NodeStatus] | None] = dict.fromkeys(self._children)
        self._inquiries[number] = _Inquiry(asker, survey.number, hang_up, answers)
        for child in answers:
            child.link.send(Survey(PROTOCOL_VERSION, number, survey.patience * PATIENCE_PASSED_ON))
        self._machine.after(survey.patience if answers else 0, partial(self._answer, number))

    def hear(self, child: Child, census: Census) -> None:
        if (inquiry := self._inquiries.get(census.number)) and child in inquiry.answers:
            inquiry.answers[child] = census.nodes
            if all(inquiry.answers.values()):
                self._answer(census.number)

    def _answer(self, number: int) -> None:
        if not (inquiry := self._inquiries.pop(number, None)):
            return
        own, run = self._own()
        nodes = [own]
        for child, answer in inquiry.answers.items():
            silent = NodeStatus(id=node_id(child.node), host=child.host, state="silent")
            first, *below = answer or [silent]
            address = str(child.address) if child.address else None
            nodes += [replace(first, parent=own.id, address=address), *below]
        inquiry.asker.send(Census(inquiry.number, nodes, run))
        if inquiry.hang_up:
            inquiry.asker.close("it has its answer")
