"""The search for a certificate, as a nagnet `Problem`. A state is a task; none is a solution.

A task sends its steps to the caller as it goes, as `Output`. One that is lost is tried again, and
may then go another way. So each attempt has a number of its own, which its further tasks quote.
"""

import os
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import msgspec
from msgspec import Struct

from nagnet import Estimate, InputError, Problem
from nagnet_wdp.proof.claims import Statement
from nagnet_wdp.prover.search import LEAST_TASK_SECONDS, Slice, TaskSearch
from nagnet_wdp.prover.task import Task, whole_task

PLUGIN = "nagnet_wdp.prover.plugin:problem"
OUTPUT_BYTES = 1 << 18

Place = tuple[int, int]
"""Where a task's steps go: an attempt, and how many further tasks that had left before."""
TOP: Place = (0, 0)
Decision = tuple[int, int, bytes]  # a place, and the task for it


class Request(Struct):
    statement: Statement
    engine: str = ""
    is_graph: bool = False
    least_task_seconds: float = LEAST_TASK_SECONDS


class Output(Struct, array_like=True):
    place: Place
    attempt: int
    number: int  # of the attempt's outputs
    pieces: list[bytes | None]  # None stands for its next further task
    is_last: bool = False


class State(Struct):
    request: Request
    outputs: list[bytes]  # all the states of a searcher share it
    decision: Decision | None = None
    progress: Iterator[Estimate] | None = None
    children: list[Decision] = []


class Proving(Problem[Request, State]):
    version = "1"

    def load(self, data: bytes, options: Mapping[str, str]) -> Request:
        try:
            request = msgspec.json.decode(data, type=Request)
        except msgspec.MsgspecError:
            raise InputError("this plugin is only for `nagnet-wdp solve --certificate`") from None
        return request

    def root(self, instance: Request) -> State:
        return State(instance, [], children=[(*TOP, b"")])

    def select(self, state: State) -> list[Decision]:
        return state.children

    def apply(self, state: State, decision: Decision) -> State:
        return State(state.request, state.outputs, decision)

    def estimate(self, state: State, incumbent: float | None) -> Estimate:
        if state.decision is None:
            return Estimate(nodes=0)
        state.progress = state.progress or _attempt(state, state.decision)
        return next(state.progress, Estimate(nodes=0))

    def new_output(self, root: State) -> list[bytes]:
        taken, root.outputs[:] = root.outputs[:], []
        return taken

    def value(self, instance: Request, solution: Any) -> float:
        raise ValueError("a proof has no solutions")


def _attempt(state: State, decision: Decision) -> Iterator[Estimate]:
    request, place, statement = state.request, decision[:2], state.request.statement
    task = whole_task(statement)._replace(engine=request.engine)
    if place != TOP:
        task = msgspec.msgpack.decode(zlib.decompress(decision[2]), type=Task)
    output, size = Output(place, int.from_bytes(os.urandom(7)) + 1, 0, []), 0
    search = TaskSearch(statement, request.is_graph, request.least_task_seconds)
    for piece in search.prove(task, may_split=place == TOP and statement.reached_by is not None):
        if isinstance(piece, Slice):
            yield Estimate(nodes=piece.nodes, unfinished=True, cost=piece.seconds)
        elif isinstance(piece, Task):
            packed = zlib.compress(msgspec.msgpack.encode(piece), 1)
            state.children.append((output.attempt, len(state.children), packed))
            output.pieces.append(None)
        else:
            for at in range(0, len(piece), OUTPUT_BYTES):
                output.pieces.append(chunk := piece[at : at + OUTPUT_BYTES])
                if (size := size + len(chunk)) >= OUTPUT_BYTES:
                    state.outputs.append(msgspec.msgpack.encode(output))
                    output.number, output.pieces, size = output.number + 1, [], 0
    output.is_last = True
    state.outputs.append(msgspec.msgpack.encode(output))


problem = Proving()
