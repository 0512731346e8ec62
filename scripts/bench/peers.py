"""Solves auctions with one peer: `python -m bench.peers PEER SECONDS MODEL FILE...`.

Each peer gets one thread, no gap and the usual model, with a row for each good. MODEL is
`compact` or `tight`: see `rows_of`. Only the solve is timed. It has a process to itself, since
highspy and ortools cannot share one.
"""

import json
import sys
from collections.abc import Callable, Iterator
from math import inf, isfinite
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from nagnet_wdp import problem
from nagnet_wdp.auction import programme as programmes
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import formulate, tight_links
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.auction.terms import unmet


class Answer(NamedTuple):
    seconds: float
    values: dict[int, int]  # the best that it found, of the columns above zero
    proved: bool
    bound: float  # in money
    total: float = -inf  # of its values before they were rounded, from those that take fractions


class Row(NamedTuple):
    bids: list[int]
    units: list[int]
    supply: int
    is_equation: bool


def rows_of(auction: Bids, tight: bool = False) -> list[Row]:
    """With `tight`, each bid is also bounded by its bidder's indicator, if that has one."""
    programme = formulate(auction)
    rows = [*programme.rows, *_tied_capacities(programme)]
    rows += tight_links(programme) if tight else ()
    return [
        Row(list(terms), list(terms.values()), limit, is_equation)
        for terms, limit, is_equation, name in rows
        if not (auction.is_packing and name == "barred")
    ]


def _tied_capacities(programme: Programme) -> Iterator[programmes.Row]:
    """A limit on one supplier's quantities times its indicator, as a modeller would write it."""
    owners = {
        bid: column
        for column, own in sorted(programme.indicators.items(), key=lambda pair: len(pair[1]))
        for bid in own
        if bid in programme.upper
    }
    for terms, limit, is_equation, name in programme.rows:
        columns = {owners.get(bid) for bid in terms}
        is_capacity = limit > 0 and not is_equation and min(terms.values(), default=0) > 0
        if is_capacity and len(columns) == 1 and (column := columns.pop()) is not None:
            yield programmes.Row({**terms, column: -limit}, 0, name=name)


def columns_of(auction: Bids) -> list[tuple[int, int]]:
    """Each one's worth and upper bound."""
    programme = formulate(auction)
    return [(worth, programme.upper_of(at)) for at, worth in enumerate(programme.prices)]


def priced_columns(auction: Bids) -> list[tuple[float, int]]:
    return [(worth / 10**auction.places, most) for worth, most in columns_of(auction)]


def timed(solve: Callable[[], object]) -> float:
    start = perf_counter()
    solve()
    return perf_counter() - start


def chosen(levels: list[float]) -> dict[int, int]:
    return {column: round(level) for column, level in enumerate(levels) if level > 0.5}


def _highs_model(auction: Bids, tight: bool, continuous: bool = False, **options: object) -> Any:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    for option, value in {"threads": 1, "mip_rel_gap": 0.0, **options}.items():
        solver.setOptionValue(option, value)
    for price, most in priced_columns(auction):
        (solver.addVariable if continuous and most > 1 else solver.addIntegral)(0, most, price)
    for bids, units, supply, is_equation in rows_of(auction, tight):
        solver.addRow(supply if is_equation else -highspy.kHighsInf, supply, len(bids), bids, units)
    solver.setMaximize()
    return solver


def lp_bound(auction: Bids) -> float:
    solver = _highs_model(auction, False, solve_relaxation=True, solver="ipm", run_crossover="off")
    solver.run()
    return float(solver.getObjectiveValue())


def highs(
    auction: Bids, limit: float, tight: bool = False, continuous: bool = False, gap: float = 0.0
) -> Answer:
    import highspy

    solver = _highs_model(auction, tight, continuous, time_limit=limit, mip_rel_gap=gap)
    seconds = timed(solver.run)
    proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    info, levels = solver.getInfo(), solver.getSolution().col_value
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    total = info.objective_function_value if found else -inf
    return Answer(seconds, chosen(levels) if found else {}, proved, info.mip_dual_bound, total)


def scip(
    auction: Bids, limit: float, tight: bool = False, continuous: bool = False, gap: float = 0.0
) -> Answer:
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    model.setParams({"limits/time": limit, "limits/gap": gap})
    wins = [
        model.addVar(vtype="B" if most == 1 else "C" if continuous else "I", ub=most, obj=price)
        for price, most in priced_columns(auction)
    ]
    for bids, units, supply, is_equation in rows_of(auction, tight):
        total = quicksum(n * wins[b] for b, n in zip(bids, units, strict=True))
        model.addCons(total == supply if is_equation else total <= supply)
    model.setMaximize()
    seconds = timed(model.optimize)
    winners = chosen([model.getVal(win) for win in wins]) if model.getNSols() else {}
    proved = model.getStatus() in ("optimal", "gaplimit")
    total = model.getObjVal() if model.getNSols() else -inf
    return Answer(seconds, winners, proved, model.getDualbound(), total)


