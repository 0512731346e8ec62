"""The arguments of `solve`, checked and made into the settings of a run."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import asdict

from nagnet.api import Keywords
from nagnet.api.failures import check_arguments
from nagnet.api.pool import Pool
from nagnet.cluster.run.solution_sink import SolutionCallback, SolutionSink
from nagnet.cluster.settings import RANGES, SIMULATION_RANGES, Settings, default_fan_out
from nagnet.errors import UsageError
from nagnet.host.cores import usable_cores
from nagnet.host.solution_file import SolutionFile
from nagnet.net.address import parse_address
from nagnet.plugin_objects import PluginObjects
from nagnet.plugins import checked_plugin, full_name, import_plugin, name_of
from nagnet.search.messages import Found, Rules, encode
from nagnet.search.plain_data import tagged
from nagnet.simulation import Simulation


class Request(NamedTuple):
    settings: Settings
    data: bytes  # unless the settings name a file
    objects: PluginObjects | None
    simulation: Simulation | None


def make_request(problem: object, source: object, keywords: Mapping[str, Any]) -> Request:
    for keyword in keywords.keys() - Keywords.__annotations__.keys():
        raise TypeError(f"solve() got an unexpected keyword argument {keyword!r}")
    given = _with_pool({key: value for key, value in keywords.items() if value is not None})
    if ("instance" in given) == (source is not None):
        raise UsageError("give either a file (its path or its bytes) or an instance")
    if source is not None and not isinstance(source, str | os.PathLike | bytes | bytearray):
        raise TypeError("the source is a path or bytes; pass an object as instance=...")
    if "instance" in given and "checkpoint" in given:
        raise UsageError("a checkpoint knows its input by the bytes, so it cannot take an instance")
    given |= {key: RANGES[key].check(key, given[key]) for key in RANGES if key in given}
    simulation = _simulation(given)
    name, objects = _name_and_objects(problem, given)
    settings = Settings(
        plugin=name,
        source=os.fspath(source) if isinstance(source, str | os.PathLike) else None,
        options={key: str(value) for key, value in given.get("options", {}).items()},
        rules=(rules := _rules(given)),
        workers=given.get("workers") or (1 if simulation else usable_cores()),
        fan_out=given.get("fan_out") or default_fan_out(rules.strategy),
        time_limit=given.get("time_limit"),
        target=given.get("target"),
        checkpoint=os.fspath(given["checkpoint"]) if "checkpoint" in given else None,
        stats=bool(given.get("stats")),
        trace=os.fspath(given["trace"]) if "trace" in given else None,
        listen=parse_address(given["listen"]) if "listen" in given else None,
        start=encode(Found(tagged(given["start"]))) if "start" in given else b"",
        on_output=given.get("on_output"),
    )
    settings.solution_sink = _solution_sink(given, settings)
    if objects:
        settings.check_arguments = check_arguments(problem, source, given)
    data = bytes(source) if isinstance(source, bytes | bytearray) else b""
    return Request(settings, data, objects, simulation)


def _solution_sink(given: Mapping[str, Any], settings: Settings) -> SolutionSink | None:
    if "all_solutions" not in given:
        return SolutionCallback(given["on_solution"]) if "on_solution" in given else None
    if "on_solution" in given:
        raise UsageError("give either on_solution or all_solutions")
    others = [settings.source, settings.checkpoint, settings.trace]
    return SolutionFile(os.fspath(given["all_solutions"]), others)


def _with_pool(given: dict[str, Any]) -> dict[str, Any]:
    if (pool := given.get("pool")) is None:
        return given
    if not isinstance(pool, Pool):
        raise TypeError("pool is a nagnet.Pool")
    for keyword in given.keys() & {"listen", "dask", "simulate"}:
        raise UsageError(f"a pool has its own helpers; leave out {keyword}")
    return {key: value for key, value in pool._keywords.items() if value is not None} | given


def _simulation(given: Mapping[str, Any]) -> Simulation | None:
    if (asked := given.get("simulate")) is None:
        return None
    if "dask" in given or "listen" in given:
        raise UsageError("a simulated run takes no real helpers; leave out dask and listen")
    fields = asdict(asked if isinstance(asked, Simulation) else Simulation(asked))
    return Simulation(**{key: SIMULATION_RANGES[key].check(key, fields[key]) for key in fields})


def _name_and_objects(
    problem: object, given: Mapping[str, Any]
) -> tuple[str, PluginObjects | None]:
    in_memory, shared = "instance" in given, "listen" in given or "dask" in given
    if in_memory and shared:
        raise UsageError("workers cannot be sent an instance; give them a file or its bytes")
    if isinstance(problem, str):
        named = full_name(problem)
        if not in_memory:
            return named, None
        return named, PluginObjects(import_plugin(named), given["instance"], True)
    plugin = checked_plugin(problem, "the problem")
    if not shared:
        objects = PluginObjects(plugin, given.get("instance"), in_memory)
        if "checkpoint" not in given:
            return type(plugin).__name__, objects
        # By the name that the command knows, so that either can resume the other's checkpoint.
        if known_as := name_of(plugin):
            return known_as, objects
        from nagnet.api.code_digest import digest_of_plugin

        return type(plugin).__name__, objects._replace(code_digest=digest_of_plugin(plugin))
    if known_as := name_of(plugin):
        return known_as, None
    raise UsageError("workers find a plugin by name: put it in a module, or name its file")


def _rules(given: Mapping[str, Any]) -> Rules:
    fields = {key: given[key] for key in Rules.__struct_fields__ if key in given}
    if "all_solutions" in given or "on_solution" in given:
        fields["listing"] = "described" if "all_solutions" in given else "plain"
    if not isinstance(fields.get("reorder", False), bool):
        raise UsageError(f"reorder is True or False, not {fields['reorder']!r}")
    if "nag_share" in fields and fields.get("strategy", "auto") != "auto":
        raise UsageError("nag_share goes with the strategy auto")
    try:
        return msgspec.convert(fields, Rules)
    except msgspec.ValidationError:
        choices = (
            "strategy is auto, nag or partition; order is auto, depth or best; "
            "and after_solve is continue or abandon"
        )
        raise UsageError(choices) from None
