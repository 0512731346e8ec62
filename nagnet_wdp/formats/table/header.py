"""Finds a table's header."""

from collections.abc import Mapping, Sequence

from nagnet import InputError
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.sheet import MOST_TITLE_ROWS, Row, Sheet, rows_with
from nagnet_wdp.formats.table.vocabulary import FALLBACKS, SYNONYMS, key_of, loose_role

NO_HEADER = (
    "no row names a bidder column and a price column; "
    "name them with -o bidder-column=NAME and -o price-column=NAME"
)
_OR_MATRIX = (
    "the corner of this matrix does not say what its rows are; give -o layout=matrix if each is a "
    "bidder's, or -o layout=transposed-matrix if each is an item's"
)


def roles_named(cells: Sequence[str], options: Mapping[str, str]) -> dict[str, bool]:
    """Which of the bidder, the price and the items it names, and whether by just that word."""
    keys, named = {key_of(cell) for cell in cells if cell}, {}
    loose = {loose_role(cell) for cell in cells if cell}
    for role in ("bidder", "price", "items"):
        chosen = options.get(f"{role}-column")
        fallbacks = {word for filled, word in FALLBACKS if filled == role}
        if keys & ({key_of(chosen)} if chosen else SYNONYMS[role] | fallbacks):
            named[role] = True
        elif not chosen and role in loose:
            named[role] = False
    return named


def find_header(head: Sequence[Row], options: Mapping[str, str]) -> tuple[int, int]:
    """The score and the position of the first row that is most like a header."""
    named = [
        roles_named(row.cells, options) if sum(map(bool, row.cells)) > 1 else {} for row in head
    ]
    scores = [2 * len(roles) + sum(roles.values()) for roles in named]
    best = max(scores, default=0)
    return best, scores.index(best) if head else 0


def take_header(sheet: Sheet, options: Mapping[str, str]) -> tuple[list[Row], Row]:
    """The titles and the header. The sheet is left with the rows below them."""
    score, at = find_header(head := sheet.head(), options)
    if _runs_sideways(sheet, head[at:], options) and score:
        sheet.transpose(at)
        head = [*head[:at], *sheet.head()]
        return head[:at], _below(sheet, head[at], [head[at]], 0)
    if not score:
        at = _first_wide_row(head, options)
    header, rows = head[at], [head[at]]
    if at + 1 < len(head) and _continues(header, below := head[at + 1], options):
        rows.append(below)
        header = Row(header.line, [c[at + 1] or c[at] for c in sheet.columns])
    return head[:at], _below(sheet, header, rows, at)


def _first_wide_row(head: Sequence[Row], options: Mapping[str, str]) -> int:
    """The header, where no word is known. roles.py will ask about its columns."""
    for at, row in enumerate(head[:-1]):
        if len(row.cells) < 3:
            continue
        below = head[at + 1].cells
        is_matrix = all(rough_value(cell) is not None for cell in filter(None, below[1:]))
        if options.get("layout", "").endswith("matrix"):
            return at
        if is_matrix and not row.cells[0]:
            raise InputError(_OR_MATRIX, row.line)
        if not is_matrix and all(rough_value(cell) is None for cell in row.cells):
            return at
        break
    raise InputError(NO_HEADER, head[0].line if head else None)


def _runs_sideways(sheet: Sheet, rows: Sequence[Row], options: Mapping[str, str]) -> bool:
    """Whether the first column is the header, and each of the others a bid."""
    if not 3 <= len(rows) <= len(sheet) < MOST_TITLE_ROWS:
        return False
    down = roles_named([row.cells[0] for row in rows], options)
    return sum(down.values()) == 3 and len(roles_named(rows[0].cells, options)) == 1


def _below(sheet: Sheet, header: Row, rows: Sequence[Row], at: int) -> Row:
    """Drops these rows of the header and all above them, and pads the header to the full width."""
    first = next(column for column, cell in enumerate(rows[0].cells) if cell)
    again = rows_with(sheet.columns[first], [rows[0].cells[first]])  # as when files are joined
    repeats = [row for row in again if sheet.row(row).cells == rows[0].cells]
    sheet.drop({*range(at + len(rows)), *repeats})
    if not sheet:
        raise InputError("no bids follow the header; is the file cut off?", header.line)
    return Row(header.line, [*header.cells, *[""] * (len(sheet.columns) - len(header.cells))])


def _continues(header: Row, below: Row, options: Mapping[str, str]) -> bool:
    """Whether one heading spans several columns, and the next row names each of them."""
    upper = [*header.cells, *[""] * (len(below.cells) - len(header.cells))]
    pairs = list(zip(upper, [*below.cells, *[""] * len(upper)], strict=False))
    bidders = [pair for pair in pairs if "bidder" in roles_named(pair[:1], options)]
    has_no_bidder = bool(bidders) and all(low in ("", high) for high, low in bidders)
    return has_no_bidder and any(low and not high for high, low in pairs[1:])
