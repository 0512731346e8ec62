"""A digest of any object, equal in two processes if the objects are."""

import contextlib
from hashlib import blake2b
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

DEEPEST = 100


def fingerprint(thing: Any) -> bytes:
    return _digest(thing, {}, 0)


def _digest(thing: Any, known: dict[int, tuple[Any, bytes]], depth: int) -> bytes:
    if isinstance(thing, str | bytes | bytearray | int | float | complex | None):
        return _hashed([ascii(thing).encode() if type(thing) is not int else hex(thing).encode()])
    if isinstance(thing, type | FunctionType | BuiltinFunctionType | ModuleType):
        return _hashed([thing.__name__.encode()])
    if id(thing) not in known:
        known[id(thing)] = thing, b""  # which stands for it within itself, and keeps its id taken
        parts = (
            [_digest(part, known, depth + 1) for part in _parts(thing)] if depth < DEEPEST else []
        )
        known[id(thing)] = (
            thing,
            _hashed(sorted(parts) if isinstance(thing, set | frozenset) else parts),
        )
    return known[id(thing)][1]


def _parts(thing: Any) -> list[Any]:
    if isinstance(thing, list | tuple | set | frozenset):
        return list(thing)
    if isinstance(thing, dict):
        return list(thing.items())
    with contextlib.suppress(Exception):  # an object that hides its contents counts by its type
        _, *recipe = thing.__reduce_ex__(4)
        return [*recipe[:2], *(list(items or ()) for items in recipe[2:4])]
    return [type(thing)]


def _hashed(parts: list[bytes]) -> bytes:
    return blake2b(b"".join(parts), digest_size=12).digest()
