"""The paper's open questions: fan-out, what a nagger does after a solve, and the mix."""

from collections.abc import Sequence

from bench.tables import table

from experiment.design import DEFAULT, LONGER, PAPER, QUESTION_SEEDS_FROM, SOLVERS, Solver
from experiment.lab import Lab
from nagnet.cluster.settings import FAN_OUT
from nagnet.search.messages import Rules
from nagnet.study.findings import Findings
from nagnet.study.plan import LEARNT, SERIAL, Setup, all_setups
from nagnet.study.report import interval, ratio
from nagnet.study.statistics import Files, speed_up

FAN_OUTS = (3, 8, 32)
SHARES = ("0", "0.1", "0.3", LEARNT)
AFTER_SOLVE = [Rules().after_solve]


def open_questions(lab: Lab) -> dict[str, str]:
    return {"fan-out": _fan_out(lab), "after-solve": _after_solve(lab), "mix": _mix(lab)}


def _fan_out(lab: Lab) -> str:
    rows = []
    for solver, searchers, strategy, names in (
        (PAPER, 16, "nag", ("paths", "scheduling")),
        (PAPER, 16, "auto", ()),
        (DEFAULT, 16, "auto", ()),
        *[(LONGER, 64, "auto", ())] * bool(lab.size.longer),
    ):
        setups = all_setups([searchers], [strategy], FAN_OUTS, AFTER_SOLVE, [LEARNT])
        findings = _study(lab, solver, setups, names)
        lead = interval(speed_up(_pooled(findings, setups[0], setups[2])).phi)
        rows.append([solver.name, f"{strategy} on {searchers}", *_phis(findings, setups), lead])
    columns = [*(f"fan-out {n}" for n in FAN_OUTS), f"{FAN_OUTS[2]} to {FAN_OUTS[0]}"]
    return table(["φ, simulated", "strategy", *columns], rows)


def _after_solve(lab: Lab) -> str:
    rows = []
    for solver in SOLVERS:
        for strategy in ("nag", "auto"):
            setups = all_setups([4], [strategy], [FAN_OUT], ["continue", "abandon"], [LEARNT])
            findings = _study(lab, solver, setups)
            lead = speed_up(_pooled(findings, setups[1], setups[0])).phi
            rows.append([solver.name, f"{strategy} on 4", *_phis(findings, setups), interval(lead)])
    return table(["φ, simulated", "strategy", "continue", "abandon", "continue to abandon"], rows)


def _mix(lab: Lab) -> str:
    setups = all_setups([4], ["partition", "auto", "nag"], [FAN_OUT], AFTER_SOLVE, SHARES)
    rows = [[solver.name, *_phis(_study(lab, solver, setups), setups)] for solver in SOLVERS]
    names = [f"{setup.strategy} {setup.nag_share}".strip() for setup in setups]
    return table(["φ on 4, simulated", *names], rows)


def _study(
    lab: Lab, solver: Solver, setups: Sequence[Setup], names: Sequence[str] = ()
) -> Findings:
    each, limit = lab.size.for_questions, lab.size.simulated_limit
    if solver is LONGER:
        each, limit = lab.size.longer, 10 * limit
    files = lab.auctions(solver, each, names, QUESTION_SEEDS_FROM)
    return lab.study(solver, files, setups, simulated_for=limit)


def _pooled(findings: Findings, first: Setup, second: Setup) -> Files:
    return [
        file for group in findings.plan.groups() for file in findings.pairs(group, first, second)
    ]


def _phis(findings: Findings, setups: Sequence[Setup]) -> list[str]:
    """Over the same auctions for every set-up: those that one searcher solved within the limit."""
    solved = (
        [file for file in _pooled(findings, SERIAL, setup) if not file[0][0].censored]
        for setup in setups
    )
    return [ratio(phi.value if (phi := speed_up(files).phi) else None) for files in solved]
