"""A case of a statement that one searcher proves from nothing, and what it does before any LP."""

from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nagnet_wdp.auction.programme import Programme, Row
from nagnet_wdp.model.model import Model, model_of_programme
from nagnet_wdp.model.presolve import PROVABLE_RULES, Proof, presolve
from nagnet_wdp.proof.claims import Statement, is_exclusion
from nagnet_wdp.proof.file import FIRST_ROW, OBJECTIVE_ROW
from nagnet_wdp.prover import steps
from nagnet_wdp.prover.contract import Names


class Task(NamedTuple):
    columns: Sequence[int]  # the open ones
    widths: Sequence[int]  # how far each of those may be above its lower bound
    lower: Mapping[int, int]  # of any column, if it is above zero
    rows: Sequence[int]  # the others cannot be broken
    most: int  # that the open columns are to be shown to add
    objective: int
    first_free: int
    engine: str = ""  # once one has been chosen


def whole_task(statement: Statement) -> Task:
    programme = statement.programme
    columns, rows = range(len(programme.prices)), range(len(programme.rows))
    widths = list(map(programme.upper_of, columns))
    return Task(columns, widths, {}, rows, statement.most, OBJECTIVE_ROW, FIRST_ROW + len(rows))


def _programme_of(statement: Statement, task: Task) -> Programme:
    places, rows = {column: at for at, column in enumerate(task.columns)}, []
    for terms, limit, _, _ in map(statement.programme.rows.__getitem__, task.rows):
        limit -= sum(
            terms[column] * task.lower[column] for column in terms.keys() & task.lower.keys()
        )
        rows.append(Row({places[c]: n for c, n in terms.items() if c in places}, limit))
    prices = [statement.programme.prices[column] for column in task.columns]
    return Programme(prices, rows, {at: width for at, width in enumerate(task.widths) if width > 1})


class Reduced:
    """A task after the only rules of presolve that need no more proof than a sum.

    Rows force columns. A column that is best at one bound, for its price and for every row, is left
    there with no step, since the checker takes each column at its best anyway.
    """

    def __init__(self, statement: Statement, task: Task, may_split: bool) -> None:
        self._statement, self._task = statement, task
        programme, proof = _programme_of(statement, task), Proof()
        rules = (*PROVABLE_RULES, *["components"] * may_split)
        reduction = presolve(model_of_programme(programme, programme.prices), rules, proof=proof)
        self.steps = [steps.sum_of(FIRST_ROW + task.rows[row]) for row in proof.forcing]
        self.is_closed, self.most = proof.is_refuted, task.most - reduction.revenue
        self.models = [] if self.is_closed else [m for m in reduction.models if m.prices]
        self._rows = [[task.rows[row] for row in rows] for rows in proof.rows]
        self._lower = dict(task.lower)
        for at, more in reduction.settled.items():
            self._lower[task.columns[at]] = self._lower.get(task.columns[at], 0) + more

    def _columns_of(self, model: Model) -> list[int]:
        return [self._task.columns[at] for at in model.origins]

    def model(self) -> tuple[Model, Names]:
        """If there is just one."""
        [model], programme, task = self.models, self._statement.programme, self._task
        columns, rows = self._columns_of(model), self._rows[0]
        # The checker knows a clique only from the statement's own rows.
        has_cliques = all(is_exclusion(programme.rows[row]) for row in rows)
        if not (has_cliques and programme.upper.keys().isdisjoint(columns)):
            model.supply = model.supply or [1] * model.goods
        offsets = array("i", [self._lower.get(column, 0) for column in columns])
        names = array("i", [FIRST_ROW + row for row in rows])
        return model, Names(array("i", columns), offsets, names, task.objective, task.first_free)

    def below(self, lower: Sequence[int], upper: Sequence[int], engine: str) -> Task:
        """The task in which the one model's columns have these bounds."""
        [model] = self.models
        columns, raised = self._columns_of(model), {at: n for at, n in enumerate(lower) if n}
        still_open = [at for at, least in enumerate(lower) if least < upper[at]]
        sums = {columns[at]: self._lower.get(columns[at], 0) + n for at, n in raised.items()}
        return self._task._replace(
            columns=[columns[at] for at in still_open],
            widths=[upper[at] - lower[at] for at in still_open],
            lower=self._lower | sums,
            rows=self._rows[0],
            most=self.most - model.revenue(raised),
            engine=engine,
        )

    def part_tasks(self) -> list[Task]:
        """Each part is at its best in a best solution, so that gives what each is to be shown."""
        programme, best, first = (
            self._statement.programme,
            self._statement.reached_by or {},
            self._task.first_free,
        )
        tasks = []
        for at, (model, rows) in enumerate(zip(self.models, self._rows, strict=True)):
            columns = self._columns_of(model)
            touched = {column for row in rows for column in programme.rows[row].terms}
            lower = {column: self._lower[column] for column in touched if column in self._lower}
            added = {column: best.get(column, 0) - lower.get(column, 0) for column in columns}
            widths, names = (
                list(model.upper or [1] * len(columns)),
                (first + at, first + len(self.models)),
            )
            tasks.append(
                Task(
                    columns, widths, lower, rows, programme.worth(added), *names, self._task.engine
                )
            )
        return tasks
