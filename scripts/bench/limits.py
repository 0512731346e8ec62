"""How a command on a large input keeps to its time limit."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

from bench.runs import measured
from bench.tables import figure, table

LIMIT = 5


def limits_table(paths: Sequence[Path]) -> str:
    rows = []
    for path in paths:
        command = [sys.executable, "-P", "-m", "nagnet_wdp", "solve", str(path), "--explain"]
        flags = ["--json", "--quiet", "--listen=127.0.0.1:0", "--workers=1"]
        output, seconds, megabytes = measured([*command, *flags, f"--time-limit={LIMIT}"])
        result = json.loads(output)
        award = "none" if result["objective"] is None else result["status"]
        rows.append([path.stem, f"{seconds / LIMIT:.2f}", figure(megabytes), award])
    return table(
        [f"stopped at {LIMIT} s", "the command, to its limit", "MB", "status of its award"], rows
    )
