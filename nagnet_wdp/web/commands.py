"""The command lines that repeat a result, or check it."""

import shlex
from collections.abc import Mapping
from pathlib import Path

from nagnet_wdp.formats.project import Project
from nagnet_wdp.results.saved import SavedResult


def solve_command(bids: Path, options: Mapping[str, str], rules: Path, saved: SavedResult) -> str:
    words = ["nagnet-wdp", "solve", str(bids), *_input_flags(options, str(rules), saved)]
    # With `=`, a name that begins with a dash is no flag.
    words += [f"--without={name}" for name in saved.terms.without]
    words += [f"--force={bid.id}" for bid in saved.terms.force]
    words += ["--payments", saved.payments.rule] if saved.payments else []
    words += ["--explain"] * bool(saved.losers)
    words += ["--no-rule-costs"] * (not saved.rule_costs)
    words += _limit_flags({} if saved.is_final else saved.limits)
    return shlex.join([*words, "--report", "report.html", "--output", "award.xlsx"])


def compare_command(folder: Path, project: Project) -> str:
    limits = _limit_flags({"time_limit": project.time_limit, "gap": project.gap})
    return shlex.join(["nagnet-wdp", "compare", str(folder), *limits])


def verify_command(
    bids: str,
    result: str,
    certificate: str,
    rules: str,
    options: Mapping[str, str],
    saved: SavedResult,
) -> str:
    flags = _input_flags(options, rules, saved)
    return shlex.join(["nagnet-wdp", "verify", bids, result, "--certificate", certificate, *flags])


def _input_flags(options: Mapping[str, str], rules: str, saved: SavedResult) -> list[str]:
    words = [word for key, value in options.items() for word in ("-o", f"{key}={value}")]
    return words + (["--rules", rules] if saved.terms.rules else [])


def _limit_flags(limits: Mapping[str, float | None]) -> list[str]:
    return [f"--{key.replace('_', '-')}={limit:g}" for key, limit in limits.items() if limit]
