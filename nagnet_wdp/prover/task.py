"""A case of a statement that one searcher proves from nothing, and what it does before any LP."""

from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nagnet_wdp.auction.bundles import Bundles, connected
from nagnet_wdp.auction.programme import Row
from nagnet_wdp.model.model import Model
from nagnet_wdp.proof.claims import Statement, is_exclusion
from nagnet_wdp.proof.file import FIRST_ROW, OBJECTIVE_ROW
from nagnet_wdp.prover import steps
from nagnet_wdp.prover.contract import Names


class Task(NamedTuple):
    columns: Sequence[int]  # the open ones
    ones: Sequence[int]
    rows: Sequence[int]  # the others cannot be broken
    most: int  # that the open columns are to be shown to give
    objective: int
    first_free: int
    engine: str = ""  # once one has been chosen


def whole_task(statement: Statement) -> Task:
    columns, rows = range(len(statement.prices)), range(len(statement.rows))
    return Task(columns, (), rows, statement.most, OBJECTIVE_ROW, FIRST_ROW + len(rows))


class Reduced:
    """A task after the only reductions that need no more proof than a sum.

    Rows force columns. A column that neither pays nor helps a row is left out with no step, since
    the checker takes each column at its best anyway. So is one that no row limits.
    """

    def __init__(self, statement: Statement, task: Task) -> None:
        self._statement, self._task = statement, task
        self.steps: list[bytes] = []
        self.is_closed = False
        self.most = task.most
        self._open, self._ones = set(task.columns), set(task.ones)
        self.rows: dict[int, Row] = {n: statement.rows[n] for n in task.rows}
        self._narrow(self._ones)
        while self._force() or (not self.is_closed and self._leave_out()):
            pass
        self.columns = sorted(self._open)

    def _narrow(self, new_ones: set[int]) -> None:
        for number, (terms, limit, _, _) in list(self.rows.items()):
            limit -= sum(terms[column] for column in terms.keys() & new_ones)
            if not terms.keys() <= self._open:
                terms = {column: terms[column] for column in sorted(terms.keys() & self._open)}
            self.rows[number] = Row(terms, limit)

    def _force(self) -> bool:
        """Returns whether anything was."""
        forced: dict[int, bool] = {}
        for number, (terms, limit, _, _) in list(self.rows.items()):
            total, size = sum(terms.values()), sum(map(abs, terms.values()))
            slack = limit + (size - total) // 2
            if size <= slack:
                del self.rows[number]
            elif slack < max(map(abs, terms.values()), default=0):
                self.steps.append(steps.sum_of(FIRST_ROW + number))
                own = {column: n < 0 for column, n in terms.items() if abs(n) > slack}
                if slack < 0 or any(forced.get(c, value) != value for c, value in own.items()):
                    self.is_closed = True
                    return False
                forced |= own
        ones = {column for column, value in forced.items() if value}
        self._ones |= ones
        return self._remove(set(forced), ones, ones)

    def _leave_out(self) -> bool:
        prices, limited, helpful = self._statement.prices, set[int](), set[int]()
        for terms, *_ in self.rows.values():
            limited.update(terms)
            if min(terms.values()) < 0:
                helpful.update(column for column, entry in terms.items() if entry < 0)
        idle = {column for column in self._open - helpful if prices[column] <= 0}
        free = self._open - limited - idle
        return self._remove(idle | free, free, set())

    def _remove(self, columns: set[int], paying: set[int], ones: set[int]) -> bool:
        self.most -= sum(self._statement.prices[column] for column in paying)
        self._open -= columns
        if columns:
            self._narrow(ones)
        return bool(columns)

    def parts(self) -> Iterator[tuple[list[int], list[int]]]:
        """The columns and rows of each group that shares no row with another."""
        rows_of = self._rows_of_columns()
        for places in connected(rows_of):
            rows = {number for at in places for number in rows_of[at]}
            yield [self.columns[at] for at in places], sorted(rows)

    def _rows_of_columns(self) -> list[dict[int, int]]:
        found: dict[int, dict[int, int]] = {column: {} for column in self.columns}
        for number, row in self.rows.items():
            for column, entry in row.terms.items():
                found[column][number] = entry
        return list(found.values())

    def model(self) -> tuple[Model, Names]:
        statement, task, bundles = self._statement, self._task, Bundles()
        is_packing = all(is_exclusion(statement.rows[number]) for number in self.rows)
        places = {number: at for at, number in enumerate(self.rows)}
        wants = self._rows_of_columns()
        for own in wants:
            bundles.append(map(places.__getitem__, own))
        if not is_packing:
            bundles.units = array("q", [entry for own in wants for entry in own.values()])
        prices = array("q", [statement.prices[column] for column in self.columns])
        supply = None if is_packing else [row.limit for row in self.rows.values()]
        rows = array("i", [FIRST_ROW + number for number in self.rows])
        names = Names(
            array("i", self.columns),
            array("i", [0]) * len(prices),
            rows,
            task.objective,
            task.first_free,
        )
        return Model(prices, bundles, len(places), self.columns, supply=supply), names

    def below(self, lower: Sequence[int], upper: Sequence[int], engine: str) -> Task:
        """The task in which only these of the model's columns are open, and these are one."""
        ones = [at for at, n in enumerate(lower) if n]
        columns = [at for at, n in enumerate(lower) if n < upper[at]]
        added = [self.columns[at] for at in ones]
        return self._task._replace(
            columns=[self.columns[at] for at in columns],
            ones=[*self._ones, *added],
            rows=list(self.rows),
            most=self.most - sum(self._statement.prices[column] for column in added),
            engine=engine,
        )

    def part_tasks(self) -> list[Task]:
        """Each part is at its best in a best solution, so that gives what each is to be shown."""
        statement, parts = self._statement, list(self.parts())
        best, first = statement.reached_by or set(), self._task.first_free
        return [
            self._task._replace(
                columns=columns,
                ones=sorted(self._ones),
                rows=rows,
                most=sum(statement.prices[column] for column in best.intersection(columns)),
                objective=first + at,
                first_free=first + len(parts),
            )
            for at, (columns, rows) in enumerate(parts)
        ]
