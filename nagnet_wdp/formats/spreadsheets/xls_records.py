"""What xlrd passes over in an XLS file: formulas, and conditional formats ([MS-XLS] 2.4)."""

from collections.abc import Collection, Iterator
from struct import Struct, unpack_from

from nagnet_wdp.formats.spreadsheets.xls_formulas import formula_text
from nagnet_wdp.formats.table.sheet import Area

_BEGIN, _END, _SHEET, _RECALC_ID = 0x809, 0x0A, 0x85, 0x1C1
_FORMULA, _SHARED_FORMULA = 0x06, 0x4BC
_CONDITIONS, _CONDITION = 0x1B0, 0x1B1
_CONDITIONS_12, _CONDITION_12, _CONDITION_EXTRA = 0x879, 0x87A, 0x87B  # since Excel 2007
_OF_CONDITIONS = {_CONDITIONS, _CONDITION, _CONDITIONS_12, _CONDITION_12, _CONDITION_EXTRA}
_HEADER = Struct("<HH")
_SEE_SHARED = b"\x01"  # the only token of a formula that is shared


def _records(stream: bytes, start: int, kinds: Collection[int]) -> Iterator[tuple[int, bytes]]:
    """Of the workbook or the sheet that begins there. A sheet may have charts within it."""
    at, depth, last, header = start, 0, len(stream) - 4, _HEADER.unpack_from
    while at <= last:
        kind, size = header(stream, at)
        at += 4 + size
        if kind in kinds:
            yield kind, stream[at - size : at]
        elif kind == _BEGIN:
            depth += 1
        elif kind == _END and not (depth := depth - 1):
            return


class BookRecords:
    def __init__(self, stream: bytes, start: int) -> None:
        records = list(_records(stream, start, {_SHEET, _RECALC_ID}))
        self.names_its_calculator = any(kind == _RECALC_ID for kind, _ in records)
        self.sheet_starts: list[int] = [  # of the worksheets alone, as xlrd has them
            start + unpack_from("<I", data)[0]
            for kind, data in records
            if kind == _SHEET and data[5] == 0
        ]


class SheetRecords:
    def __init__(self) -> None:
        self.zeros: list[tuple[int, int]] = []  # the row and column of each formula saved as 0
        self.blanks: list[tuple[int, int]] = []  # and as empty text
        self.has_results = False  # of any other kind
        self.conditional_strikes: list[Area] = []
        self._tokens: dict[tuple[int, int], bytes] = {}
        self._shared: dict[tuple[int, int], bytes] = {}

    def read(self, stream: bytes, start: int) -> None:
        place, conditions = (0, 0), []
        for kind, data in _records(stream, start, {_FORMULA, _SHARED_FORMULA, *_OF_CONDITIONS}):
            if kind == _FORMULA:
                place = _HEADER.unpack_from(data)
                self._note_formula(place, data)
            elif kind == _SHARED_FORMULA:  # it follows the first cell that has it
                self._shared[place] = _tokens_at(data, 8)
            else:
                conditions.append((kind, data))
        self.conditional_strikes = list(_struck_areas(conditions))

    def _note_formula(self, place: tuple[int, int], data: bytes) -> None:
        is_blank = data[6] == 3 and data[12:14] == b"\xff\xff"
        if is_blank or not any(data[6:14]):
            (self.blanks if is_blank else self.zeros).append(place)
            self._tokens[place] = _tokens_at(data, 20)
        else:
            self.has_results = True

    def formula(self, row: int, column: int) -> str:
        if (tokens := self._tokens[row, column]).startswith(_SEE_SHARED):
            tokens = self._shared.get(_HEADER.unpack_from(tokens.ljust(5), 1), b"")
        return formula_text(tokens, row, column)


def _tokens_at(data: bytes, at: int) -> bytes:
    return data[at + 2 : at + 2 + int.from_bytes(data[at : at + 2], "little")]


def _struck_areas(records: list[tuple[int, bytes]]) -> Iterator[Area]:
    areas: list[Area] = []
    by_id: dict[int, list[Area]] = {}
    for kind, data in records:
        if kind in (_CONDITIONS, _CONDITIONS_12):
            body = data if kind == _CONDITIONS else data[12:]
            _, flagged_id, count = unpack_from("<HH8xH", body)
            bounds = (unpack_from("<4H", body, 14 + 8 * at) for at in range(count))
            areas = [Area(top + 1, end + 1, left, right) for top, end, left, right in bounds]
            by_id[flagged_id >> 1] = areas
        elif kind == _CONDITION:
            yield from areas if _strikes(data[6:]) else ()
        elif kind == _CONDITION_12:
            yield from areas if _strikes(_sized(data[18:])) else ()
        else:
            is_continued, own_id = unpack_from("<IH", data, 12)
            areas = by_id.get(own_id, [])
            has_format = not is_continued and data[25]
            yield from areas if has_format and _strikes(_sized(data[26:])) else ()


def _sized(data: bytes) -> bytes:
    return data[4 : 4 + unpack_from("<I", data)[0]]


def _strikes(changes: bytes) -> bool:
    """Whether a DXFN, which is what a condition does to a cell, strikes it."""
    flags, has_own_format = unpack_from("<IB", changes) if changes else (0, 0)
    if not flags >> 26 & 1:
        return False
    font = 6
    if flags >> 25 & 1:  # a number format comes first
        font += unpack_from("<H", changes, font)[0] if has_own_format & 1 else 2
    style, unchanged = unpack_from("<68xI16xI", changes, font)
    return bool(style & ~unchanged & 0x80)
