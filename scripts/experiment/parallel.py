"""Experiments 1 and 3: each strategy's speed-up on two real searchers, and on more, simulated."""

from statistics import median

from bench.tables import figure, table
from msgspec.structs import astuple

from experiment.auctions import seed_of
from experiment.design import PAPER, PUBLISHED, SOLVERS, Solver
from experiment.lab import Lab
from nagnet.search.messages import Rules
from nagnet.study.findings import Findings
from nagnet.study.plan import LEARNT, SERIAL, Setup, Trial, all_setups
from nagnet.study.plots import speed_up_plot
from nagnet.study.report import chance, interval, ratio
from nagnet.study.statistics import contest

STRATEGIES = ("nag", "partition", "auto")
PAPER_FAN_OUT = 3
MORE = (4, 8, 16)


def setups(*searchers: int) -> list[Setup]:
    return all_setups(searchers, STRATEGIES, [PAPER_FAN_OUT], [Rules().after_solve], [LEARNT])


def two_searchers(lab: Lab) -> dict[str, str]:
    parts, auctions, verdicts = {}, [], []
    for solver in SOLVERS:
        findings = lab.study(solver, lab.auctions(solver, lab.size.auctions), setups(2))
        parts[f"two-{solver.name}"] = _speed_ups(solver, findings)
        lab.pictures[f"two-{solver.name}"] = speed_up_plot(findings)
        auctions += _auctions(solver, findings)
        verdicts += _verdicts(solver, findings)
    sizes = ["goods", "bids", "auctions", "passed over", "median, s", "longest, s"]
    tests = ["p, nag faster", "p, partition faster", "auto's φ to the better one's"]
    return parts | {
        "auctions": table(["solver", "distribution", *sizes], auctions),
        "verdicts": table(["solver", "distribution", *tests], verdicts),
    }


def more_searchers(lab: Lab) -> dict[str, str]:
    parts, leads = {}, []
    for solver in SOLVERS:
        files = lab.auctions(solver, lab.size.simulated, ("paths", "scheduling"))
        findings = lab.study(solver, files, setups(*MORE), simulated_for=lab.size.simulated_limit)
        for group in findings.plan.groups():
            leads.append([solver.name, group, *(_lead(findings, group, n) for n in MORE)])
        parts[f"more-{solver.name}"] = _speed_ups(solver, findings)
        lab.pictures[f"more-{solver.name}"] = speed_up_plot(findings)
    header = ["solver, simulated", "distribution", *(f"on {n}" for n in MORE)]
    return parts | {"more-leads": table(header, leads)}


def _speed_ups(solver: Solver, findings: Findings) -> str:
    rows, last = [], ""
    for (group, setup), speed in findings.speed_ups().items():
        censored = astuple(speed.censored)
        row = [group * (group != last), f"{setup.strategy} on {setup.searchers}", str(speed.n)]
        row += ["/".join(map(str, censored)) * any(censored), ratio(speed.min), ratio(speed.max)]
        row += [interval(speed.phi), interval(speed.psi)]
        if solver is PAPER:
            published = PUBLISHED.get((group, setup.searchers, setup.strategy))
            row += map(ratio, published) if published else ["", ""]
        rows.append(row)
        last = group
    title = f"{solver.name} solver" + ", simulated" * findings.plan.simulated
    header = [title, "strategy", "N", "censored", "min", "max", "φ", "ψ"]
    return table(header + ["the paper's φ", "its ψ"] * (solver is PAPER), rows)


def _auctions(solver: Solver, findings: Findings) -> list[list[str]]:
    rows: list[list[str]] = []
    for group, inputs in findings.plan.groups().items():
        times = [findings.times[Trial(source, SERIAL, 0)] for source in inputs]
        sizes = [f"{count:,}" for count in (*solver.shapes[group], len(times))]
        passed_over = seed_of(inputs[-1].path) + 1 - len(inputs)
        middle, (most, censored) = median(time.seconds for time in times), max(times)
        figures = str(passed_over), figure(middle), "> " * censored + figure(most)
        rows.append([solver.name * (not rows), group, *sizes, *figures])
    return rows


def _lead(findings: Findings, group: str, searchers: int) -> str:
    """The φ of `auto`, to that of the better of the other two."""
    speeds = findings.speed_ups()
    nag, partition, auto = (speeds[group, setup].phi for setup in setups(searchers))
    return ratio(
        auto.value / max(nag.value, partition.value) if nag and partition and auto else None
    )


def _verdicts(solver: Solver, findings: Findings) -> list[list[str]]:
    rows: list[list[str]] = []
    nag, partition, _ = findings.plan.setups
    for group in findings.plan.groups():
        test = contest(findings.pairs(group, nag, partition))
        figures = chance(test.p_first), chance(test.p_second), _lead(findings, group, 2)
        rows.append([solver.name * (not rows), group, *figures])
    return rows
