"""Decisions and solutions, as they are sent and stored.

MessagePack knows only lists. So a named tuple goes as a tuple that begins with a tag, and is made
again from a class that the receiver already has. No code of that class is run, and none is loaded.
"""

from typing import Any

import msgspec
from msgspec.msgpack import Ext

NAMED_TUPLE, LATER_CHILDREN = 1, 2  # the kinds of tag

TOO_LARGE = (
    "an integer of over 64 bits cannot be sent. In a decision or a solution, use its `to_bytes` or "
    "a tuple of smaller parts. For a value or a bound, count in a larger unit, or use a float"
)

_SCALARS = frozenset((int, float, bool, str, bytes, type(None)))
_classes: dict[bytes, type[tuple[Any, ...]]] = {}


def _builtin(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    raise TypeError(f"a decision or solution must be plain data, not {type(value).__name__}")


_encoder = msgspec.msgpack.Encoder(enc_hook=_builtin)
to_json = msgspec.json.Encoder(enc_hook=_builtin, decimal_format="number").encode


def encode(data: Any) -> bytes:
    try:
        return _encoder.encode(data)
    except OverflowError:
        raise OverflowError(TOO_LARGE) from None


def frozen(data: Any) -> Any:
    """Plain data with its lists as tuples."""
    if not isinstance(data, list | tuple):
        return data
    return tuple([frozen(item) if type(item) is list else item for item in data])


def tagged(data: Any) -> Any:
    """Ready to be sent."""
    if not isinstance(data, tuple | list):
        return data
    if hasattr(kind := type(data), "_fields"):
        _classes[name := _name_of(kind)] = kind  # type: ignore[assignment]
        return Ext(NAMED_TUPLE, name), *map(tagged, data)
    return data if _SCALARS.issuperset(map(type, data)) else tuple(map(tagged, data))


def untagged(data: Any) -> Any:
    """As the plugin gave it. A named tuple whose class is not here becomes a plain one."""
    if type(data) is not tuple or _SCALARS.issuperset(map(type, data)):
        return data
    if not is_tag(data[0], NAMED_TUPLE):
        return tuple(map(untagged, data))
    return tuple.__new__(_class_called(bytes(data[0].data)), map(untagged, data[1:]))


def packed(data: Any) -> bytes:
    """A decision or a solution on its own. Two are the same if these bytes are."""
    return encode(tagged(data))


def unpacked(data: bytes) -> Any:
    return untagged(frozen(msgspec.msgpack.decode(data)))


def is_tag(data: Any, kind: int) -> bool:
    return type(data) is Ext and data.code == kind


def named_tuples() -> list[type[tuple[Any, ...]]]:
    """Every such class in this process."""
    kinds = [kind for kind in tuple.__subclasses__() if hasattr(kind, "_fields")]
    for kind in kinds:
        kinds += kind.__subclasses__()
    return kinds


def _name_of(kind: type) -> bytes:
    return " ".join(map(str, [kind.__name__, *kind._fields])).encode()  # type: ignore[attr-defined]


def _class_called(name: bytes) -> type[tuple[Any, ...]]:
    if name not in _classes:
        _classes.update({_name_of(kind): kind for kind in named_tuples()} | _classes)
    return _classes.get(name, tuple)
