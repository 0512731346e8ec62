"""What the user asks of a run, and the range of each number in it."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from msgspec import Struct, field

from nagnet.cluster.run.solution_sink import SolutionSink
from nagnet.errors import UsageError
from nagnet.net.address import Address
from nagnet.search.messages import Rules, Strategy

FAN_OUT = 3  # the paper's
WIDE_FAN_OUT = 32  # so that a thousand searchers are within two hops of the first
SMALL_INPUT_BYTES = 8000  # its helpers are started only if they turn out to be needed
START_ALLOWANCE = 0.5  # the most seconds that start-up and reading add to a time limit
MAX_WORKERS = 1024
MOST_SOLUTIONS = 100_000
MAX_BUNDLE_BYTES = 64 << 20


def default_fan_out(strategy: Strategy) -> int:
    return WIDE_FAN_OUT if strategy == "auto" else FAN_OUT


class Range(NamedTuple):
    kind: type[int] | type[float] | type[Decimal]
    least: float
    most: float
    what: str

    def check(self, name: str, value: Any) -> Any:
        is_number = hasattr(value, "__float__") and not isinstance(value, bool)
        if is_number and self.kind is Decimal:
            value = Decimal(str(value))  # as it was written, and not as the nearest float
            is_number = value.is_finite()
        if not (is_number and self.least <= value <= self.most and self.kind(value) == value):
            raise UsageError(f"{name} must be {self.what}, not {value!r}")
        return self.kind(value)


def whole(least: int, most: int) -> Range:
    return Range(int, least, most, f"a whole number from {least} to {most}")


SECONDS = Range(float, 0, 1e9, "a number of seconds")
RANGES = {
    "workers": whole(1, MAX_WORKERS),
    "fan_out": whole(1, MAX_WORKERS),
    "time_limit": SECONDS,
    "gap": Range(float, 0, 1, "a fraction from 0 to 1; write 1% as 0.01"),
    "absolute_gap": Range(Decimal, 0, 1e300, "an amount of zero or more"),
    "target": Range(Decimal, -1e300, 1e300, "a number"),
    "node_limit": Range(int, 1, 1 << 48, "a positive whole number"),
    "best": whole(1, MOST_SOLUTIONS),
    "nag_share": Range(float, 0, 1, "a fraction from 0 to 1"),
    "seed": Range(int, -(1 << 63), (1 << 63) - 1, "a whole number of at most 64 bits"),
}
SIMULATION_RANGES = {
    "searchers": whole(1, 1 << 16),
    "latency": Range(float, 0, 0.5, "a number of seconds up to 0.5"),
    "spread": Range(float, 1, 1000, "a factor from 1 to 1000"),
    "failures": Range(float, 0, 1000, "a rate from 0 to 1000"),
    "arrivals": SECONDS,
    "node_cost": Range(float, 1e-9, 1000, "a number of seconds from 1e-9 to 1000"),
}


class Settings(Struct, kw_only=True):
    plugin: str  # as module:attribute
    source: str | None = None  # the input's file
    options: dict[str, str] = field(default_factory=dict)
    rules: Rules = Rules()
    workers: int = 1
    fan_out: int = FAN_OUT
    time_limit: float | None = None
    target: Decimal | None = None
    listen: Address | None = None
    checkpoint: str | None = None
    stats: bool = False
    trace: str | None = None
    objects: bytes = b""  # in place of the plugin's name, and perhaps of the input
    start: bytes = b""
    on_output: Callable[[bytes], object] | None = None
    solution_sink: SolutionSink | None = None
    check_arguments: str = ""  # the caller's plugin and input, as Python
