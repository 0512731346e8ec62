"""Text that fits a terminal of 80 columns. A name is never broken."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from unicodedata import combining, east_asian_width

from nagnet_wdp.auction.bids import Units, item_labels
from nagnet_wdp.auction.money import money_text

LINE_WIDTH = 80
_GLUE = "\x1f"  # stands for a space that must not end a line; no name has it
_UNBROKEN = re.compile(r"(?<!\w)'[^']*'|-o \S+")


def shown(cell: object) -> str:
    """A cell of a table."""
    return grouped(cell) if isinstance(cell, Decimal) else "" if cell is None else str(cell)


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (east_asian_width(c) in "WF") for c in text if not combining(c))


def _widths(texts: Sequence[str]) -> Iterator[int]:
    return map(len if "".join(texts).isascii() else width_of, texts)


def grouped(amount: Decimal) -> str:
    return f"{Decimal(money_text(amount)):,f}"


def listed(items: Mapping[str, Units], commas: bool = True) -> list[str]:
    labels = item_labels(items)
    return [label + ("," if commas else "") for label in labels[:-1]] + labels[-1:]


def words_in(sentence: str, names: Iterable[str] = ()) -> list[str]:
    """These names, an option and what is in quotes each count as one word."""
    for name in sorted((name for name in names if " " in name), key=len, reverse=True):
        sentence = sentence.replace(name, name.replace(" ", _GLUE))
    if "'" in sentence or "-o " in sentence:
        sentence = _UNBROKEN.sub(lambda found: found[0].replace(" ", _GLUE), sentence)
    words = sentence.split(" ")
    return [word.replace(_GLUE, " ") for word in words] if _GLUE in sentence else words


def wrapped(words: Sequence[str], indent: int = 0) -> str:
    """Its first line is taken to start at that indent too."""
    lines, first, used = [], 0, indent
    for at, width in enumerate(_widths(words)):
        if used + width > LINE_WIDTH and at > first:
            lines.append(" ".join(words[first:at]).rstrip())
            first, used = at, indent
        used += width + 1
    lines.append(" ".join(words[first:]).rstrip())
    return ("\n" + " " * indent).join(lines)


def after(start: str, words: Sequence[str]) -> str:
    """The words go beside `start` if each of them fits there, and otherwise below it."""
    indent = width_of(start.rpartition("\n")[2])
    if indent + max(_widths(words), default=0) <= LINE_WIDTH:
        return (start + wrapped(words, indent)).rstrip()
    return f"{start.rstrip()}\n  {wrapped(words, 2)}".rstrip()


def aligned(heading: str, cells: Sequence[str], left: bool = False) -> list[str]:
    texts = [heading, *cells]
    widths = list(_widths(texts))
    most = max(widths)
    gaps = (" " * (most - width) for width in widths)
    return [text + gap if left else gap + text for text, gap in zip(texts, gaps, strict=True)]


def side_by_side(columns: Sequence[Sequence[str]], tails: Sequence[Sequence[str]]) -> str:
    """`aligned` columns, each row with its words after it. Wide rows are stacked."""
    lines, total = [], sum(width_of(column[0]) + 2 for column in columns)
    longest = max(_widths(list(chain.from_iterable(tails))), default=0)
    for cells, words in zip(zip(*columns, strict=True), tails, strict=True):
        start = "  ".join(cells) + "  "
        if total - 2 > LINE_WIDTH:
            start = f"{cells[0].strip()}\n  {wrapped(cells[1:], 2)}  "
        fits = total + longest <= LINE_WIDTH
        lines.append(
            after(start, words) if fits or not words else f"{start.rstrip()}\n  {wrapped(words, 2)}"
        )
    return "\n".join(lines)
