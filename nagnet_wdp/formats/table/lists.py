"""Cells that list several items."""

import re
from collections.abc import Iterable, Mapping

from nagnet import InputError
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted

SEPARATORS = {"space": " ", "comma": ",", "semicolon": ";", "none": ""}
MARKS = ",;|+\n"

_AT_MARKS = re.compile(f"[{MARKS}]")
_WITH_UNITS = re.compile(r"(.*?\S) ?: ?([0-9]{1,18})")
_CODE = re.compile(r"[^\W\d_]|[A-Z]{2,3}|\S*[0-9]\S*")
_NUMBERED = re.compile(r"([^\W\d_]{3,})\s+[0-9]+[a-zA-Z]?(?: ?: ?[0-9]+)?")
_QUOTED = re.compile(r"""(['"])(.*)\1""")


def unguarded(text: str) -> str:
    """Less the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


class ItemListParser:
    """`cells` are all that will be read, each with its first line. `supply_cells` are those of them
    that name a supply or a reserve."""

    def __init__(
        self, cells: Mapping[str, int], supply_cells: list[str], option: str | None
    ) -> None:
        self._separator = SEPARATORS.get(option, option) if option is not None else None
        if option is None and not any(map(_AT_MARKS.search, map(_bare, cells))):
            self._separator = "" if _are_numbered_names(cells) else " "
        if self._separator == " " and option is None:
            _check_spaces_separate(cells)
        self._known = {name for cell in cells for name in self._names(cell)}
        if self._separator is None:
            self._check_spaces_join(cells)
        self._known |= {
            counted[1]
            for cell in supply_cells
            for name in self._names(cell)
            if (counted := _WITH_UNITS.fullmatch(name))
        }

    def items(self, cell: str) -> list[tuple[str, int]]:
        """`A:2` is two units only if there is an item `A`, since `9:30` may be a name."""
        items = []
        for name in self._names(cell):
            counted = _WITH_UNITS.fullmatch(name) if ":" in name else None
            known = counted and counted[1] in self._known
            items.append((counted[1], int(counted[2])) if counted and known else (name, 1))
        return items

    def _names(self, cell: str) -> list[str]:
        text, separator = _bare(cell), self._separator
        if separator == " ":
            pieces = text.split()
        elif separator is None:
            pieces = _AT_MARKS.split(text)
        else:
            pieces = text.split(separator) if separator else [text]
        names = [name for piece in pieces if (name := tidy(piece))]
        if "'" in text or '"' in text:
            names = [inner[2] if (inner := _QUOTED.fullmatch(name)) else name for name in names]
        return names

    def _check_spaces_join(self, cells: Mapping[str, int]) -> None:
        doubtful = {n for n in self._known if " " in n and self._known.issuperset(n.split())}
        for cell, line in cells.items() if doubtful else ():
            for name in doubtful.intersection(self._names(cell)):
                raise InputError(
                    f"{quoted(name)} could be one item or several, as each of its words is an item "
                    "too; separate every list alike, or name the mark with -o separator=MARK",
                    line,
                )


def _bare(cell: str) -> str:
    """Less the brackets around a list that a program has printed."""
    text = unguarded(cell)
    inner = text[1:-1]
    return inner if text[:1] + text[-1:] in ("[]", "{}", "()") and text[0] not in inner else text


def _are_numbered_names(cells: Iterable[str]) -> bool:
    """As `Lot 1` and `Lot 2` are: each is the same word, and then a number."""
    labels = {
        (found := _NUMBERED.fullmatch(cell)) and found[1].casefold() for cell in cells if cell
    }
    return len(labels) == 1 and all(labels)


def _check_spaces_separate(cells: Mapping[str, int]) -> None:
    """A word is an item if a list both begins and ends with it, or if it is a code among others
    of its shape."""
    lists = [[_without_units(word) for word in _bare(cell).split()] for cell in cells]
    items = {words[0] for words in lists if words} & {words[-1] for words in lists if words}
    longer = [words for words in lists if len(words) > 1]
    shapes = {word: _shape(word) for word in {word for words in longer for word in words}}
    for words in longer:
        if (first := shapes[words[0]]) and all(shapes[word] == first for word in words):
            items.update(words)
    for words, (cell, line) in zip(lists, cells.items(), strict=True):
        if len(words) > 1 and not items.issuperset(words):
            raise InputError(
                f"{quoted(cell)} could be one item or {len(words)}; say which with "
                "-o separator=comma or -o separator=space",
                line,
            )


def _without_units(word: str) -> str:
    return word.rpartition(":")[0] or word


def _shape(word: str) -> str:
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+", "9", word)) if _CODE.fullmatch(word) else ""
