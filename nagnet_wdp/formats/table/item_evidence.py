"""What the rest of a table shows of a name: above all, whether it is an item in its own right."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

from nagnet_wdp.formats.table import shorthand
from nagnet_wdp.formats.table.shorthand import JOINER, code_shape, range_members, uncounted
from nagnet_wdp.formats.table.spellings import Spellings

MOST_PARTS = 200
MOST_LINKED = 500
MOST_WITNESSES = 20


class Piece(NamedTuple):
    name: str
    cell: str  # the same, with its class if it is a whole cell of a workbook
    has_stock: bool  # a supply or a reserve names it


class ItemEvidence:
    def __init__(
        self, pieces: Sequence[Piece], listed: Collection[str], is_verbatim: bool, by_word: bool
    ) -> None:
        names = [*listed, *(piece.name for piece in pieces)]
        self._pieces, self.listed = pieces, listed
        self.spellings = Spellings(() if is_verbatim else names)
        self.key = str if is_verbatim else self.spellings.key
        self.stocked = {self.key(uncounted(piece.name)) for piece in pieces if piece.has_stock}
        self.catalogue = {self.key(name): name for name in listed}
        self.known = set(self.catalogue or {*map(self.key, names), *self.stocked})
        if by_word and not listed:
            self.known.update(self.key(word) for name in names for word in name.split())

    def is_known(self, name: str) -> bool:
        return self.key(name) in self.known

    def is_joined_otherwise(self, text: str, parts: Sequence[str]) -> bool:
        """Whether one of its parts is somewhere joined to other things than the rest of it."""
        others = (other for part in parts for other in self._joined.get(self.key(part), ()))
        return any(not self._goes_whole(text, other) for other in others)

    def meets_other_shorthand(self, text: str, parts: Sequence[str]) -> bool:
        others = (other for part in parts for other in self._linked.get(self.key(part), ()))
        return any(not self._goes_whole(text, other) for other in others)

    def _goes_whole(self, text: str, other: str) -> bool:
        """Into `other`, as `Turks and Caicos` does into `Turks and Caicos & Cuba`."""
        if text == other or text not in other:
            return text == other
        rest = filter(None, map(str.strip, JOINER.split(other.replace(text, " "))[::2]))
        has_codes = any(map(code_shape, JOINER.split(text)[::2]))
        return not has_codes and all(self.is_known(uncounted(name)) for name in rest)

    def overlaps_a_range(self, members: Sequence[str]) -> bool:
        return self._are_all_ranges and any(self._in_ranges[name] > 1 for name in members)

    @cached_property
    def number_lengths(self) -> set[int]:
        return {len(key) for key in self.known if key.isdecimal()}

    @cached_property
    def free_words(self) -> set[str]:
        """Words that some piece begins with, and some piece ends with."""
        return {words[0] for words in self._words} & {words[-1] for words in self._words}

    @cached_property
    def spaced_codes(self) -> set[str]:
        """Codes that stand among their own kind, as in `L1 L2`."""
        runs = (words for words in self._words if len(words) > 1 and code_shape(words[0]))
        return {word for words in runs if len(set(map(code_shape, words))) == 1 for word in words}

    @cached_property
    def _words(self) -> list[list[str]]:
        return [[uncounted(word) for word in piece.name.split()] for piece in self._pieces]

    @cached_property
    def _texts(self) -> list[str]:
        return [self.spellings.unlabelled(piece.name) for piece in self._pieces]

    @cached_property
    def _joined(self) -> dict[str, list[str]]:
        """For each name, some of the texts that have it as one of their joined parts."""
        texts = defaultdict[str, list[str]](list)
        for text in self._texts:
            for key in map(self.key, set(JOINER.split(text)[::2]) - {text, ""}):
                if len(texts[key]) < MOST_WITNESSES:
                    texts[key].append(text)
        return texts

    @cached_property
    def _linked(self) -> dict[str, set[str]]:
        """The parts of the shorthand that overlaps an item, directly or not; with its texts."""
        waiting, linked = {}, dict[str, set[str]]()
        for text in self._texts[:MOST_LINKED]:
            is_lane = "-" in text and shorthand.LETTER_RANGE.fullmatch(text)
            if 1 < len(parts := _possible_parts(text)) <= MOST_PARTS and not is_lane:
                waiting[text] = set(map(self.key, parts))
        while reached := [
            text
            for text, keys in waiting.items()
            if any(key in self.known or key in linked for key in keys)
        ]:
            for text in reached:
                for key in waiting.pop(text):
                    linked.setdefault(key, set()).add(text)
        return linked

    @cached_property
    def _in_ranges(self) -> Counter[str]:
        return Counter(name for text in self._texts[:MOST_PARTS] for name in range_members(text))

    @cached_property
    def _are_all_ranges(self) -> bool:
        """Codes such as `1-1` and `2-1` show that a hyphen is no range."""
        texts = self._texts[:MOST_LINKED]
        return all(range_members(text) for text in texts if shorthand.RANGE.fullmatch(text))


def _possible_parts(text: str) -> list[str]:
    inner = found[1] if (found := shorthand.BRACKETED.fullmatch(text)) else text
    members = range_members(inner) or range_members(shorthand.unabbreviated(inner))
    return members or JOINER.split(inner)[::2]
