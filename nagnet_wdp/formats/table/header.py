"""Finds a table's header."""

from collections.abc import Mapping, Sequence

from nagnet import InputError
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.questions import Question, either
from nagnet_wdp.formats.table import bands
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.row_kinds import kind_of
from nagnet_wdp.formats.table.sheet import MOST_TITLE_ROWS, Row, Sheet, rows_with
from nagnet_wdp.formats.table.table import OPEN, Table
from nagnet_wdp.formats.table.vocabulary import FALLBACKS, HEADINGS, key_of, loose_role, mentions

NO_HEADER = (
    "no row names a bidder column and a price column; "
    "name them with -o bidder-column=NAME and -o price-column=NAME"
)
_TELLING = (
    "supplier",
    "description",
    "price",
    "cost",
    "quantity",
    "demand",
    "uom",
    "origin",
    "code",
)


def roles_named(cells: Sequence[str], options: Mapping[str, str]) -> dict[str, bool]:
    """Which of the bidder, the price and the items it names, and whether by just that word."""
    keys, named = {key_of(cell) for cell in cells if cell}, {}
    loose = {loose_role(cell) for cell in cells if cell}
    for role in ("bidder", "price", "items"):
        chosen = options.get(f"{role}-column")
        fallbacks = {word for filled, word in FALLBACKS if filled == role}
        if keys & ({key_of(chosen)} if chosen else HEADINGS[role] | fallbacks):
            named[role] = True
        elif not chosen and role in loose:
            named[role] = False
    return named


def find_header(head: Sequence[Row], options: Mapping[str, str]) -> tuple[int, int]:
    """The score and the position of the row that is most like a header."""
    score, at = _by_words(head, options)
    if not head or len(roles_named(head[at].cells, options)) == 3:
        return score, at
    heights = [rows_of_figures(head, row) for row in range(len(head))]
    best = heights.index(max(heights))
    is_telling = score and heights[at] and _telling_cells(head[at]) >= _telling_cells(head[best])
    has_both = {"bidder", "price"} <= roles_named(head[at].cells, options).keys()
    if best < at and heights[best] > heights[at] and _heads_a_matrix(head, best):
        return score, best
    if heights[best] < 2 or is_telling or (has_both and (at < best or heights[at])):
        return score, at
    return score, best


def _heads_a_matrix(head: Sequence[Row], at: int) -> bool:
    """The quantities wanted stand below it. A row of their units may follow, and is no header."""
    return kind_of(next(filter(None, head[at + 1].cells), "")) == "demand"


def rows_of_figures(head: Sequence[Row], at: int) -> int:
    """How many follow this row, if it has only words, before the next such row."""
    height = 0
    for row in head[at + 1 :] if _is_all_words(head[at]) else ():
        if _is_all_words(row) and not height:
            break
        is_within = len(row.cells) <= len(head[at].cells) + 1
        height += is_within and sum(map(bool, row.cells)) > 2 and not _is_all_words(row)
    return height


def _is_all_words(row: Row) -> bool:
    cells = set(row.cells) - {""}
    return len(cells) > 2 and not any(map(bands.is_figure, cells))


def _by_words(head: Sequence[Row], options: Mapping[str, str]) -> tuple[int, int]:
    named = [
        roles_named(row.cells, options) if sum(map(bool, row.cells)) > 1 else {} for row in head
    ]
    scores = [2 * len(roles) + sum(roles.values()) for roles in named]
    at = scores.index(best := max(scores)) if head else (best := 0)
    if not head or len(named[at]) == 3:
        return best, at
    # A title such as `Supplier: Acme` names a role too, and a tabulation's header only one.
    telling = [_telling_cells(row) for row in head[:-1]] or [0]
    most, is_text = max(telling), not any(map(bands.is_figure, head[at].cells))
    if most > max(1 if best else 0, _telling_cells(head[at], True) if is_text or best > 3 else 0):
        return max(best, most), telling.index(most)
    return best, at


def _telling_cells(row: Row, with_figures: bool = False) -> int:
    cells = [cell for cell in row.cells[:60] if cell]
    if len(cells) < 2 or (not with_figures and any(map(bands.is_figure, cells))):
        return 0
    is_label = (cell.endswith(":") for cell in cells)
    return 0 if any(is_label) else sum(len(c) < 60 and mentions(c, *_TELLING) for c in cells)


