"""The recorded figures, and how much worse a new one may be."""

import platform
from collections.abc import Iterator, Mapping
from math import inf
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple, Self

import msgspec
from msgspec import Struct

FILE = Path(__file__).with_name("baselines.json")

Figures = dict[str, float]

# How many times worse each figure may be. Seconds are counted ones, on one searcher.
MARGINS = {"seconds": 1.25, "speed-up": 1.15, "nodes": 2.0, "revenue": 1.015, "cost": 1.015}
MEAN_MARGIN = 1.08  # for the seconds of all workloads, in which the luck of each evens out
# Another processor rounds otherwise, and so searches other trees. There a margin has this power.
FOREIGN_POWER = 2


class Comparison(NamedTuple):
    workload: str
    figure: str
    recorded: float
    measured: float
    margin: float

    @property
    def worsening(self) -> float:
        if self.figure in ("speed-up", "revenue"):
            return self.recorded / self.measured if self.measured else inf
        return self.measured / self.recorded

    @property
    def is_worse(self) -> bool:
        return self.worsening > self.margin

    @property
    def is_better(self) -> bool:
        return self.worsening < 1 / self.margin


class Baselines(Struct):
    processor: str
    workloads: dict[str, Figures]

    @classmethod
    def read(cls) -> Self:
        return msgspec.json.decode(FILE.read_bytes(), type=cls)

    def write(self) -> None:
        FILE.write_bytes(msgspec.json.format(msgspec.json.encode(self)) + b"\n")

    @property
    def is_foreign(self) -> bool:
        return self.processor != platform.machine()

    def compare(self, measured: Mapping[str, Figures]) -> Iterator[Comparison]:
        power = FOREIGN_POWER if self.is_foreign else 1
        for name, figures in measured.items():
            for figure, value in figures.items():
                margin = MARGINS[figure] ** power
                yield Comparison(name, figure, self.workloads[name][figure], value, margin)
        if measured and measured.keys() == self.workloads.keys():
            then, now = _mean_seconds(self.workloads), _mean_seconds(measured)
            yield Comparison("geometric mean", "seconds", then, now, MEAN_MARGIN**power)


def seconds_in(workloads: Mapping[str, Figures]) -> dict[str, float]:
    return {name: figures["seconds"] for name, figures in workloads.items() if "seconds" in figures}


def _mean_seconds(workloads: Mapping[str, Figures]) -> float:
    return geometric_mean(seconds_in(workloads).values())
