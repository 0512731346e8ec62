"""Includes in the C point one way, as import-linter has the Python's imports do."""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

NATIVE = Path(__file__).parents[1] / "nagnet_wdp" / "solver" / "native"

# From the top down. A folder may include itself and those on later lines.
LAYERS = [
    {"proof"},
    {"search"},
    {"branching", "clique", "cuts", "heuristics"},
    {"lp"},
    {"domain", "presolve"},
    {"programme"},
    {"support"},
]


def faults(native: Path) -> list[str]:
    depth = {folder: at for at, layer in enumerate(LAYERS) for folder in layer}
    found, headers = [], dict[str, list[str]]()
    for path in sorted(native.rglob("*.[ch]")):
        name, own = path.relative_to(native).as_posix(), path.parent.name
        headers[name] = re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE)
        if own not in depth:
            found.append(f"{name} is in no layer")
            continue
        for header in headers[name]:
            folder = header.partition("/")[0]
            if folder != own and depth.get(folder, -1) <= depth[own]:
                found.append(f"{name} includes {header}, which is not below it")
    try:
        TopologicalSorter(headers).prepare()
    except CycleError as error:
        found.append(f"these include each other: {', '.join(error.args[1])}")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(NATIVE)) or None)
