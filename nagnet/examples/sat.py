"""Satisfiability by DPLL with unit propagation: a search that stops at its first solution.

It reads DIMACS CNF. A decision is a literal to make true. It offers naggers two transforms, and
nagnet favours whichever wins more races.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from random import Random
from typing import NamedTuple

from nagnet import Description, Estimate, InputError, Problem, text_lines

Clauses = list[tuple[int, ...]]
MOST_VARIABLES = 10_000_000


class Formula(NamedTuple):
    variables: int
    clauses: Clauses


class State(NamedTuple):
    clauses: (
        Clauses | None
    )  # those not yet satisfied, less their false literals; None on a conflict
    true: tuple[int, ...] = ()
    seed: int = 0  # if not zero, blurs the choice of variable
    contrary: bool = False  # try the less promising sign first


class Satisfiability(Problem[Formula, State]):
    goal = "first"

    def load(self, data: bytes, options: Mapping[str, str]) -> Formula:
        return read_cnf(text_lines(data))

    def root(self, instance: Formula) -> State:
        if () in instance.clauses:
            return State(None)
        units = {clause[0] for clause in instance.clauses if len(clause) == 1}
        return propagate(State(instance.clauses), units)

    def estimate(self, state: State, incumbent: float | None) -> Estimate:
        return Estimate(solution=state.true if state.clauses == [] else None)

    def select(self, state: State) -> list[int]:
        """The variable that occurs most in short clauses, with both of its signs."""
        if not state.clauses:
            return []
        weight: dict[int, float] = defaultdict(float)
        for clause in state.clauses:
            share = 4.0 ** -min(len(clause), 9)
            for literal in clause:
                weight[literal] += share

        def promise(variable: int) -> float:
            yes, no = weight.get(variable, 0), weight.get(-variable, 0)
            blur = 1 + hash((state.seed, variable)) % 100 / 200 if state.seed else 1
            return (64 * yes * no + yes + no) * blur

        variable = max(sorted({abs(literal) for literal in weight}), key=promise)
        return sorted([variable, -variable], key=weight.__getitem__, reverse=not state.contrary)

    def apply(self, state: State, decision: int) -> State:
        return propagate(state, {decision})

    def transforms(self) -> list[Callable[[State, Random], State]]:
        return [other_variables, other_signs]

    def value(self, instance: Formula, solution: tuple[int, ...]) -> int:
        true = set(solution)
        if any(-literal in true for literal in true) or any(map(true.isdisjoint, instance.clauses)):
            raise ValueError("this does not satisfy the formula")
        return 0

    def describe(self, instance: Formula, solution: tuple[int, ...]) -> Description:
        true = set(solution)
        literals = [v if v in true else -v for v in range(1, instance.variables + 1)]
        return Description(literals, " ".join(map(str, ["v", *literals, 0])))


def other_variables(state: State, rng: Random) -> State:
    return state._replace(seed=rng.getrandbits(32) | 1)


def other_signs(state: State, rng: Random) -> State:
    return other_variables(state, rng)._replace(contrary=True)


def propagate(state: State, literals: set[int]) -> State:
    """Makes these true, and then any literal that is left alone in a clause."""
    clauses, true = state.clauses or [], state.true
    while literals:
        false, shorter = {-literal for literal in literals}, []
        if not false.isdisjoint(literals):
            return state._replace(clauses=None)
        for clause in filter(literals.isdisjoint, clauses):
            rest = (
                clause if false.isdisjoint(clause) else tuple(x for x in clause if x not in false)
            )
            if not rest:
                return state._replace(clauses=None)
            shorter.append(rest)
        clauses, true = shorter, (*true, *sorted(literals))
        literals = {clause[0] for clause in clauses if len(clause) == 1}
    return state._replace(clauses=clauses, true=true)


def read_cnf(lines: list[str]) -> Formula:
    header: list[int] = []
    clauses: Clauses = []
    clause: list[int] = []
    header_line = clause_line = 0
    for number, line in enumerate(lines, 1):
        words = line.lower().split()
        if not words or words[0].startswith("c"):
            continue
        if words[0].startswith("%"):  # SATLIB's files end so
            break
        if not header:
            if words[:2] != ["p", "cnf"] or len(words) != 4:
                raise InputError("expected `p cnf VARIABLES CLAUSES`", number)
            header = [
                whole(words[2], 0, MOST_VARIABLES, number),
                whole(words[3], 0, 10**12, number),
            ]
            header_line = number
            continue
        clause_line = number
        for word in words:
            if literal := whole(word, -header[0], header[0], number):
                clause.append(literal)
            else:
                clauses.append(tuple(dict.fromkeys(clause)))
                clause = []
    if not header:
        raise InputError("there is no `p cnf` line")
    if clause and len(clauses) + 1 != header[1]:
        raise InputError("the last clause does not end with 0; is the file cut off?", clause_line)
    clauses += [tuple(dict.fromkeys(clause))] if clause else []
    if len(clauses) != header[1]:
        raise InputError(
            f"this promises {header[1]} clauses, but {len(clauses)} follow", header_line
        )
    return Formula(header[0], clauses)


def whole(word: str, least: int, most: int, line: int) -> int:
    if not (word.removeprefix("-").isdecimal() and len(word) < 20 and least <= int(word) <= most):
        raise InputError(f"{word[:40]!r} is not a whole number from {least} to {most}", line)
    return int(word)


problem = Satisfiability()
