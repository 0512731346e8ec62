"""Proves one task, depth first, and leaves its large subtrees as further tasks.

A subtree that is left starts again from nothing, so that any searcher can take it. That costs a
root's work, so a subtree is left only if one of its size has been seen to take much longer. None
of this depends on the searchers, and so neither does the certificate.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from nagnet_wdp.proof.claims import Statement
from nagnet_wdp.prover import engines, steps
from nagnet_wdp.prover.contract import Node
from nagnet_wdp.prover.task import Reduced, Task

LEAST_TASK_SECONDS = 0.1
ROOTS_PER_TASK = 20
MOST_FORK_BYTES = 200 << 20
FEW_COLUMNS = 200  # a part with no more is proved where it is found


class Slice(NamedTuple):
    """The searcher may now read its mail."""

    seconds: float
    nodes: int = 1


Piece = bytes | Task | Slice
"""Steps; or a task whose own steps go there, and end the case; or a pause."""


class NotOptimalError(Exception):
    def __init__(self) -> None:
        super().__init__("the search for a certificate has found a better solution")


class TaskSearch(NamedTuple):
    statement: Statement
    is_graph: bool = False
    least_task_seconds: float = LEAST_TASK_SECONDS

    def prove(self, task: Task, may_split: bool) -> Iterator[Piece]:
        """Its steps end the task's case."""
        reduced = Reduced(self.statement, task, may_split)
        yield from reduced.steps
        if not (reduced.is_closed or reduced.models):
            if reduced.most < 0:
                raise NotOptimalError
            yield steps.sum_of(task.objective)
        if not reduced.models:
            yield steps.END
        elif len(reduced.models) > 1:
            yield from self._prove_parts(task, reduced.part_tasks())
        else:
            model, names = reduced.model()
            trial = engines.choose(model, names, reduced.most, task.engine, self.is_graph)
            try:
                while True:
                    yield Slice(next(trial))
            except StopIteration as chosen:
                start = chosen.value
            yield from self._search(reduced, start)

    def _prove_parts(self, task: Task, parts: list[Task]) -> Iterator[Piece]:
        for part in parts:
            terms = {column: self.statement.programme.prices[column] for column in part.columns}
            at_lower = sum(price * part.lower.get(column, 0) for column, price in terms.items())
            yield steps.lemma(part.objective, terms, part.most + at_lower)
            yield from self.prove(part, False) if len(part.columns) <= FEW_COLUMNS else [part]
        yield steps.sum_of(task.objective, {part.objective: 1 for part in parts}) + steps.END

    def _search(self, reduced: Reduced, start: engines.Start) -> Iterator[Piece]:
        engine, prover, node, is_closed = start
        forks: list[tuple[Node, float, int]] = []  # each with when it was entered, and the memory
        large, long, nodes, reported = inf, inf, 0, prover.seconds
        while True:
            if prover.is_slice_over():
                yield prover.take_steps()
                yield Slice(prover.seconds - reported, nodes + 1)
                nodes, reported = 0, prover.seconds
            if is_closed is None and (is_closed := node.solve()) is None:
                continue
            if prover.is_refuted:
                raise NotOptimalError
            if long == inf:
                long = self.least_task_seconds * max(
                    1, ROOTS_PER_TASK * prover.seconds / LEAST_TASK_SECONDS
                )
            if not is_closed:
                first, held = node.child(True), node.memory + (forks[-1][2] if forks else 0)
                if (node.size >= large or held > MOST_FORK_BYTES) and (domain := first.bounds()):
                    yield prover.take_steps()
                    yield reduced.below(*domain, engine)
                    prover.leave_gap()
                    node = node.child(False)
                else:
                    forks.append((node, prover.seconds, held))
                    node = first
            elif forks:
                fork, began, _ = forks.pop()
                if prover.seconds - began > long:
                    large = min(large, fork.size)
                node = fork.child(False)
            else:
                yield prover.take_steps()
                yield Slice(prover.seconds - reported, nodes + 1)
                return
            is_closed, nodes = None, nodes + 1
