"""The text of an XLS formula, which is saved as tokens in postfix order ([MS-XLS] 2.5.198).

Only arithmetic and SUM are known. xlrd's own decompiler is of no use, since it drops brackets
that matter: it gives `A1-(B1-C1)` as `A1-B1-C1`.
"""

from struct import unpack_from

from nagnet_wdp.formats.spreadsheets.references import cell_name

_OPERATORS = {0x03: "+", 0x04: "-", 0x05: "*", 0x06: "/"}
_SIGNS = {0x12: "+", 0x13: "-"}
_BRACKETS, _ATTRIBUTE, _INTEGER, _FLOAT, _FUNCTION = 0x15, 0x19, 0x1E, 0x1F, 0x22
_CELL, _AREA, _NEARBY_CELL, _NEARBY_AREA = 0x24, 0x25, 0x2C, 0x2D
_SUM_ATTRIBUTE, _SUM_FUNCTION = 0x10, 4
_IDLE_ATTRIBUTES = (0x01, 0x40, 0x41)  # volatile, spaces, or both
_SIZES = {
    **dict.fromkeys((*_OPERATORS, *_SIGNS, _BRACKETS), 0),
    **{_ATTRIBUTE: 3, _INTEGER: 2, _FLOAT: 8, _FUNCTION: 3},
    **{_CELL: 4, _NEARBY_CELL: 4, _AREA: 8, _NEARBY_AREA: 8},
}


def formula_text(tokens: bytes, row: int, column: int) -> str:
    """Of the formula in that cell; empty if it has anything else in it."""
    stack, at = list[str](), 0
    while at < len(tokens):
        kind = tokens[at] & 0x1F | 0x20 * (tokens[at] >= 0x20)  # an operand has three classes
        if kind not in _SIZES:
            return ""
        data = tokens[at + 1 : (at := at + 1 + _SIZES[kind])]
        if kind in _OPERATORS:
            stack[-2:] = [f"({_OPERATORS[kind].join(stack[-2:])})"]
        elif kind in _SIGNS:
            stack[-1] = _SIGNS[kind] + stack[-1]
        elif kind in (_INTEGER, _FLOAT):
            stack.append(repr(unpack_from("<H" if kind == _INTEGER else "<d", data)[0]))
        elif kind in (_CELL, _AREA, _NEARBY_CELL, _NEARBY_AREA):
            stack.append(_reference(data, *((0, 0) if kind in (_CELL, _AREA) else (row, column))))
        elif kind == _ATTRIBUTE and data[0] == _SUM_ATTRIBUTE:
            stack[-1] = f"SUM({stack[-1]})"
        elif kind == _FUNCTION and data[0] and unpack_from("<H", data, 1)[0] == _SUM_FUNCTION:
            stack[-data[0] :] = [f"SUM({','.join(stack[-data[0] :])})"]
        elif not (kind == _BRACKETS or (kind == _ATTRIBUTE and data[0] in _IDLE_ATTRIBUTES)):
            return ""
    return stack[0] if len(stack) == 1 else ""


def _reference(data: bytes, from_row: int, from_column: int) -> str:
    """The rows come first. The top bits of each column say what is relative."""
    fields, corners = unpack_from(f"<{len(data) // 2}H", data), len(data) // 4
    return ":".join(
        cell_name(
            1 + (row + from_row * (column >> 15)) % 65536,
            (column + from_column * (column >> 14 & 1)) % 256,
        )
        for row, column in zip(fields[:corners], fields[corners:], strict=True)
    )
