"""Cuts the cells that list items into pieces. item_names.py says what each piece names."""

import re
from array import array
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from nagnet import InputError
from nagnet_wdp.auction.bundles import Numbering
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Question, either
from nagnet_wdp.formats.table.item_evidence import Piece
from nagnet_wdp.formats.table.item_names import ItemNames
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.shorthand import code_shape, uncounted

SEPARATORS = {"space": " ", "comma": ",", "semicolon": ";", "none": ""}
MARKS = ",;|+\n\u3001\uff0c\uff1b"  # the last three are Japanese and Chinese
CELLS_AT_ONCE = 50_000

_END, _CUT = "\x1e", "\x1f"  # no name can have them
_HIDE = str.maketrans({mark: 0xF0000 + ord(mark) for mark in MARKS})
_SHOW = {hidden: mark for mark, hidden in _HIDE.items()}
_ENCLOSED = re.compile(r"""\([^()]{0,200}\)|"[^"]{0,200}"|(?<![^\s,\[])'[^']{0,200}'(?![^\s,\]])""")
_PYTHON_SET = re.compile(r"^(?:frozenset|set|tuple|list|array)\(([\[{(].*[\]})])\)$")
_QUOTED = re.compile(r"""(['"])(.*)\1""")
_BULLET = re.compile(r"(?:[-*\u2022]|and|&)\s+(?=\S)", re.I)
_SUFFIX = re.compile(r"[A-Z]{2}|(Inc|Ltd|LLC|D\.C)\.?")
_NUMBER = r"\d+[a-z]?(?: ?(?:-|\u2013|to) ?\d+)?(?![\w:.]| ?[x\u00d7] | [^\W\d_](?!nd\b))"
_SHARED_LABEL = re.compile(
    rf"(?<!\w)([^\W\d_]{{1,30}} ?){_NUMBER}(?:(?:\s*[,;+&]\s*(?:and )?| and ){_NUMBER})+", re.I
)


