"""What a column holds, judged from a sample of its cells, whatever its heading says."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Literal, NamedTuple

from nagnet_wdp.formats.table.cells import NO_BID, TICKS, DateCell, TypedNumber
from nagnet_wdp.formats.table.numbers import currency_named, rough_value
from nagnet_wdp.formats.table.vocabulary import mentions

SAMPLE = 2000  # rows are evidence enough
Content = Literal["ticks", "numbers", "dates", "text"]

_DATE = re.compile(
    r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./-]\d\d?[./-]\d{4})([ T].*)?|\d\d?:\d\d(:\d\d)?"
)
_FIGURE = re.compile(
    r"(?:ca\. |approx\.? |~)?([^\W\d_]{0,3}\W{0,2}\d[\d.,' \xa0]*?) ?(%|/? ?[^\W\d][\w./ ]{0,14})?"
)
_SLIP = re.compile(
    r"[oOI]+\b"  # letters for digits
    r"|(?![cmk]?m[23]|ft[23]|per)[^\W\d]+[.,]?\d"  # more digits, with no space before them
    r"| ?(?i:or|to|and|x|bis|oder) ?\d"
    r"| ?(M|(?i:bn|billion|mill?|mln|mrd|lakh|crore))\b"
)


class Profile(NamedTuple):
    content: Content
    figures: list[float | None]  # of each cell of the sample; a percent or a unit is left off
    is_numeric: bool  # most of its filled cells have a figure
    is_percent: bool
    is_counts: bool  # every filled cell is a whole number
    is_currencies: bool
    is_durations: bool  # as `30 days` is
    is_serial: bool  # the cells look like numbers or codes of the rows, and not like money
    refusals: frozenset[str]  # its own words for no bid, such as `none in stock`, in lower case

    @property
    def positive(self) -> list[float]:
        return [figure for figure in self.figures if figure and figure > 0]


def profile_of(column: Sequence[str]) -> Profile:
    cells = column[:SAMPLE]
    filled = dict.fromkeys(filter(None, cells))
    values = {cell: rough_value(cell) for cell in filled}
    has_figures = any(value is not None for value in values.values())
    refusals = frozenset(cell.lower() for cell in filled if has_figures and _is_refusal(cell))
    offered = [
        cell for cell in filled if cell.lower() not in NO_BID and cell.lower() not in refusals
    ]
    content = _content(offered, values)
    figures = {c: rough_value(without_unit(c)) if n is None else n for c, n in values.items()}
    counted = sum(figures[cell] is not None for cell in offered)
    timed = [cell for cell in offered[:50] if figures[cell] is not None] or offered[:20]
    return Profile(
        content,
        [figures.get(cell) for cell in cells],
        content != "dates" and 2 * counted >= len(offered) > 0,
        any(map(is_percent, filled)),
        bool(filled) and all(n is not None and n >= 0 and not n % 1 for n in values.values()),
        bool(filled) and all(map(currency_named, filled)),
        bool(timed) and all(map(is_duration, timed)),
        _are_serials(list(filled)) if all(map(str.isdecimal, filled)) else content == "text",
        refusals,
    )


def _is_refusal(cell: str) -> bool:
    """`No charge` is none."""
    is_words = type(cell) is str and len(cell) < 40 and not any(map(str.isdigit, cell))
    if not is_words or cell.lower() in TICKS:
        return False
    return mentions(cell, "negation") and not mentions(cell, "free", "included")


def without_unit(cell: str) -> str:
    """`500 kg` is `500`, and `5%` is `5`. `5k` stays, since that is no unit."""
    found = _FIGURE.fullmatch(cell) if type(cell) is str and len(cell) < 40 else None
    if not found or not found[2] or rough_value(cell) is not None:
        return cell
    return (
        cell if found[2].lower() in ("k", "mn", "million", "thousand", "mio", "tsd") else found[1]
    )


def exact_figure(cell: str, is_price: bool = False) -> str:
    """As `without_unit`, for a cell that is to count. What may be a typing slip, a second figure
    or a multiple stays, and so is refused."""
    figure = without_unit(cell)
    rest = cell.partition(figure)[2]
    is_doubtful = _SLIP.match(rest) or (is_price and rest.strip().lower() in ("m", "mm", "l"))
    return cell if is_doubtful else figure


def is_duration(cell: str) -> bool:
    return (
        type(cell) is str and "/" not in cell and " per " not in cell and mentions(cell, "duration")
    )


def is_percent(cell: str) -> bool:
    return cell.rstrip().endswith("%") or (isinstance(cell, TypedNumber) and cell.is_percent)


def is_constant_for(keys: Iterable[Hashable], cells: Iterable[str]) -> bool:
    """Whether the filled cells of rows with the same key are the same."""
    pairs = {pair for pair in zip(keys, cells, strict=True) if pair[1]}
    return len({key for key, _ in pairs}) == len(pairs)


def _content(cells: Sequence[str], values: dict[str, float | None]) -> Content:
    if all(cell.lower() in TICKS for cell in cells):
        return "ticks"
    if all(isinstance(cell, DateCell) or _DATE.fullmatch(cell) for cell in cells):
        return "dates"
    numbers = sum(values[cell] is not None or cell.lower() in TICKS for cell in cells)
    return "numbers" if 2 * numbers > len(cells) else "text"


def _are_serials(cells: Sequence[str]) -> bool:
    numbers = [int(cell[:18]) for cell in cells] or [0]
    return max(numbers) - min(numbers) < 2 * len(numbers) and (len(numbers) > 1 or numbers[0] < 2)
