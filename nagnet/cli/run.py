"""`nagnet run`."""

import argparse
import contextlib
import os
import signal
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from nagnet.cli.arguments import add_node_flags, add_problem_arguments, add_seed_flag, number
from nagnet.cluster.settings import FAN_OUT, RANGES, SIMULATION_RANGES, Settings
from nagnet.errors import RunError, UsageError
from nagnet.host.process import SearcherProcess, usable_cores
from nagnet.plugins import full_name
from nagnet.search.messages import Rules
from nagnet.simulation import Simulation
from nagnet.text import read_input

if TYPE_CHECKING:
    from nagnet.cluster.ledger import Summary

SMALL_INPUT_BYTES = 8000  # its helpers are started only if they turn out to be needed
_SIMULATION_FLAGS = {
    "latency": ("S", "seconds from one machine to another"),
    "spread": ("F", "how many times slower than the first a machine may be"),
    "failures": ("R", "kills, freezes, cut links and other upsets in a second"),
    "arrivals": ("S", "the machines start within this many seconds of the run"),
    "node_cost": ("S", "seconds for a node, unless the plugin counts its work"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    parser.add_argument(
        "--strategy",
        choices=("auto", "nag", "partition"),
        default="auto",
        help="whether helpers race their master or take work off it (default: auto, a mix)",
    )
    parser.add_argument(
        "--time-limit",
        type=number(RANGES["time_limit"]),
        metavar="S",
        help="stop after this many seconds, with the best solution so far",
    )
    parser.add_argument(
        "--gap",
        type=number(RANGES["gap"]),
        default=0.0,
        metavar="G",
        help="stop when the bound is within this fraction of the objective",
    )
    add_seed_flag(parser, "seeds the nagpoints and transforms")
    parser.add_argument(
        "--fan-out",
        type=number(RANGES["fan_out"]),
        default=FAN_OUT,
        metavar="N",
        help=f"helpers to a master (default: {FAN_OUT})",
    )
    parser.add_argument(
        "--after-solve",
        choices=("continue", "abandon"),
        default="continue",
        help="what a nagger does once it has improved the incumbent (default: continue)",
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="save the search here, and go on from it if it exists"
    )
    parser.add_argument(
        "--dask", metavar="ADDRESS", help="get helpers from the workers of this Dask scheduler"
    )
    add_node_flags(parser)
    group = parser.add_argument_group("simulation")
    group.add_argument(
        "--simulate",
        type=number(SIMULATION_RANGES["searchers"]),
        metavar="P",
        help="run P searchers under a virtual clock, on machines of --workers each (default: 1)",
    )
    for name, (metavar, meaning) in _SIMULATION_FLAGS.items():
        group.add_argument(
            _flag(name),
            type=number(SIMULATION_RANGES[name]),
            metavar=metavar,
            help=f"{meaning} (default: {getattr(Simulation(1), name):g})",
        )


def execute(arguments: argparse.Namespace) -> int:
    simulation = _simulation(arguments)
    settings = Settings(
        plugin=full_name(arguments.plugin),
        source="standard input" if arguments.file == "-" else arguments.file,
        options=dict(arguments.options),
        rules=Rules(arguments.strategy, arguments.after_solve, arguments.gap, arguments.seed),
        workers=arguments.workers or (1 if simulation else usable_cores()),
        fan_out=arguments.fan_out,
        time_limit=arguments.time_limit,
        listen=arguments.listen,
        checkpoint=arguments.checkpoint,
    )
    data = read_input(arguments.file)
    # They start up while this process imports asyncio, which is most of a small run's time.
    started: list[SearcherProcess] = []
    try:
        early = settings.workers if len(data) > SMALL_INPUT_BYTES else 1
        for _ in range(0 if simulation else early):
            started.append(SearcherProcess())
        result = _solve(settings, data, simulation or started, arguments)
    finally:
        for process in started:
            process.end()

    from nagnet.cli import report

    if arguments.json:
        print(report.as_json(result))
    else:
        for warning in result.warnings:
            print(f"warning: {settings.source}: {warning}", file=sys.stderr)
        print(report.as_text(result))
    if result.failure:
        raise RunError(result.failure)
    return 130 if result.status == "interrupted" else 0


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _simulation(arguments: argparse.Namespace) -> Simulation | None:
    given = {
        name: value for name in _SIMULATION_FLAGS if (value := vars(arguments)[name]) is not None
    }
    if arguments.simulate is None:
        for name in given:
            raise UsageError(f"{_flag(name)} goes with --simulate")
        return None
    if arguments.dask:
        raise UsageError("a simulated run takes no real helpers; leave out --dask")
    return Simulation(arguments.simulate, **given)


def _solve(
    settings: Settings,
    data: bytes,
    searchers: Simulation | list[SearcherProcess],
    arguments: argparse.Namespace,
) -> "Summary":
    from nagnet.cli.progress import LiveLine, OccasionalLines
    from nagnet.launch import Launch
    from nagnet.log import Log

    log = Log(arguments.log_format, arguments.quiet)
    live = sys.stderr.isatty() and arguments.log_format == "console" and not arguments.quiet
    progress = LiveLine(log) if live else OccasionalLines(log)
    try:
        with _stop_signals() as stopping:
            launch = Launch(settings, data, log, progress.show, stopping)
            if not isinstance(searchers, Simulation):
                return launch.run(searchers, open_port=True, dask=arguments.dask)
            sys.path.append(os.getcwd())  # as for a searcher
            with contextlib.redirect_stdout(sys.stderr):
                return launch.simulate(searchers)
    finally:
        log.before_line()


@contextlib.contextmanager
def _stop_signals() -> Iterator[Callable[[], bool]]:
    """The first asks for the result so far. A third Ctrl-C does not wait for it."""
    received: list[int] = []

    def note(kind: int, frame: object) -> None:
        received.append(kind)
        if received.count(signal.SIGINT) == 3:
            raise KeyboardInterrupt

    former = {kind: signal.signal(kind, note) for kind in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield lambda: bool(received)
    finally:
        for kind, handler in former.items():
            signal.signal(kind, handler)
