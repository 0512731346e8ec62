"""Steps that are written in Python. solver/native/proof/log.c writes those of the kernels."""

from collections.abc import Collection, Mapping

from nagnet_wdp.proof import file

END = b"E"


def at_least(column: int, value: int) -> bytes:
    return b"1" + file.COLUMN.pack(column) if value == 1 else b">" + file.BOUND.pack(column, value)


def sum_of(lead: int, multipliers: Mapping[int, int] | None = None, shift: int = 0) -> bytes:
    others = multipliers or {}
    return b"S" + file.SUM.pack(lead, shift, 0) + _list(others) + _list(others.values())


def lemma(name: int, terms: Mapping[int, int], limit: int) -> bytes:
    return b"L" + file.LEMMA.pack(name, limit) + _list(terms) + _list(terms.values(), signed=True)


def _list(numbers: Collection[int], signed: bool = False) -> bytes:
    bits = max(map(abs, numbers), default=0).bit_length() + signed
    size = next(size for size in (1, 2, 4, 8) if bits <= 8 * size)
    packed = (number.to_bytes(size, "little", signed=signed) for number in numbers)
    return file.LIST.pack(len(numbers), size) + b"".join(packed)
