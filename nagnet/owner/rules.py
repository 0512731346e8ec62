"""The owner's rules, and the file that holds them."""

import os
import re
from collections.abc import Callable
from functools import reduce
from ipaddress import IPv4Network, IPv6Network, ip_network
from operator import or_
from typing import Any

from msgspec import Struct, field

from nagnet.cluster.settings import RANGES, Range, whole
from nagnet.delivery.signing import public_key
from nagnet.files import config_path
from nagnet.owner.document import Document
from nagnet.owner.hours import ALWAYS, parse_hours
from nagnet.plugins import full_name, parts_of

RULES_FORMAT = 1
ANY = "*"
LEAST_MEMORY = 32 << 20  # Python alone needs most of this
_KEYS = ("format", "cores", "niceness", "memory", "max_load", "hours", "trust", "allow")
_LOAD = Range(float, 0.05, 1e6, "a number of cores, from 0.05 up")

Host = IPv4Network | IPv6Network | str


class Grant(Struct, frozen=True):
    hosts: list[Host]
    plugins: list[str]


class OwnerRules(Struct, kw_only=True):
    cores: int | None = None
    niceness: int = 0
    memory: int | None = None
    max_load: float | None = None
    hours: int = ALWAYS
    trust: list[str] = field(default_factory=list)
    grants: list[Grant] | None = None  # None lets any holder of the key ask for any plugin


def find_rules(path: str | None) -> OwnerRules:
    default = config_path("worker.toml")
    return read_rules(path or default) if path or os.path.lexists(default) else OwnerRules()


def read_rules(path: str) -> OwnerRules:
    file = Document(path)
    if file.get(("format",), _number(whole(1, 1 << 30)), RULES_FORMAT) != RULES_FORMAT:
        raise file.error(("format",), "these rules were written for a newer nagnet")
    file.allow_only((), _KEYS)
    hours = file.texts(("hours",), parse_hours)
    if hours == []:
        raise file.error(("hours",), "the list is empty; leave the key out to allow any hour")
    tables = file.get(("allow",), _count_tables, None)
    folder = os.path.dirname(os.path.abspath(path))
    return OwnerRules(
        cores=file.get(("cores",), _number(RANGES["workers"]), None),
        niceness=file.get(("niceness",), _number(whole(0, 19)), 0),
        memory=file.get(("memory",), _memory, None),
        max_load=file.get(("max_load",), _number(_LOAD), None),
        hours=reduce(or_, hours or [ALWAYS]),
        trust=file.texts(("trust",), public_key) or [],
        grants=None if tables is None else [_grant(file, at, folder) for at in range(tables)],
    )


def _grant(file: Document, index: int, folder: str) -> Grant:
    def plugin(name: str) -> str:
        if name == ANY:
            return name
        path, _, attribute = full_name(name).rpartition(":")
        if path.endswith(".py"):
            path = os.path.join(folder, os.path.expanduser(path))
        return f"{path}:{attribute}"

    table = ("allow", index)
    file.allow_only(table, ("hosts", "plugins"))
    hosts, plugins = file.texts((*table, "hosts"), _host), file.texts((*table, "plugins"), plugin)
    if not (hosts and plugins):
        raise file.error(table, f'it needs both hosts and plugins; "{ANY}" stands for any')
    return Grant(hosts, plugins + parts_of(plugins))


def _number(allowed: Range) -> Callable[[Any], Any]:
    return lambda value: allowed.check("it", value)


def _count_tables(value: Any) -> int:
    if not (isinstance(value, list) and all(isinstance(table, dict) for table in value)):
        raise ValueError("begin each rule with [[allow]], in double brackets")
    return len(value)


def _memory(value: Any) -> int:
    amount = re.fullmatch(r"\s*(\d{1,9}(?:\.\d+)?)\s*([mgt])(i?b)?\s*", str(value).lower())
    if not amount:
        raise ValueError(f'{value!r} is not an amount with its unit, such as "2 GB" or "512 MiB"')
    size = int(
        float(amount[1]) * (1000 if amount[3] == "b" else 1024) ** (2 + "mgt".index(amount[2]))
    )
    if not LEAST_MEMORY <= size < 1 << 60:
        raise ValueError(f"a searcher cannot be given {value}; it needs {LEAST_MEMORY >> 20} MiB")
    return size


def _host(text: str) -> Host:
    try:
        return ip_network(text.strip(), strict=False)
    except ValueError:
        if text == ANY or re.fullmatch(r"(?=.*[A-Za-z])[\w-]{1,63}(\.[\w-]{1,63})*\.?", text):
            return text
    raise ValueError(f"{text!r} is not a host name, an address or a network such as 10.0.0.0/24")
