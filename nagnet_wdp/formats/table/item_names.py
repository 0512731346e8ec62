"""What each piece of a list names: one item, or several. A proposal in doubt makes it ask."""

import re
from collections.abc import Collection, Mapping, Sequence

from nagnet import InputError
from nagnet_wdp.auction.bids import item_labels
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.questions import Question
from nagnet_wdp.formats.table import shorthand
from nagnet_wdp.formats.table.cells import DateCell, UnusableCell, is_error
from nagnet_wdp.formats.table.item_evidence import ItemEvidence, Piece
from nagnet_wdp.formats.table.proposals import NAME_CHOICES, Proposer, Wants, each_once

MOST_EXPANDED = 5_000_000  # over all the pieces


class ItemNames:
    def __init__(
        self,
        pieces: Sequence[Piece],
        options: Mapping[str, str],
        listed: Collection[str],
        spacing: str,
        are_headers: bool,
    ) -> None:
        self._pieces, self._listed, self._choice = pieces, listed, options.get("names")
        self._is_verbatim = self._choice == "verbatim"
        self._evidence = ItemEvidence(pieces, listed, self._is_verbatim, spacing == "forced")
        self._proposer = Proposer(self._evidence, spacing, are_headers, options.get("dates", ""))
        self._key, self._catalogue = self._evidence.key, self._evidence.catalogue
        self._everything: dict[int, Wants] = {}  # the pieces that say "all", with their exceptions
        self._expanded = 0
        self.shorthand: dict[str, dict[str, int]] = {}
        self.is_plain = True  # nothing was read but spaces between items, and `A:2`

    @property
    def everything(self) -> Collection[int]:
        return self._everything.keys()

    def meaning(self, number: int) -> Wants:
        name, cell, _ = self._pieces[number]
        if is_error(name) or (isinstance(cell, UnusableCell) and not isinstance(cell, DateCell)):
            raise InputError(f"the item {quoted(name)} {getattr(cell, 'why', UnusableCell.why)}")
        if name in self._listed or self._key(name) in self._catalogue:
            return [(self._in_catalogue(name), 1)]
        if found := self._says_all(name):
            self._everything[number] = self._parts_of(found["except"]) if found["except"] else []
            return []
        parts = self._parts_of(name, cell)
        self._expanded += len(parts)
        if self._expanded > MOST_EXPANDED:
            raise InputError(f"the ranges name over {MOST_EXPANDED:,} items in all")
        return [(self._in_catalogue(part), units) for part, units in parts]

    def finish(self, meanings: list[Wants]) -> None:
        """Gives each item one spelling, and fills in "all"."""
        if not (self._is_verbatim or self._listed):
            spellings = self._evidence.spellings
            for piece, wants in zip(self._pieces, meanings, strict=True):
                if len(wants) == 1 and wants[0][0] == piece.name:
                    spellings.learn(piece.name)
            meanings[:] = [[(spellings.shown(n), units) for n, units in each] for each in meanings]
        items = dict.fromkeys([*self._listed, *(name for wants in meanings for name, _ in wants)])
        for number, exceptions in self._everything.items():
            left_out = {self._key(name) for name, _ in exceptions}
            meanings[number] = each_once([n for n in items if self._key(n) not in left_out])
        for piece, wants in zip(self._pieces, meanings, strict=True):
            if wants != [(piece.name, 1)]:
                self.shorthand[piece.name] = _added_up(wants)
                self.is_plain &= _is_written_out(piece.name, wants)

    def _says_all(self, name: str) -> re.Match[str] | None:
        found = shorthand.ALL.fullmatch(name)
        if not found or self._is_verbatim or len(self._evidence.known) < 2:
            return None
        if found["doubtful"] and not self._choice:
            raise Question(f"{quoted(name)} could be one item, or all the others", NAME_CHOICES)
        return found if not found["doubtful"] or self._choice == "several" else None

    def _in_catalogue(self, name: str) -> str:
        if not self._listed or name in self._listed:
            return name
        return self._catalogue.get(self._key(name)) or known_name(name, self._listed, "item")

    def _parts_of(self, name: str, cell: str = "") -> Wants:
        if self._is_verbatim:
            proposal = self._proposer.counted(name, [shorthand.COLON])
        else:
            proposal = self._proposer.propose(name, cell)
        if proposal is None:
            return [(name, 1)]
        if proposal.is_sure or self._listed or self._choice == "several":
            return [want for part in proposal.parts for want in self._expanded_again(name, *part)]
        if self._choice == "one":
            return [(name, 1)]
        parts = names_in_words(item_labels(dict(proposal.parts)))
        raise Question(f"{quoted(name)} could be one item, or {parts}", proposal.choices)

    def _expanded_again(self, whole: str, part: str, units: int) -> Wants:
        """A part may be shorthand too, as `B/C` is in `A/B/C`."""
        if part.isalnum() or len(part) >= len(whole) or self._key(part) in self._catalogue:
            return [(part, units)]
        return [(name, units * count) for name, count in self._parts_of(part)]


def _added_up(wants: Wants) -> dict[str, int]:
    totals: dict[str, int] = {}
    for name, units in wants:
        totals[name] = totals.get(name, 0) + units
    return totals


def _is_written_out(text: str, wants: Wants) -> bool:
    """Whether it is only names between spaces, each perhaps with a colon and a count."""
    words = re.sub(" ?: ?", ":", text).split(" ")
    return len(words) == len(wants) and all(
        word == f"{name}:{units}" or (word, units) == (name, 1)
        for word, (name, units) in zip(words, wants, strict=True)
    )
