"""Draws a trace for the docs: python -m bench.trace_picture TRACE.json PICTURE.png"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure

COLOURS = {
    "root": "#4477aa",
    "root heuristics": "#ee99aa",
    "root cuts": "#66ccee",
    "root replay": "#222266",
    "race": "#aa3377",
    "search": "#117733",
    "loan": "#66bb66",
    "replay": "#eeaa33",
    "heuristics": "#cc3311",
    "mail": "#000000",
}


def draw(trace: Path, picture: Path) -> None:
    stretches = defaultdict(list)
    for event in json.loads(trace.read_bytes())["traceEvents"]:
        if event["ph"] == "X" and event["name"] in COLOURS:
            stretches[event["name"], event["tid"]].append((event["ts"] / 1e6, event["dur"] / 1e6))
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    axes, legend = figure.subplots(), {}
    for (name, lane), spans in stretches.items():
        legend[name] = axes.broken_barh(spans, (lane - 0.4, 0.8), facecolors=COLOURS[name])
    axes.set(xlabel="seconds", ylabel="searcher")
    axes.invert_yaxis()
    names = [name for name in COLOURS if name in legend]
    figure.legend([legend[name] for name in names], names, loc="outside right upper")
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    draw(*map(Path, sys.argv[1:3]))
