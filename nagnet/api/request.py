"""The arguments of `solve`, checked and made into the settings of a run."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import msgspec

from nagnet.cluster.process import usable_cores
from nagnet.cluster.settings import FAN_OUT, MAX_WORKERS, Settings
from nagnet.errors import UsageError
from nagnet.net.address import parse_address
from nagnet.parcel import Parcel
from nagnet.plugins import checked_plugin, full_name, import_plugin, name_of
from nagnet.search.messages import Found, Rules, encode

_RULES = ("strategy", "after_solve", "gap", "seed")
_KEYWORDS = (
    *_RULES, "instance", "options", "workers", "time_limit", "fan_out", "listen", "start",
    "on_progress", "stop",
)  # fmt: skip


class Request(NamedTuple):
    settings: Settings
    data: bytes  # unless the settings name a file
    parcel: Parcel | None


def make_request(problem: object, source: object, keywords: Mapping[str, Any]) -> Request:
    for keyword in keywords.keys() - _KEYWORDS:
        raise TypeError(f"solve() got an unexpected keyword argument {keyword!r}")
    given = {key: value for key, value in keywords.items() if value is not None}
    if ("instance" in given) == (source is not None):
        raise UsageError("give either a file (its path or its bytes) or an instance")
    if source is not None and not isinstance(source, str | os.PathLike | bytes | bytearray):
        raise TypeError("the source is a path or bytes; pass an object as instance=...")
    name, parcel = _name_and_parcel(problem, given)
    settings = Settings(
        plugin=name,
        source=os.fspath(source) if isinstance(source, str | os.PathLike) else None,
        options={key: str(value) for key, value in given.get("options", {}).items()},
        rules=_rules(given),
        workers=_within(given, "workers", int, 1, MAX_WORKERS) or usable_cores(),
        fan_out=_within(given, "fan_out", int, 1, MAX_WORKERS) or FAN_OUT,
        time_limit=_within(given, "time_limit", float, 0, 1e9),
        listen=parse_address(given["listen"]) if "listen" in given else None,
        start=encode(Found(given["start"])) if "start" in given else b"",
    )
    return Request(
        settings, bytes(source) if isinstance(source, bytes | bytearray) else b"", parcel
    )


def _name_and_parcel(problem: object, given: Mapping[str, Any]) -> tuple[str, Parcel | None]:
    in_memory, shared = "instance" in given, "listen" in given
    if in_memory and shared:
        raise UsageError("workers cannot be sent an instance; give them a file or its bytes")
    if isinstance(problem, str):
        name = full_name(problem)
        return name, Parcel(import_plugin(name), given["instance"], True) if in_memory else None
    plugin = checked_plugin(problem, "the problem")
    if not shared:
        return type(plugin).__name__, Parcel(plugin, given.get("instance"), in_memory)
    if known_as := name_of(plugin):
        return known_as, None
    raise UsageError("workers find a plugin by name: put it in a module, or name its file")


def _rules(given: Mapping[str, Any]) -> Rules:
    fields = {key: given[key] for key in ("strategy", "after_solve") if key in given}
    fields["gap"] = _within(given, "gap", float, 0, 1) or 0.0
    fields["seed"] = _within(given, "seed", int, -(1 << 63), (1 << 63) - 1) or 0
    try:
        return msgspec.convert(fields, Rules)
    except msgspec.ValidationError:
        choices = "strategy is auto, nag or partition, and after_solve is continue or abandon"
        raise UsageError(choices) from None


def _within(given: Mapping[str, Any], key: str, kind: type, least: float, most: float) -> Any:
    if key not in given:
        return None
    value = given[key]
    if isinstance(value, str) or not least <= value <= most or kind(value) != value:
        what = "a whole number" if kind is int else "a number"
        raise UsageError(f"{key} must be {what} from {least:g} to {most:g}, not {value!r}")
    return kind(value)
