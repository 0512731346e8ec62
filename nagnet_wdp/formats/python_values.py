"""What a program holds, as the JSON that it stands for."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

import msgspec

from nagnet_wdp.formats.table.cells import number_text

_encode = msgspec.json.Encoder(decimal_format="number").encode


def as_json(value: object) -> bytes:
    """A float counts to the 15 digits that a spreadsheet shows."""
    return _encode(_plain(value))


def _plain(value: object) -> object:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float | Decimal):
        number = Decimal(number_text(value))
        return number if number.is_finite() else str(value)
    if isinstance(value, msgspec.Struct):
        return msgspec.to_builtins(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(inner) for key, inner in value.items()}
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return _plain(value.tolist())
    if isinstance(value, set | frozenset):
        return sorted(map(_plain, value), key=str)
    return list(map(_plain, value)) if isinstance(value, Iterable) else str(value)
