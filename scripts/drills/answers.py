"""Each strategy on several searchers must prove the known optimum."""

import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path
from typing import Any

from bench.runs import nagnet_command

SETUPS = (("auto", 2), ("auto", 6), ("partition", 3), ("nag", 2))


def require(condition: object, complaint: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {complaint}")


def known_optimum(path: Path) -> Decimal:
    rows = (line.split("\t") for line in path.with_name("answers.tsv").read_text().splitlines())
    return next(Decimal(row[1]) for row in rows if row[0] in (path.name, path.stem))


def checked_result(path: Path, output: bytes) -> Any:
    result = json.loads(output, parse_float=Decimal)
    answer = result["status"], result["objective"]
    require(answer == ("optimal", known_optimum(path)), f"{path.name} gave {answer}")
    return result


def drill(path: Path, folder: Path) -> None:
    for strategy, searchers in SETUPS:
        command = nagnet_command(path, "--strategy", strategy, "--workers", str(searchers))
        checked_result(path, subprocess.check_output(command))
    print(f"{path.name}: right in {len(SETUPS)} set-ups", flush=True)
