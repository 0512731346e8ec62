"""The flags of `nagnet run`, and the settings that they stand for."""

import argparse

from nagnet.cli.arguments import add_agent_flags, add_input_arguments, add_seed_flag, number
from nagnet.cluster.settings import (
    FAN_OUT,
    RANGES,
    SIMULATION_RANGES,
    WIDE_FAN_OUT,
    Settings,
    default_fan_out,
)
from nagnet.errors import UsageError
from nagnet.host.cores import usable_cores
from nagnet.host.solution_file import SolutionFile
from nagnet.plugins import full_name
from nagnet.search.messages import Rules
from nagnet.simulation import Simulation

_NUMBER_FLAGS = {
    "absolute_gap": ("G", "stop when the bound is within this amount of the objective"),
    "node_limit": ("N", "stop after this many nodes, over all the searchers"),
    "target": ("VALUE", "stop at a solution that is at least this good"),
    "best": ("K", "list the K best solutions"),
}
_SIMULATION_FLAGS = {
    "latency": ("S", "seconds from one machine to another"),
    "spread": ("F", "how many times slower than the first a machine may be"),
    "failures": ("R", "kills, freezes, cut links and other faults in a second"),
    "arrivals": ("S", "the machines start within this many seconds of the run"),
    "node_cost": ("S", "seconds for a node, unless the plugin counts its work"),
}


def add_run_flags(parser: argparse.ArgumentParser) -> None:
    """All the arguments of `nagnet run` but the plugin."""
    add_input_arguments(parser)
    parser.add_argument(
        "--strategy",
        choices=("auto", "nag", "partition"),
        default="auto",
        help="whether helpers race their master or take work off it (default: auto, a mix)",
    )
    parser.add_argument(
        "--order",
        choices=("auto", "depth", "best"),
        default="auto",
        help="search depth first, or the best bound first (default: auto, as the plugin prefers)",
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
    for name, (metavar, meaning) in _NUMBER_FLAGS.items():
        parser.add_argument(_flag(name), type=number(RANGES[name]), metavar=metavar, help=meaning)
    add_seed_flag(parser, "seeds the nagpoints and transforms")
    parser.add_argument(
        "--fan-out",
        type=number(RANGES["fan_out"]),
        metavar="N",
        help=f"helpers to a master (default: {WIDE_FAN_OUT} under auto, else {FAN_OUT})",
    )
    parser.add_argument(
        "--after-solve",
        choices=("continue", "abandon"),
        default="continue",
        help="what a nagger does once it has improved the incumbent (default: continue)",
    )
    parser.add_argument(
        "--nag-share",
        type=number(RANGES["nag_share"]),
        metavar="F",
        help="the share of its helpers' time that auto gives to races (default: as they pay)",
    )
    parser.add_argument(
        "--reorder", action="store_true", help="transform the problem by the seed before the search"
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_argument(
        "--stats", action="store_true", help="also give counts and seconds for each technique"
    )
    parser.add_argument(
        "--trace", metavar="FILE", help="write what each searcher did and when, for Perfetto"
    )
    parser.add_argument(
        "--all-solutions", metavar="FILE", help="write each solution of a count as a line of JSON"
    )
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="save the search here, and go on from it if it exists"
    )
    parser.add_argument(
        "--dask", metavar="ADDRESS", help="get helpers from the workers of this Dask scheduler"
    )
    add_agent_flags(parser)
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


def settings_from(plugin: str, arguments: argparse.Namespace) -> Settings:
    if arguments.nag_share is not None and arguments.strategy != "auto":
        raise UsageError("--nag-share goes with --strategy auto")
    sink, others = None, [arguments.file, arguments.checkpoint, arguments.trace]
    if path := vars(arguments).get("all_solutions"):
        sink = SolutionFile(path, others)
    flags = {name: vars(arguments)[name] for name in Rules.__struct_fields__ if name != "listing"}
    return Settings(
        plugin=full_name(plugin),
        source="standard input" if arguments.file == "-" else arguments.file,
        options=dict(arguments.options),
        rules=Rules(**flags, listing="described" if sink else ""),
        workers=arguments.workers or (1 if arguments.simulate else usable_cores()),
        fan_out=arguments.fan_out or default_fan_out(arguments.strategy),
        time_limit=arguments.time_limit,
        target=arguments.target,
        listen=arguments.listen,
        checkpoint=arguments.checkpoint,
        stats=arguments.stats,
        trace=arguments.trace,
        solution_sink=sink,
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def simulation_from(arguments: argparse.Namespace) -> Simulation | None:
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