def cpsat(auction: Bids, limit: float, tight: bool = False) -> Answer:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    columns = columns_of(auction)
    wins = [model.new_int_var(0, n, "") if n > 1 else model.new_bool_var("") for _, n in columns]
    for bids, units, supply, is_equation in rows_of(auction, tight):
        members = [wins[bid] for bid in bids]
        are_binary = all(columns[bid][1] == 1 for bid in bids)
        if are_binary and {supply, *units} == {1}:
            (model.add_exactly_one if is_equation else model.add_at_most_one)(members)
        elif are_binary and {supply, *units} == {-1} and not is_equation:
            model.add_bool_or(members)
        else:
            total = cp_model.LinearExpr.weighted_sum(members, units)
            model.add(total == supply if is_equation else total <= supply)
    model.maximize(cp_model.LinearExpr.weighted_sum(wins, [worth for worth, _ in columns]))
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2  # one worker needs this to put the rows in its LP
    solver.parameters.max_time_in_seconds = limit
    start = perf_counter()
    status = solver.solve(model)
    seconds, found = perf_counter() - start, status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    winners = chosen([solver.value(win) for win in wins]) if found else {}
    bound = solver.best_objective_bound / 10**auction.places
    return Answer(seconds, winners, status == cp_model.OPTIMAL, bound)


def cplex(auction: Bids, limit: float, tight: bool = False) -> Answer:
    from cplex import Cplex

    model = Cplex()
    for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream):
        silence(None)
    model.parameters.threads.set(1)
    model.parameters.mip.tolerances.mipgap.set(0.0)
    model.parameters.timelimit.set(limit)
    model.objective.set_sense(model.objective.sense.maximize)
    prices, upper = map(list, zip(*priced_columns(auction), strict=True))
    model.variables.add(obj=prices, ub=upper, types="".join("B" if n == 1 else "I" for n in upper))
    rows = rows_of(auction, tight)
    model.linear_constraints.add(
        lin_expr=[[row.bids, row.units] for row in rows],
        senses="".join("LE"[row.is_equation] for row in rows),
        rhs=[row.supply for row in rows],
    )
    seconds, solution = timed(model.solve), model.solution
    proved = solution.get_status() in (
        solution.status.MIP_optimal,
        solution.status.optimal_tolerance,
    )
    return Answer(seconds, chosen(solution.get_values()), proved, solution.MIP.get_best_objective())


def gurobi(
    auction: Bids, limit: float, tight: bool = False, continuous: bool = False, gap: float = 0.0
) -> Answer:
    from gurobipy import GRB, Env, LinExpr, Model

    model = Model(
        env=Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": gap, "TimeLimit": limit})
    )
    of_quantity = GRB.CONTINUOUS if continuous else GRB.INTEGER
    wins = [
        model.addVar(vtype=of_quantity if most > 1 else GRB.BINARY, ub=most, obj=price)
        for price, most in priced_columns(auction)
    ]
    for bids, units, supply, is_equation in rows_of(auction, tight):
        sense = GRB.EQUAL if is_equation else GRB.LESS_EQUAL
        model.addLConstr(LinExpr(units, [wins[bid] for bid in bids]), sense, supply)
    model.ModelSense = GRB.MAXIMIZE
    model.update()
    seconds = timed(model.optimize)
    winners = chosen(model.getAttr("X", wins)) if model.SolCount else {}
    total = model.ObjVal if model.SolCount else -inf
    return Answer(seconds, winners, model.Status == GRB.OPTIMAL, model.ObjBound, total)


SOLVERS: dict[str, Callable[..., Answer]] = {
    "HiGHS": highs,
    "SCIP": scip,
    "CP-SAT": cpsat,
    "CPLEX": cplex,
    "Gurobi": gurobi,
}


def main() -> None:
    peer, limit, model, *paths = sys.argv[1:]
    results = []
    for path in paths:
        auction = problem.load(Path(path).read_bytes(), {}).bids
        seconds, columns, proved, bound, _ = SOLVERS[peer](auction, float(limit), model == "tight")
        auction.check_allocation(winners := auction.award_among(columns))
        if proved and any(unmet(auction, winners)):
            sys.exit(f"{path}: {peer}'s winners do not meet the demand and the rules")
        objective = auction.objective(winners)
        gap = (
            abs(abs(bound) / float(objective) - 1)
            if objective and isfinite(bound)
            else float("inf")
        )
        results.append([seconds, str(objective) if proved else None, gap])
    print(json.dumps(results))


if __name__ == "__main__":
    main()