def headed(sheet: Sheet, options: Mapping[str, str]) -> Table:
    score, at = find_header(head := sheet.head(), options)
    titles = tuple(head[:at])
    if _runs_sideways(sheet, head[at:], options) and score:
        sheet = sheet.transposed(at)
        head, at = sheet.head(), 0
    elif not score:
        titles = tuple(head[: (at := at + _first_wide_row(head[at:], options))])
    first, last, header, banded = at, at, head[at], dict[int, tuple[str, str]]()
    has_bidders = "bidder" in roles_named(header.cells, options)
    if found := bands.in_two_rows(head, at, len(sheet.columns)):
        (first, last, names, banded), titles = found, tuple(head[: found.first])
        header = Row(head[last].line, names)
    elif at + 1 < len(head) and _continues(header, head[at + 1], options):
        last, header = at + 1, Row(header.line, [c[at + 1] or c[at] for c in sheet.columns])
    elif not has_bidders:
        header = _completed(header, head[at - 1]) if at else header
        banded = bands.in_one_row(header.cells)
    sheet = sheet.without({*range(last + 1), *_repeats(sheet, head[first])})
    if not sheet:
        raise InputError("no bids follow the header; is the file cut off?", header.line)
    cells = [*header.cells, *[""] * (len(sheet.columns) - len(header.cells))]
    roles = tuple("band" if column in banded else OPEN for column in range(len(cells)))
    tidied = tuple(map(tidy, cells))
    layout = "transposed-matrix" if banded else options.get("layout", "")
    header = Row(header.line, cells)
    return Table(sheet, header, tidied, roles, options, titles, layout, bands=banded)


def _completed(header: Row, above: Row) -> Row:
    """The headings on the left may stand a row higher than the suppliers' names."""
    blanks = next(at for at, cell in enumerate(header.cells) if cell)
    is_headed = blanks > 1 and len(above.cells) >= blanks and all(above.cells[:blanks])
    return (
        Row(header.line, [*above.cells[:blanks], *header.cells[blanks:]]) if is_headed else header
    )


def _first_wide_row(head: Sequence[Row], options: Mapping[str, str]) -> int:
    """The header, where no word is known. There will be questions about its columns."""
    for at, row in enumerate(head[:-1]):
        if len(row.cells) < 3:
            continue
        below = head[at + 1].cells
        is_matrix = all(rough_value(cell) is not None for cell in filter(None, below[1:]))
        if options.get("layout", "").endswith("matrix"):
            return at
        if is_matrix and not row.cells[0] and not mentions(row.cells[1], "quantity", "demand"):
            choices = either(
                "layout", matrix="each is a bidder's", transposed_matrix="each is an item's"
            )
            raise Question(
                "the corner of this matrix does not say what its rows are", choices, row.line
            )
        if all(rough_value(cell) is None for cell in row.cells):
            return at
        break
    raise InputError(NO_HEADER, head[0].line if head else None)


def _runs_sideways(sheet: Sheet, rows: Sequence[Row], options: Mapping[str, str]) -> bool:
    """Whether the first column is the header, and each of the others a bid."""
    if not 3 <= len(rows) <= len(sheet) < MOST_TITLE_ROWS:
        return False
    down = roles_named([row.cells[0] for row in rows], options)
    return sum(down.values()) == 3 and len(roles_named(rows[0].cells, options)) == 1


def _repeats(sheet: Sheet, header: Row) -> list[int]:
    """As when files are joined."""
    first = next(column for column, cell in enumerate(header.cells) if cell)
    again = rows_with(sheet.columns[first], [header.cells[first]])
    return [row for row in again if sheet.row(row).cells == header.cells]


def _continues(header: Row, below: Row, options: Mapping[str, str]) -> bool:
    """Whether one heading spans several columns, and the next row names each of them."""
    upper = [*header.cells, *[""] * (len(below.cells) - len(header.cells))]
    pairs = list(zip(upper, [*below.cells, *[""] * len(upper)], strict=False))
    bidders = [pair for pair in pairs if "bidder" in roles_named(pair[:1], options)]
    has_no_bidder = bool(bidders) and all(low in ("", high) for high, low in bidders)
    return has_no_bidder and any(low and not high for high, low in pairs[1:])