def unguarded(text: str) -> str:
    """Less the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


class ItemLists:
    """For each piece of each cell, in order, its cell's position and its own number.

    `listed` are the items, if the file lists them. `stock_cells` give a supply or a reserve.
    `are_headers` says that each cell is one name unless it is plainly made of others.
    """

    def __init__(
        self,
        cells: Sequence[str],
        error_at: Callable[[int, InputError | str], InputError],
        options: Mapping[str, str],
        listed: Collection[str],
        stock_cells: Sequence[int],
        are_headers: bool = False,
    ) -> None:
        self.error_at, self._options, given_cells = error_at, options, cells
        given = options.get("separator")
        separator = "" if are_headers else None if given is None else SEPARATORS.get(given, given)
        typed = {cell: cell for cell in cells if type(cell) is not str}
        if separator != _CUT and not are_headers:
            cells = _with_names_whole(cells, listed)
        spacing = "forced" if separator == " " else "open" if separator is None else "literal"
        if separator == " " and not _are_plain_codes(cells, listed):
            separator = ""
        if separator is None:
            cells = self._with_suffixes_settled(cells) if not listed else cells
            has_marks = any(mark in text for text in ["".join(cells)] for mark in MARKS)
            separator = None if has_marks else " " if _are_plain_codes(cells, listed) else ""
            spacing = "doubtful" if has_marks else spacing
        self._cut(cells, separator)
        if self._may_share_labels() and options.get("names") != "verbatim" and given != "none":
            cells = self._with_labels_repeated(cells)
            self._cut(cells, separator)
        stock = (
            set(self.pieces[np.isin(self.cells, stock_cells)].tolist()) if stock_cells else set()
        )
        pieces = [
            Piece(name, typed.get(name, name), number in stock)
            for number, name in enumerate(self._names)
        ]
        verbatim = {"names": "verbatim"} if given in ("none", _CUT) else {}
        self.names = ItemNames(pieces, {**options, **verbatim}, listed, spacing, are_headers)
        self.meanings = [self._meaning(number) for number in range(len(pieces))]
        self.names.finish(self.meanings)
        self.is_plain = self.names.is_plain and (
            cells is given_cells or list(cells) == list(map(_bare, given_cells))
        )

    def _meaning(self, number: int) -> list[tuple[str, int]]:
        try:
            return self.names.meaning(number)
        except InputError as error:
            raise self.error_at(int(self.cells[np.argmax(self.pieces == number)]), error) from None

    def _cut(self, cells: Sequence[str], separator: str | None) -> None:
        numbers, found = Numbering({_END: 0}), array("i")
        for start in range(0, len(cells), CELLS_AT_ONCE):
            text = _END.join(cells[start : start + CELLS_AT_ONCE]) + _END
            if text.count(_END) != min(CELLS_AT_ONCE, len(cells) - start):
                at = next(at for at, cell in enumerate(cells) if _END in cell)
                raise self.error_at(at, f"{quoted(cells[at])} has a control character")
            for mark in (
                MARKS if separator is None else " \t\n\xa0" if separator == " " else [separator]
            ):
                text = text.replace(mark, _CUT) if mark else text
            found.extend(
                map(numbers.__getitem__, text.replace(_END, _CUT + _END + _CUT).split(_CUT)[:-1])
            )
        names = Numbering({"": 0})
        cleaned = np.array([names[_cleaned(text, separator)] for text in numbers], np.int32)
        raw = np.frombuffer(found, np.int32)
        is_piece = (pieces := cleaned[raw]) != 0
        self.cells: NDArray[np.int32] = np.cumsum(raw == 0, dtype=np.int32)[is_piece]
        self.pieces: NDArray[np.int32] = pieces[is_piece] - 1
        self._names = list(names)[1:]

    def _may_share_labels(self) -> bool:
        names = self._names
        has_numbers = any(name[0].isdigit() for name in names)
        return any(
            name[0].isalpha() and name[-1].isdigit() and (has_numbers or " " in name)
            for name in names
        )

    def _with_labels_repeated(self, cells: Sequence[str]) -> list[str]:
        """`North 1, 2` is `North 1, North 2`, unless some cell begins with an item called 2."""
        alone = {found[0] for cell in set(cells) if (found := re.match(r"\d+", cell))}

        def repeated(run: re.Match[str]) -> str:
            label, rest = run[1], run[0][len(run[1]) :]
            if alone.intersection(re.findall(r"\d+", rest)[1:]) and not label.lower().endswith(
                "s "
            ):
                return run[0]
            return re.sub(_NUMBER, lambda number: label + number[0], rest, flags=re.I)

        changed = {cell: _SHARED_LABEL.sub(repeated, cell) for cell in set(cells)}
        return [changed[cell] for cell in cells]

    def _with_suffixes_settled(self, cells: Sequence[str]) -> Sequence[str]:
        """Asks whether the comma in the likes of `Dallas, TX` separates."""
        choice = self._options.get("names")
        if choice in ("several", "verbatim") or not (suffixes := _suffixes(cells)):
            return cells
        pattern = re.compile(rf",(?=\s*(?:{'|'.join(map(re.escape, suffixes))})(?!\w))")
        if choice == "one":
            return [pattern.sub(",".translate(_HIDE), cell) for cell in cells]
        at = next(at for at, cell in enumerate(cells) if pattern.search(cell))
        choices = either("names", one="it is", several="it separates items")
        raise self.error_at(
            at, Question(f"in {quoted(cells[at])} the comma may be part of a name", choices)
        )


def _cleaned(text: str, separator: str | None) -> str:
    name = tidy(text.translate(_SHOW))
    if separator == _CUT:
        return name
    if separator != "" and (bullet := _BULLET.match(name)):
        name = name[bullet.end() :]
    return inner[2] if name[:1] in "'\"" and (inner := _QUOTED.fullmatch(name)) else name


def _with_names_whole(cells: Sequence[str], listed: Collection[str]) -> Sequence[str]:
    """Less the brackets that a program prints. Marks in brackets, quotes or names are hidden."""
    text = "".join(cells)
    if any(sign in text for sign in "'\"([{"):
        changed = {cell: _ENCLOSED.sub(_hidden, _bare(cell)) for cell in set(cells)}
        cells = [changed[cell] for cell in cells]
    if marked := [name for name in listed if any(mark in name for mark in MARKS)]:
        names = "|".join(map(re.escape, sorted(marked, key=len, reverse=True)))
        pattern = re.compile(rf"(?<!\w)(?:{names})(?!\w)", re.I)
        cells = [pattern.sub(_hidden, cell) for cell in cells]
    return cells


def _hidden(found: re.Match[str]) -> str:
    return found[0].translate(_HIDE)


def _bare(cell: str) -> str:
    text = _PYTHON_SET.sub(r"\1", unguarded(cell))
    inner = text[1:-1]
    return inner if text[:1] + text[-1:] in ("[]", "{}", "()") and text[0] not in inner else text


def _are_plain_codes(cells: Sequence[str], listed: Collection[str]) -> bool:
    """Whether every word is a code of one shape, as in `L1 L2`, so that spaces must separate."""
    words: set[str] = set()
    for start in range(0, len(cells), CELLS_AT_ONCE):
        words.update(" ".join(cells[start : start + CELLS_AT_ONCE]).split())
        if len(shapes := {code_shape(word) for word in islice(words, SAMPLE)}) > 1 or "" in shapes:
            return False
    is_product = any(word in words for word in "xX") and any(map(str.isdecimal, words))
    return (
        not (is_product or any(" " in name for name in listed))
        and len(set(map(code_shape, words))) == 1
    )


def _suffixes(cells: Iterable[str]) -> set[str]:
    """The words that only ever follow a comma after a name which never goes without one."""
    lists = [
        [uncounted(tidy(part)) for part in name.split(",") if part.strip()]
        for cell in islice(cells, SAMPLE)
        for name in re.split(f"[{MARKS[1:]}]| & | and ", cell)
    ]
    pairs = {pair for parts in lists for pair in pairwise(parts)}
    firsts, lasts = ({parts[end] for parts in lists if parts} for end in (0, -1))
    tails = {tail for _, tail in pairs if tail not in firsts}
    codes = {tail for tail in tails if _SUFFIX.fullmatch(tail)}
    heads = {head for head, tail in pairs if tail in codes}
    if heads and heads.isdisjoint(lasts) and not any(map(code_shape, heads)):
        return codes if all(tail in codes for head, tail in pairs if head in heads) else set()
    heads = {head for head, _ in pairs}
    are_pairs = all(len(parts) <= 2 for parts in lists) and heads.isdisjoint(lasts)
    is_shared = len(tails) == len({tail for _, tail in pairs}) < len(pairs) == len(heads)
    return tails if are_pairs and is_shared and not any(map(code_shape, heads | tails)) else set()
