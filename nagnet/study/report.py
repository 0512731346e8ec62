"""A study's findings as text, and as JSON."""

from collections.abc import Sequence

import msgspec
from msgspec.structs import asdict

from nagnet.study.findings import Findings
from nagnet.study.plan import LEARNT, Setup
from nagnet.study.statistics import CONFIDENCE, Censored, Mean

REPORT_FORMAT = 1


def as_text(findings: Findings) -> str:
    clock = "simulated" if findings.plan.simulated else "real"
    limit = f"{clock} time, limit {findings.plan.time_limit:g} s"
    parts = [_speed_ups(findings, limit), _contests(findings), _spreads(findings, limit)]
    return "\n\n".join(filter(None, parts))


def as_json(findings: Findings) -> str:
    fields = {
        "format": REPORT_FORMAT,
        "simulated": findings.plan.simulated,
        "time_limit": findings.plan.time_limit,
        "speed_ups": [
            {"group": group, **_settings(setup), **asdict(speed)}
            for (group, setup), speed in findings.speed_ups().items()
        ],
        "contests": [
            {"group": group, "first": _settings(one), "second": _settings(other), **asdict(result)}
            for (group, one, other), result in findings.contests().items()
        ],
        "spreads": [{"group": group, **asdict(s)} for group, s in findings.spreads().items()],
    }
    return msgspec.json.encode(fields).decode()


def ratio(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.2f}"


def interval(mean: Mean | None) -> str:
    if mean is None or mean.low is None:
        return ratio(mean.value if mean else None)
    return f"{ratio(mean.value)} ({ratio(mean.low)}-{ratio(mean.high)})"


def chance(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def _settings(setup: Setup) -> dict[str, object]:
    return {
        **setup._asdict(),
        "fan_out": int(setup.fan_out),
        "after_solve": setup.after_solve or None,
        "nag_share": None if setup.nag_share in ("", LEARNT) else float(setup.nag_share),
    }


def _censored(counts: Censored) -> str:
    return ", ".join(f"{count} {kind}" for kind, count in asdict(counts).items() if count)


def _speed_ups(findings: Findings, limit: str) -> str:
    speeds = findings.speed_ups()
    rows = [
        [
            *(group, str(setup.searchers), findings.name(setup), str(speed.n)),
            *(ratio(speed.min), ratio(speed.max), interval(speed.phi), interval(speed.psi)),
            _censored(speed.censored),
        ]
        for (group, setup), speed in speeds.items()
    ]
    header = ["group", "searchers", "strategy", "N", "min", "max", "phi", "psi", "censored"]
    notes = [f"phi: geometric mean; psi: ratio of means; each with its {CONFIDENCE:.0%} interval."]
    if any(speed.censored.serial for speed in speeds.values()):
        notes.append("A censored serial run counts at the limit, which understates the speed-up.")
    if any(speed.censored.parallel for speed in speeds.values()):
        notes.append("A censored parallel run counts at the limit, which overstates the speed-up.")
    if any(speed.censored.both for speed in speeds.values()):
        notes.append("Where both were censored, the pair is left out of N.")
    if not all(speed.n for speed in speeds.values()):
        notes.append("Where N is 0, no run finished; raise --time-limit.")
    return _table(f"Speed-up over one searcher ({limit})", [header, *rows], notes)


def _contests(findings: Findings) -> str:
    rows = [
        [
            *(group, str(first.searchers), findings.name(first), findings.name(second)),
            *(str(result.files), ratio(result.ratio)),
            *(chance(p) if result.files else "-" for p in (result.p_first, result.p_second)),
        ]
        for (group, first, second), result in findings.contests().items()
    ]
    header = ["group", "searchers", "A", "B", "files", "B's time/A's", "p for A", "p for B"]
    note = "A small p for A rejects 'A is no faster than B'."
    return _table("Paired Wilcoxon tests", [header, *rows], [note])


def _spreads(findings: Findings, limit: str) -> str:
    rows = [
        [group, str(s.files), ratio(s.slowest_to_fastest), ratio(s.skewness), str(s.censored)]
        for group, s in findings.spreads().items()
    ]
    header = ["group", "files that vary", "slowest/fastest", "skewness", "censored"]
    title = f"One searcher on {findings.plan.reorderings} reorderings of each file ({limit})"
    note = "The wider the spread and the greater the skewness, the more nagging can gain."
    return _table(title, [header, *rows], [note])


def _table(title: str, rows: Sequence[Sequence[str]], notes: Sequence[str]) -> str:
    if len(rows) == 1:
        return ""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join([title, "", *lines, "", *notes])
