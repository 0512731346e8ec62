"""Several tables on one sheet, such as the quantities wanted above the quotes."""

from collections.abc import Sequence
from itertools import pairwise

from nagnet_wdp.formats.table.bands import is_figure
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.sheet import Row, Sheet


def tables_on(sheet: Sheet) -> list[Sheet]:
    """The largest first. Another is cut off only if its rows name that one's items or suppliers."""
    rows = list(map(sheet.row, range(len(sheet)))) if len(sheet) <= SAMPLE else []
    headers: list[int] = []
    for at in range(len(rows)):
        if _is_header(rows, at) and all(rows[at].cells != rows[own].cells for own in headers):
            headers.append(at)
    if len(headers) < 2:
        return [sheet]
    starts = [0, *(at - _is_title(rows, at - 1) for at in headers[1:]), len(rows)]
    spans = [range(*ends) for ends in pairwise(starts)]
    main = max(spans, key=lambda span: sum(sum(map(is_figure, rows[at].cells)) for at in span))
    known = {cell.casefold() for at in main for cell in rows[at].cells if not is_figure(cell)} - {
        ""
    }
    parts = []
    for header, span in zip(headers, spans, strict=True):
        own = [at for at in span if at > header and _has_figures(rows[at])]
        is_known = [_names_one_of(rows[at], known) for at in own]
        if span != main and 2 * sum(is_known) > len(own):
            parts.append(range(header, own[-1] + 1))
    others = [sheet.without(set(range(len(rows))).difference(part)) for part in parts]
    for other in others:
        other.name = f"{sheet.name} from row {other.lines[0]}".strip()
    return [sheet.without({at for part in parts for at in part}), *others]


def _is_header(rows: Sequence[Row], at: int) -> bool:
    """It stands apart from what is above it, and has figures below it."""
    is_apart = not at or rows[at].line > rows[at - 1].line + 1 or _is_title(rows, at - 1)
    is_words = len(set(rows[at].cells) - {""}) > 1 and not _has_figures(rows[at])
    below = rows[at + 1 : at + 4]
    return is_apart and is_words and sum(map(_has_figures, below)) > 1


def _is_title(rows: Sequence[Row], at: int) -> bool:
    return len(set(rows[at].cells) - {""}) == 1


def _has_figures(row: Row) -> bool:
    return any(is_figure(cell.removesuffix("%")) for cell in row.cells)


def _names_one_of(row: Row, known: set[str]) -> bool:
    """A heading may have more words after a supplier's name."""
    labels = [cell.casefold() for cell in row.cells if cell and not is_figure(cell)][:1]
    return any(own == label or own.startswith(f"{label} ") for label in labels for own in known)
