"""What a piece of a list names: one item, or several.

Each form of shorthand proposes the parts of a piece, and says how sure it is. The evidence is the
rest of the table: above all, whether those parts are items in their own right. A form that is only
in doubt makes the reader ask.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.bids import item_labels
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.table.cells import DateCell, TypedNumber, UnusableCell, is_error
from nagnet_wdp.formats.table.spellings import Spellings
from nagnet_wdp.formats.table.vocabulary import ITEM_NOUNS

Wants = list[tuple[str, int]]

JOINING_WORDS = ("and", "&", "und", "et", "plus")
MOST_IN_RANGE = 10_000
MOST_PARTS = 200
MOST_LINKED = 500
MOST_EXPANDED = 5_000_000  # over all the pieces

_CODE = re.compile(r"[^\W\d_]|[A-Z]{2,3}|\S*[0-9]\S*")
_PLAIN = re.compile(r"[A-Za-wyz]{1,12}[0-9]+|[A-Za-z][a-z]*|[0-9]{1,3}")  # no form could match it
_JOINER = re.compile(r"(\s+(?:and|und|et|plus|with)\s+|\s*[&/+,;|]\s*(?:and\s+)?)", re.I)
_WEAK_JOINER = re.compile(r"(\s*[-\u2013.]\s*|\s+(?:or|oder|to)\s+)", re.I)
_THROUGH = r"\s*(?:-|\u2013|\u2014|\.\.+|\b(?:to|through|thru|bis)\b)\s*"
_RANGE = re.compile(
    rf"(\D{{0,40}}?)([0-9]{{1,9}}){_THROUGH}(?:\1)?([0-9]{{1,9}})(?: incl\w*\.?)?", re.I
)
_LETTER_RANGE = re.compile(rf"([A-Z]){_THROUGH}([A-Z])")
_NOUNS = "|".join(sorted(ITEM_NOUNS))
_ALL = re.compile(
    r"(?:all|alle|both|everything|\*|the (?:whole |entire )?lot|(?:whole|entire) (?:lot|package)"
    rf"|(?:all|both|every) (?:\d+ |two |three |four |five |six |the )?(?:{_NOUNS})s?"
    r"|all (?:\d+|three|four|five|six)|(?P<doubtful>all \w+))"
    r"(?: \(?(?:except|but|excluding|excl\.?|without) (?P<except>.+?)\)?)?",
    re.I,
)
_BRACKETED = re.compile(r".+ \((.+)\)")
_COUNT = r"(?P<count>[0-9]{1,18})"
_COLON = re.compile(rf"(?P<name>.*?\S) ?: ?{_COUNT}")
_TIMES = [
    re.compile(
        rf"{_COUNT}(?: ?[\u00d7*] ?| ?x | (?:units?|lots?|blocks?)(?: of)? | of )(?P<name>.+)", re.I
    ),
    re.compile(rf"(?P<name>.+?)(?: ?[\u00d7*] ?| x ?| ?\(x ?){_COUNT}\)?", re.I),
]
_TIGHT_TIMES = [
    re.compile(rf"{_COUNT} ?x(?P<name>.+)", re.I),
    re.compile(rf"(?P<name>.+)x{_COUNT}"),
]
_BARE_COUNT = [
    re.compile(rf"{_COUNT} ?(?P<name>\D.*)"),
    re.compile(rf"(?P<name>.+?) ?[(=] ?{_COUNT}\)?"),
]
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_DATES = [
    re.compile(rf"(?P<day>\d\d?)\.?[- ]{_MONTH}(?:[- ](?P<year>\d\d|\d{{4}}))?", re.I),
    re.compile(rf"{_MONTH}[- ](?P<day>\d\d?)(?P<year>)", re.I),
    re.compile(r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?: 00:00(?::00)?)?"),
    re.compile(r"(?P<day>\d\d?)[./](?P<month>\d\d?)[./](?P<year>\d{4})"),
]
_NAME_HINT = "give -o names=several for those, or -o names=one for the one item"
_SPACE_HINT = "say which with -o separator=space for those, or -o separator=comma for the one item"


class Piece(NamedTuple):
    name: str
    cell: str  # the same, with its class if it is a whole cell of a workbook
    has_stock: bool  # a supply or a reserve names it


class _Proposal(NamedTuple):
    parts: Wants
    is_sure: bool
    hint: str = _NAME_HINT


def code_shape(word: str) -> str:
    """Empty unless it is a code, such as `A`, `TX` or `L12`."""
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+", "9", word)) if _CODE.fullmatch(word) else ""


def _added_up(wants: Wants) -> dict[str, int]:
    totals: dict[str, int] = {}
    for name, units in wants:
        totals[name] = totals.get(name, 0) + units
    return totals


def _each_once(names: Sequence[str]) -> Wants:
    return [(name, 1) for name in names]


class ItemNames:
    """`spacing` says whether spaces separate items: `forced`, `open`, `doubtful` or `literal`."""

    def __init__(
        self,
        pieces: Sequence[Piece],
        options: Mapping[str, str],
        listed: Collection[str],
        spacing: str,
        are_headers: bool,
    ) -> None:
        self._pieces, self._options, self._listed = pieces, options, listed
        self._spacing, self._are_headers = spacing, are_headers
        self._is_verbatim = options.get("names") == "verbatim"
        names = [*listed, *(piece.name for piece in pieces)]
        self._spellings = Spellings(() if self._is_verbatim else names)
        self._key = str if self._is_verbatim else self._spellings.key
        self._stocked = {self._key(_uncounted(piece.name)) for piece in pieces if piece.has_stock}
        self._catalogue = {self._key(name): name for name in listed}
        self._known = set(self._catalogue or {*map(self._key, names), *self._stocked})
        if spacing == "forced" and not listed:
            self._known.update(self._key(word) for name in names for word in name.split())
        self._everything: dict[int, Wants] = {}  # the pieces that say "all", with their exceptions
        self._expanded = 0
        self.shorthand: dict[str, dict[str, int]] = {}
        self.is_plain = True  # nothing was read but spaces between items, and `A:2`

    def meaning(self, number: int) -> Wants:
        name, cell, _ = self._pieces[number]
        if is_error(name) or (isinstance(cell, UnusableCell) and not isinstance(cell, DateCell)):
            raise InputError(f"the item {quoted(name)} {getattr(cell, 'why', UnusableCell.why)}")
        if name in self._listed or self._key(name) in self._catalogue:
            return [(self._in_catalogue(name), 1)]
        if self._says_all(name) and (found := _ALL.fullmatch(name)):
            self._everything[number] = self._parts_of(found["except"]) if found["except"] else []
            return []
        parts = self._parts_of(name, cell)
        self._expanded += len(parts)
        if self._expanded > MOST_EXPANDED:
            raise InputError(f"the ranges name over {MOST_EXPANDED:,} items in all")
        return [(self._in_catalogue(part), units) for part, units in parts]

    def _says_all(self, name: str) -> bool:
        found, choice = _ALL.fullmatch(name), self._options.get("names")
        if not found or self._is_verbatim or len(self._known) < 2:
            return False
        if found["doubtful"] and not choice:
            raise InputError(f"{quoted(name)} could be one item, or all the others; {_NAME_HINT}")
        return not found["doubtful"] or choice == "several"

    def finish(self, meanings: list[Wants]) -> None:
        """Gives each item one spelling, and fills in "all"."""
        if not (self._is_verbatim or self._listed):
            for piece, wants in zip(self._pieces, meanings, strict=True):
                if len(wants) == 1 and wants[0][0] == piece.name:
                    self._spellings.learn(piece.name)
            meanings[:] = [
                [(self._spellings.shown(n), units) for n, units in wants] for wants in meanings
            ]
        items = dict.fromkeys([*self._listed, *(name for wants in meanings for name, _ in wants)])
        for number, exceptions in self._everything.items():
            left_out = {self._key(name) for name, _ in exceptions}
            meanings[number] = _each_once(
                [name for name in items if self._key(name) not in left_out]
            )
        for piece, wants in zip(self._pieces, meanings, strict=True):
            if wants != [(piece.name, 1)]:
                self.shorthand[piece.name] = _added_up(wants)
                written = [n if units == 1 else f"{n}:{units}" for n, units in wants]
                self.is_plain &= " ".join(written).replace(":1", "") == re.sub(
                    " ?: ?", ":", piece.name
                ).replace(":1", "")

    @property
    def everything(self) -> Collection[int]:
        return self._everything.keys()

    def _in_catalogue(self, name: str) -> str:
        if not self._listed or name in self._listed:
            return name
        return self._catalogue.get(self._key(name)) or known_name(name, self._listed, "item")

    def _parts_of(self, name: str, cell: str = "") -> Wants:
        if self._is_verbatim:
            proposal = self._counted(name, [_COLON])
        else:
            proposal = self._proposal(self._spellings.unlabelled(name), cell, name)
        if proposal is None:
            return [(name, 1)]
        choice = self._options.get("names")
        if proposal.is_sure or self._listed or choice == "several":
            return [want for part in proposal.parts for want in self._expanded_again(name, *part)]
        if choice == "one":
            return [(name, 1)]
        parts = names_in_words(item_labels(dict(proposal.parts)))
        raise InputError(f"{quoted(name)} could be one item, or {parts}; {proposal.hint}")

    def _expanded_again(self, whole: str, part: str, units: int) -> Wants:
        """A part may be shorthand too, as `B/C` is in `A/B/C`."""
        if part.isalnum() or len(part) >= len(whole) or self._key(part) in self._catalogue:
            return [(part, units)]
        return [(name, units * count) for name, count in self._parts_of(part)]

    def _proposal(self, text: str, cell: str, name: str) -> _Proposal | None:
        if _PLAIN.fullmatch(text):
            return None
        return (
            self._date(text, cell)
            or self._explained(text)
            or self._joined(text)
            or self._single(text)
            or self._spaced(text, text != name)
            or self._run_together(text, cell)
        )

    def _explained(self, text: str) -> _Proposal | None:
        """A package with a name of its own, as in `Riverside (1-3)`."""
        found = _BRACKETED.fullmatch(text)
        inner = found and (self._joined(found[1]) or self._range(found[1]))
        return inner._replace(is_sure=False) if inner and inner.is_sure else None

    def _single(self, text: str) -> _Proposal | None:
        """The forms that may themselves be a part of a list."""
        return self._range(text) or self._quantity(text)

    def _is_known(self, name: str) -> bool:
        return self._key(name) in self._known

    def _part(self, text: str) -> Wants | None:
        """None unless it is an item, or surely stands for some."""
        if self._listed and self._is_known(text):
            return [(text, 1)]
        if (proposal := self._single(text)) and proposal.is_sure:
            return proposal.parts
        return [(text, 1)] if self._is_known(text) else None

    def _segments(self, tokens: Sequence[str]) -> Wants | None:
        """`tokens` are words with what joins them between. Finds two or more known runs of them."""
        if len(tokens) > 2 * MOST_PARTS:
            found = [self._part(token) for token in tokens[::2]]
            return None if None in found else [want for wants in found for want in wants or ()]
        reached: dict[int, Wants] = {0: []}
        for start in (at for at in range(0, len(tokens), 2) if at in reached):
            for end in range(start + 1, min(len(tokens), start + 11) + 1, 2):
                if (start or end < len(tokens)) and (
                    wants := self._part("".join(tokens[start:end]))
                ):
                    reached.setdefault(end + 1, reached[start] + wants)
        return reached.get(len(tokens) + 1)

    @cached_property
    def _in_joined(self) -> Counter[str]:
        """How many pieces have each name as one of their joined parts."""
        texts = (self._spellings.unlabelled(piece.name) for piece in self._pieces)
        return Counter(self._key(p) for t in texts for p in set(_JOINER.split(t)[::2]) - {t, ""})

    @cached_property
    def _linked(self) -> dict[str, set[str]]:
        """The parts of the shorthand that overlaps an item, directly or not; with its texts."""
        waiting, linked = {}, dict[str, set[str]]()
        for piece in self._pieces[:MOST_LINKED]:
            text = self._spellings.unlabelled(piece.name)
            inner = found[1] if (found := _BRACKETED.fullmatch(text)) else text
            parts = _members(inner) or _members(_unabbreviated(inner)) or _JOINER.split(inner)[::2]
            if 1 < len(parts) <= MOST_PARTS and not (_LETTER_RANGE.fullmatch(text) and "-" in text):
                waiting[text] = set(map(self._key, parts))
        while found_now := [
            t for t, keys in waiting.items() if any(k in self._known or k in linked for k in keys)
        ]:
            for text in found_now:
                for key in waiting.pop(text):
                    linked.setdefault(key, set()).add(text)
        return linked

    def _meets_other_shorthand(self, text: str, parts: Sequence[str]) -> bool:
        return any(self._linked.get(self._key(part), {text}) != {text} for part in parts)

    def _joined(self, text: str) -> _Proposal | None:
        if len(tokens := _JOINER.split(text)) < 3 or not all(parts := tokens[::2]):
            return None
        if wants := self._segments(tokens):
            return _Proposal(wants, True)
        if self._are_headers and not self._listed:
            return None
        wants = [want for part in parts for want in self._part(part) or [(part, 1)]]
        stands_alone = any(map(self._part, parts)) or self._meets_other_shorthand(text, parts)
        is_shared = any(self._in_joined[self._key(part)] > 1 for part in parts)
        is_short = all(len(part) == 1 or (part.isdecimal() and len(part) < 3) for part in parts)
        are_codes = (
            len({code_shape(name) for name, _ in wants} | {code_shape(parts[0]) or "?"}) == 1
        )
        joiners = {token.strip().lower() for token in tokens[1::2]}
        if joiners <= {*JOINING_WORDS, "+"} and " " in text:
            is_sure = are_codes and (stands_alone or is_shared or parts[0].isdecimal())
            return _Proposal(wants, is_sure) if is_sure or stands_alone or is_shared else None
        if (
            self._listed
            or stands_alone
            or (
                is_shared
                and is_short
                and "/" in joiners
                and len(set(map(len, parts))) == 1
                and not parts[0].isdecimal()
            )
        ):
            return _Proposal(wants, False)
        return None

    def _range(self, text: str) -> _Proposal | None:
        if not (members := _members(text)):
            members = _members(_unabbreviated(text))
            return (
                _Proposal(_each_once(members), False) if any(map(self._is_known, members)) else None
            )
        known = sum(map(self._is_known, members))
        if known:
            return _Proposal(_each_once(members), 4 * known >= len(members) or len(members) < 20)
        if self._meets_other_shorthand(text, members):
            return _Proposal(_each_once(members), members[0].isdecimal())
        is_spelt_out = any(word in text.lower() for word in (" to ", "thr", ".."))
        if members[0].isalpha() and not is_spelt_out:
            return None  # as a lane from A to C is
        is_shared = self._are_all_ranges and any(self._in_ranges[name] > 1 for name in members)
        return _Proposal(_each_once(members), False) if is_shared or self._listed else None

    @cached_property
    def _in_ranges(self) -> Counter[str]:
        texts = (self._spellings.unlabelled(piece.name) for piece in self._pieces[:MOST_PARTS])
        return Counter(member for text in texts for member in _members(text))

    @cached_property
    def _are_all_ranges(self) -> bool:
        """Codes such as `1-1` and `2-1` show that a hyphen is no range."""
        texts = (self._spellings.unlabelled(piece.name) for piece in self._pieces)
        return all(_members(text) for text in texts if _RANGE.fullmatch(text))

    def _counted(self, text: str, forms: Sequence[re.Pattern[str]]) -> _Proposal | None:
        """`A:2` is two units only if there is an item `A`, since `9:30` may be a name."""
        for found in _matches(forms, text):
            if self._is_known(found["name"]):
                return _Proposal([(found["name"], int(found["count"]))], True)
        return None

    def _quantity(self, text: str) -> _Proposal | None:
        if proposal := self._counted(text, [_COLON, *_TIMES, *_TIGHT_TIMES]):
            return proposal
        for found in _matches(_TIMES, text):  # `2 x 10 MHz` is a name
            if found["name"][0].isalpha() and not self._are_headers:
                return _Proposal([(found["name"], int(found["count"]))], True)
        if (proposal := self._counted(text, _BARE_COUNT)) and not self._are_headers:
            name, count = proposal.parts[0]
            is_code = text.isalnum() and self._is_known(str(count))  # as lot `2A` is, beside lot 2
            is_stocked = self._key(name) in self._stocked
            return None if is_code or not count else proposal._replace(is_sure=is_stocked)
        return None

    @cached_property
    def _shown_words(self) -> tuple[set[str], set[str]]:
        """Words that some piece begins with and some ends with; and codes among their own kind."""
        lists = [[_uncounted(word) for word in piece.name.split()] for piece in self._pieces]
        both = {words[0] for words in lists} & {words[-1] for words in lists}
        runs = (words for words in lists if len(words) > 1 and code_shape(words[0]))
        codes = {word for words in runs if len(set(map(code_shape, words))) == 1 for word in words}
        return both, codes

    def _spaced(self, text: str, was_labelled: bool) -> _Proposal | None:
        if len(words := text.split(" ")) < 2 or (self._spacing == "literal" and not self._listed):
            return None
        wants = [want for word in words for want in self._part(word) or [(word, 1)]]
        are_numbers = all(name.isdecimal() or len(name) == 1 for name, _ in wants)
        if self._spacing == "forced" or (was_labelled and are_numbers):
            return _Proposal(wants, True)
        is_open, (both, codes) = self._spacing == "open", self._shown_words
        if all(self._part(word) for word in words):
            return _Proposal(wants, is_open, _SPACE_HINT)
        if runs := self._segments(re.split("( )", text)):
            return _Proposal(runs, False)
        bare = {_uncounted(word) for word in words}
        if is_open and not was_labelled and not self._listed and bare & (both | codes):
            return _Proposal(wants, bare <= both | codes, _SPACE_HINT)
        is_doubtful = bare <= codes and any(map(self._is_known, bare))
        return _Proposal(wants, False, _SPACE_HINT) if is_doubtful else None

    def _run_together(self, text: str, cell: str) -> _Proposal | None:
        """Forms that are as often one name: `A-B`, `AB`, `1.2` for `1,2`, and `101102`."""
        is_typed = isinstance(cell, TypedNumber)
        if len(tokens := _WEAK_JOINER.split(text)) > 1:
            if (
                is_typed
                and len(tokens) == 3
                and self._is_known(tokens[2] + "0")
                and tokens[0] == tokens[2]
            ):
                tokens[2] += "0"  # 1,10 has become 1.1
            parts = tokens[::2]
            wants = self._segments(tokens) or (
                is_typed and any(map(self._is_known, parts)) and _each_once(parts)
            )
            if not wants or len(dict(wants)) < len(wants):
                return None
            if any(token.strip().lower() in ("or", "oder") for token in tokens[1::2]):
                return _Proposal(
                    wants, False, "give each alternative a row of its own, or -o names=one"
                )
            return _Proposal(wants, False)
        if text.isdecimal() and len(text) > 3:
            groups = f"{int(text[:60]):,}".split(",")
            is_shown = isinstance(cell, TypedNumber) and cell.is_grouped
            is_odd = len(text) > 5 and self._number_lengths.isdisjoint((4, 5))
            known = list(map(self._is_known, groups))
            if (is_odd and all(known)) or (is_shown and (all(known) or (is_odd and any(known)))):
                return _Proposal(_each_once(groups), False)
        is_word = text.isalpha() and text.isupper() and 1 < len(text) == len(set(text))
        if (
            is_word
            and all(map(self._is_known, text))
            and not (self._is_known("Z") and self._is_known("AA"))
        ):
            return _Proposal(_each_once(list(text)), False)
        return None

    @cached_property
    def _number_lengths(self) -> set[int]:
        return {len(key) for key in self._known if key.isdecimal()}

    def _date(self, text: str, cell: str) -> _Proposal | None:
        """A spreadsheet turns `1-2` and `1/2` into dates."""
        found, choice = next(_matches(_DATES, text), None), self._options.get("dates")
        is_typed = isinstance(cell, DateCell) and not self._are_headers
        if choice == "name" or not (is_typed or (found and self._number_lengths & {1, 2})):
            return None
        if not found:
            raise InputError(
                f"the item {quoted(text)} {DateCell.why}; give -o dates=name to keep it"
            )
        month = found["month"].lower()
        numbers = [int(found["day"]), _MONTHS.index(month) + 1 if month in _MONTHS else int(month)]
        year = int(found["year"] or 0) % 100
        numbers = sorted({*numbers, *([year] if year < 20 and self._is_known(str(year)) else [])})
        listed, whole = list(map(str, numbers)), list(map(str, range(numbers[0], numbers[-1] + 1)))
        if choice or (listed == whole and len(listed) > 1 and all(map(self._is_known, listed))):
            return _Proposal(_each_once(whole if choice == "range" else listed), True)
        raise InputError(
            f"the item {quoted(text)} is a date, which a spreadsheet makes of "
            f"{'-'.join(listed)} or {'/'.join(listed)}; give -o dates=range for the first, "
            "-o dates=list for the second, or -o dates=name if it is an item's name"
        )


def _matches(forms: Sequence[re.Pattern[str]], text: str) -> Iterator[re.Match[str]]:
    return filter(None, (form.fullmatch(text) for form in forms if len(text) <= 200))


def _uncounted(name: str) -> str:
    found = next(_matches([_COLON, *_TIMES], name), None)
    return found["name"] if found else name


def _unabbreviated(text: str) -> str:
    """`118-21` is `118-121`."""
    found = _RANGE.fullmatch(text)
    if not found or len(found[3]) >= len(found[2]):
        return ""
    return f"{found[1]}{found[2]}-{found[2][: -len(found[3])]}{found[3]}"


def _members(text: str) -> list[str]:
    """Of a rising range; otherwise none."""
    if found := _LETTER_RANGE.fullmatch(text):
        return [
            chr(code) for code in range(ord(found[1]), ord(found[2]) + 1) if found[1] < found[2]
        ]
    found = _RANGE.fullmatch(text)
    if not found or not 0 < int(found[3]) - int(found[2]) < MOST_IN_RANGE:
        return []
    width = len(found[2]) if found[2].startswith("0") else 0
    return [f"{found[1]}{n:0{width}}" for n in range(int(found[2]), int(found[3]) + 1)]
