"""`nagnet run`."""

import argparse
import sys
from typing import TYPE_CHECKING

from nagnet.cli.arguments import add_node_flags, add_problem_arguments, add_seed_flag, number
from nagnet.cluster.process import SearcherProcess, usable_cores
from nagnet.cluster.settings import FAN_OUT, Settings
from nagnet.errors import RunError
from nagnet.plugins import full_name
from nagnet.search.messages import Rules
from nagnet.text import read_input

if TYPE_CHECKING:
    from nagnet.cluster.ledger import Summary

SMALL_INPUT_BYTES = 8000  # its helpers are started only if they turn out to be needed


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
        type=number(float, 0.0, 1e9, "a number of seconds"),
        metavar="S",
        help="stop after this many seconds, with the best solution so far",
    )
    parser.add_argument(
        "--gap",
        type=number(float, 0.0, 1.0, "a fraction from 0 to 1; write 1% as 0.01"),
        default=0.0,
        metavar="G",
        help="stop when the bound is within this fraction of the objective",
    )
    add_seed_flag(parser, "seeds the nagpoints and transforms")
    parser.add_argument(
        "--fan-out",
        type=number(int, 1, 1024, "a whole number from 1 to 1024"),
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
    add_node_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    settings = Settings(
        plugin=full_name(arguments.plugin),
        source="standard input" if arguments.file == "-" else arguments.file,
        options=dict(arguments.options),
        rules=Rules(arguments.strategy, arguments.after_solve, arguments.gap, arguments.seed),
        workers=arguments.workers or usable_cores(),
        fan_out=arguments.fan_out,
        time_limit=arguments.time_limit,
        listen=arguments.listen,
    )
    data = read_input(arguments.file)
    # They start up while this process imports asyncio, which is most of a small run's time.
    started: list[SearcherProcess] = []
    try:
        for _ in range(settings.workers if len(data) > SMALL_INPUT_BYTES else 1):
            started.append(SearcherProcess())
        result = _solve(settings, data, started, arguments)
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


def _solve(
    settings: Settings, data: bytes, started: list[SearcherProcess], arguments: argparse.Namespace
) -> "Summary":
    from nagnet.cli.loop import on_stop_signal, run_loop
    from nagnet.cli.progress import LiveLine, OccasionalLines
    from nagnet.cluster.root import Root
    from nagnet.log import Log
    from nagnet.net.keys import Key

    log = Log(arguments.log_format, arguments.quiet)
    live = sys.stderr.isatty() and arguments.log_format == "console" and not arguments.quiet
    progress = LiveLine(log) if live else OccasionalLines(log)

    async def solve() -> "Summary":
        root = Root(settings, Key.find(), log, progress.show)
        on_stop_signal(root.interrupt)
        return await root.solve(data, started)

    try:
        return run_loop(solve())
    finally:
        log.before_line()
