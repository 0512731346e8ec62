"""The text format of the Combinatorial Auction Test Suite.

goods 3            the header: how many goods, bids and dummy goods
bids 2
dummy 1
0  12.5  0 1 3 #   a bid: its id, its price, its goods, and a mark at the end
1  9.75  2 3 #     % starts a comment
"""

import re
from collections.abc import Iterable
from itertools import islice

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, SharedGoods
from nagnet_wdp.auction.bundles import Bundles, Numbering
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_ITEMS, check_count
from nagnet_wdp.auction.money import Amount, in_common_places
from nagnet_wdp.formats.fields import price_of, quoted, whole_number, whole_numbers

_HEADER_WORDS = ("goods", "bids", "dummy")
_COUNTS = re.compile(r"(\d+)\s+(\d+)(?:\s+(\d+))?\s*(?(3)|#?)", re.A)  # in place of those words
_START = re.compile(r"(goods|bids|dummy)(\s+[^\s,;]+)?$|[-+]?\d+\s+[^\s,;]+\s[^,;]*#", re.I)


def is_cats(lines: Iterable[str]) -> bool:
    """A file of nothing but comments counts, as one that was cut off. A title like "Bids 2026" does
    not: it takes two lines, or one with no letters in the next."""
    texts = (line.partition("%")[0].strip() for line in lines)
    head = list(islice((text for text in texts if text and not text.startswith("#")), 2))
    if len(head) == 2 and _COUNTS.fullmatch(head[0]) and head[1].endswith("#"):
        return True
    if head and not _START.match(head[0]):
        return False
    return len(head) < 2 or bool(_START.match(head[1])) or head[1][0].isdigit()


def read_cats(lines: Iterable[str]) -> Bids:
    reader = _Reader()
    for number, line in enumerate(lines, 1):
        text = line.partition("%")[0].strip()
        if not text or (text.startswith("#") and not reader.ids):
            continue
        if text.split(maxsplit=1)[0].lower() in _HEADER_WORDS:
            reader.read_header(text, number)
        elif not (reader.header or reader.ids) and (counts := _COUNTS.fullmatch(text)):
            reader.has_bare_counts = True
            for word, count in zip(_HEADER_WORDS, counts.groups(), strict=True):
                if count:
                    reader.read_header(f"{word} {count}", number)
        else:
            reader.read_bid(text, number)
    return reader.finish()


class _Reader:
    def __init__(self) -> None:
        self.header: dict[str, int] = {}
        self.header_lines: dict[str, int] = {}
        self.ids: dict[int, int] = {}  # with the line of each
        self.amounts: list[Amount] = []
        self.bundles = Bundles()
        self.numbers = Numbering()
        self.repeating_lines: list[int] = []
        self.has_bare_counts = False

    def read_header(self, text: str, line: int) -> None:
        word, *rest = text.lower().split()
        if word in self.header:
            raise InputError(f"a second {word!r} line; a file holds one auction", line)
        if len(rest) != 1 or rest[0].startswith("-"):
            raise InputError(f"expected {word!r} and a count, not {quoted(text)}", line)
        self.header[word] = whole_number(rest[0], "the count", line)
        self.header_lines[word] = line
        noun = "dummy goods" if word == "dummy" else word
        check_count(self.header[word], MOST_ITEMS if word == "goods" else MOST_BIDS, noun, line)

    def read_bid(self, text: str, line: int) -> None:
        body, mark, after = text.partition("#")
        fields = body.split()
        if not self.header and not mark:
            raise InputError(f"not a CATS file: expected `goods N`, not {quoted(text)}", line)
        if not mark:
            raise InputError("the bid does not end with '#'; is the file cut off?", line)
        if after:
            raise InputError(f"{quoted(after.strip())} follows the '#' that ends the bid", line)
        if len(fields) < 2:
            raise InputError("a bid needs an id and a price before its goods", line)
        bid_id = whole_number(fields[0], "the bid's id", line)
        if self.ids.setdefault(bid_id, line) != line:
            raise InputError(f"the id {bid_id} was already used on line {self.ids[bid_id]}", line)
        self.amounts.append(price_of(fields[1], line))
        goods = dict.fromkeys(whole_numbers(fields[2:], "the good", line))
        if len(goods) != len(fields) - 2:
            self.repeating_lines.append(line)
        self.bundles.append(map(self.numbers.__getitem__, goods))
        if len(self.ids) > MOST_BIDS or len(self.numbers) > MOST_ITEMS + MOST_BIDS:
            check_count(len(self.ids), MOST_BIDS, "bids", line)
            check_count(len(self.numbers), MOST_ITEMS + MOST_BIDS, "goods and dummies", line)

    def finish(self) -> Bids:
        promised = self.header.get("bids")
        if not self.ids and promised:
            cause = f"the header promises {promised} bids, but none follow; is the file cut off?"
            raise InputError(cause, self.header_lines["bids"])
        if not self.ids and promised is None:
            raise InputError("the file has no bids and no `bids` line; is it cut off?")
        prices, places = in_common_places(self.amounts)
        first_dummy = self.header.get("goods", float("inf"))
        names = [str(good) if 0 <= good < first_dummy else None for good in self.numbers]
        names += [str(g) for g in range(self.header.get("goods", 0)) if g not in self.numbers]
        conflicts = SharedGoods(self.bundles, names)
        warnings = self._warnings()
        return Bids(
            list(self.ids), prices, places, conflicts, warnings, is_read_anew=self.has_bare_counts
        )

    def _warnings(self) -> list[str]:
        warnings = []
        promised, found = self.header.get("bids"), len(self.ids)
        if promised is not None and promised != found:
            warnings.append(f"the header says {promised} bids, but the file has {found}")
        if "goods" in self.header:
            goods, dummies = self.header["goods"], self.header.get("dummy", 0)
            strays = [good for good in self.numbers if not -dummies <= good < goods + dummies]
            if strays and ("dummy" in self.header or not self.has_bare_counts):
                warnings.append(
                    f"the header says {goods} goods and {dummies} dummy goods, "
                    f"but a bid names good {strays[0]}"
                )
        else:
            warnings.append("the header has no `goods` line")
        if self.repeating_lines:
            more = len(self.repeating_lines) - 1
            where = f"line {self.repeating_lines[0]}" + (f" and {more} more" if more else "")
            warnings.append(f"a bid names a good twice, which counts as once ({where})")
        return warnings
