"""Each form of shorthand proposes the parts of a name, and says whether the evidence is sure."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from nagnet_wdp.formats.questions import Choice, either
from nagnet_wdp.formats.table import shorthand
from nagnet_wdp.formats.table.cells import DateCell, TypedNumber
from nagnet_wdp.formats.table.item_dates import items_in_date
from nagnet_wdp.formats.table.item_evidence import MOST_PARTS, ItemEvidence
from nagnet_wdp.formats.table.shorthand import code_shape, matches, range_members

Wants = list[tuple[str, int]]

MOST_TOKENS_IN_NAME = 11
NAME_CHOICES = either("names", several="it is those", one="it is one item")
_SPACE_CHOICES = either("separator", space="it is those", comma="it is one item")
_ALTERNATIVES = either("names", one="it is one item; alternatives need a row each")
_COUNTS = [shorthand.COLON, *shorthand.TIMES, *shorthand.TIGHT_TIMES]


class Proposal(NamedTuple):
    parts: Wants
    is_sure: bool
    choices: Sequence[Choice] = NAME_CHOICES


def each_once(names: Sequence[str]) -> Wants:
    return [(name, 1) for name in names]


class Proposer:
    """`spacing` says whether spaces separate items: `forced`, `open`, `doubtful` or `literal`."""

    def __init__(self, evidence: ItemEvidence, spacing: str, are_headers: bool, dates: str) -> None:
        self._evidence, self._is_known, self._listed = evidence, evidence.is_known, evidence.listed
        self._spacing, self._are_headers, self._dates = spacing, are_headers, dates

    def propose(self, name: str, cell: str) -> Proposal | None:
        text = self._evidence.spellings.unlabelled(name)
        if shorthand.PLAIN.fullmatch(text):
            return None
        is_date = isinstance(cell, DateCell) and not self._are_headers
        if items := items_in_date(text, is_date, self._dates, self._evidence):
            return Proposal(each_once(items), True)
        if text != name and all(word.isdecimal() for word in text.split(" ")) and " " in text:
            return self._spaced(text, True)  # `Lot 1 Lot 2`, which is no count
        return (
            self._explained(text)
            or self._joined(text)
            or self._range(text)
            or self._quantity(text)
            or self._spaced(text, text != name)
            or self._weakly_joined(text, isinstance(cell, TypedNumber))
            or self._run_together(text, isinstance(cell, TypedNumber) and cell.is_grouped)
        )

    def counted(self, text: str, forms: Sequence[re.Pattern[str]]) -> Proposal | None:
        """`A:2` is two units only if there is an item `A`, since `9:30` may be a name."""
        for found in matches(forms, text):
            if self._is_known(found["name"]):
                return Proposal([(found["name"], int(found["count"]))], True)
        return None

    def _explained(self, text: str) -> Proposal | None:
        """A package with a name of its own, as in `Riverside (1-3)`."""
        found = shorthand.BRACKETED.fullmatch(text)
        inner = found and (self._joined(found[1]) or self._range(found[1]))
        return inner._replace(is_sure=False) if inner and inner.is_sure else None

    def _part(self, text: str) -> Wants | None:
        """None unless it is an item, or surely stands for some."""
        if self._listed and self._is_known(text):
            return [(text, 1)]
        if (proposal := self._range(text) or self._quantity(text)) and proposal.is_sure:
            return proposal.parts
        return [(text, 1)] if self._is_known(text) else None

    def _parts_or_names(self, texts: Sequence[str]) -> Wants:
        return [want for text in texts for want in self._part(text) or [(text, 1)]]

    def _segments(self, tokens: Sequence[str]) -> Wants | None:
        """`tokens` are words with what joins them between. Finds two or more known runs of them."""
        if len(tokens) > 2 * MOST_PARTS:
            return self._parts_or_names(tokens[::2]) if all(map(self._part, tokens[::2])) else None
        reached: dict[int, Wants] = {0: []}
        for start in (at for at in range(0, len(tokens), 2) if at in reached):
            last = min(len(tokens) - (start == 0), start + MOST_TOKENS_IN_NAME)
            for end in range(start + 1, last + 1, 2):
                wants = self._run(tokens[start:end])
                # Of two ways to cut it, that with more parts gives each count its own item.
                if wants and len(reached.get(end + 1, ())) < len(reached[start]) + len(wants):
                    reached[end + 1] = reached[start] + wants
        return reached.get(len(tokens) + 1)

    def _run(self, tokens: Sequence[str]) -> Wants | None:
        """Several words are one part only if they name an item, or a range."""
        wants = self._part(text := "".join(tokens))
        if wants and tokens[1:] and not self._is_known(wants[0][0]) and not range_members(text):
            return None
        return wants

    def _joined(self, text: str) -> Proposal | None:
        if len(tokens := shorthand.JOINER.split(text)) < 3 or not all(parts := tokens[::2]):
            return None
        if wants := self._segments(tokens):
            return Proposal(wants, True)
        if self._are_headers and not self._listed:
            return None
        wants, evidence = self._parts_or_names(parts), self._evidence
        if counted := self.counted(text, _COUNTS):
            whole = self._joined(counted.parts[0][0])
            if not (whole and whole.is_sure):
                return counted  # as `2 x Dallas, TX` is
        if evidence.key(text) in evidence.stocked and not any(map(self._part, parts)):
            return None
        stands_alone = any(map(self._part, parts)) or evidence.meets_other_shorthand(text, parts)
        is_shared = evidence.is_joined_otherwise(text, parts)
        joiners = {token.strip().lower() for token in tokens[1::2]}
        if joiners.issubset(shorthand.JOINING_WORDS) and " " in text:
            shapes = {code_shape(name) for name, _ in wants}
            are_codes = len(shapes) == 1 and "" not in shapes
            is_sure = are_codes and (stands_alone or is_shared or parts[0].isdecimal())
            return Proposal(wants, is_sure) if is_sure or stands_alone or is_shared else None
        are_letters = all(len(part) == 1 for part in parts) and not parts[0].isdecimal()
        is_doubtful = self._listed or stands_alone or (is_shared and are_letters and "/" in joiners)
        return Proposal(wants, False) if is_doubtful else None

    def _range(self, text: str) -> Proposal | None:
        if not (members := range_members(text)):
            members = range_members(shorthand.unabbreviated(text))
            is_doubtful = any(map(self._is_known, members))
            return Proposal(each_once(members), False) if is_doubtful else None
        if known := sum(map(self._is_known, members)):
            return Proposal(each_once(members), 4 * known >= len(members) or len(members) < 20)
        if self._evidence.meets_other_shorthand(text, members):
            return Proposal(each_once(members), members[0].isdecimal())
        is_spelt_out = any(word in text.lower() for word in (" to ", "thr", ".."))
        if members[0].isalpha() and not is_spelt_out:
            return None  # as a lane from A to C is
        is_doubtful = self._evidence.overlaps_a_range(members) or bool(self._listed)
        return Proposal(each_once(members), False) if is_doubtful else None

    def _quantity(self, text: str) -> Proposal | None:
        if (proposal := self.counted(text, _COUNTS)) or self._are_headers:
            return proposal
        for found in matches(shorthand.TIMES, text):
            if found["name"][0].isalpha():  # `2 x 10 MHz` is a name
                # In `2 x A & B` the count may be that of both.
                is_sure = not shorthand.JOINER.search(found["name"])
                return Proposal([(found["name"], int(found["count"]))], is_sure)
        if proposal := self.counted(text, shorthand.BARE_COUNT):
            name, count = proposal.parts[0]
            is_code = text.isalnum() and self._is_known(str(count))  # as lot `2A` is, beside lot 2
            is_stocked = self._evidence.key(name) in self._evidence.stocked
            return None if is_code or not count else proposal._replace(is_sure=is_stocked)
        return None

    def _spaced(self, text: str, was_labelled: bool) -> Proposal | None:
        if len(words := text.split(" ")) < 2 or (self._spacing == "literal" and not self._listed):
            return None
        wants, is_open = self._parts_or_names(words), self._spacing == "open"
        are_numbers = all(name.isdecimal() or len(name) == 1 for name, _ in wants)
        if self._spacing == "forced" or (was_labelled and are_numbers):
            return Proposal(wants, True)
        if all(map(self._part, words)):
            return Proposal(wants, is_open, _SPACE_CHOICES)
        if runs := self._segments(re.split("( )", text)):
            return Proposal(runs, False)
        bare, codes = set(map(shorthand.uncounted, words)), self._evidence.spaced_codes
        alone = {word for word in bare if word in codes or word in self._evidence.free_words}
        if is_open and alone and not was_labelled and not self._listed:
            return Proposal(wants, alone == bare, _SPACE_CHOICES)
        is_doubtful = bare <= codes and any(map(self._is_known, bare))
        return Proposal(wants, False, _SPACE_CHOICES) if is_doubtful else None

    def _weakly_joined(self, text: str, is_number: bool) -> Proposal | None:
        """Forms that are as often one name: `A-B`, `A or B`, and `1.2` for `1,2`."""
        if len(tokens := shorthand.WEAK_JOINER.split(text)) == 1:
            return None
        if is_number and tokens[2:] == tokens[:1] and self._is_known(tokens[2] + "0"):
            tokens[2] += "0"  # 1,10 has become 1.1
        wants = self._segments(tokens)
        if not wants and is_number and any(map(self._is_known, tokens[::2])):
            wants = each_once(tokens[::2])
        if not wants or len(dict(wants)) < len(wants):
            return None
        has_or = any(token.strip().lower() in ("or", "oder") for token in tokens[1::2])
        return Proposal(wants, False, _ALTERNATIVES if has_or else NAME_CHOICES)

    def _run_together(self, text: str, is_shown_grouped: bool) -> Proposal | None:
        """`AB` beside `A` and `B`, and the number that a spreadsheet makes of `101,102`."""
        if text.isdecimal() and len(text) > 3:
            groups = f"{int(text[:60]):,}".split(",")
            known = list(map(self._is_known, groups))
            is_odd = len(text) > 5 and self._evidence.number_lengths.isdisjoint((4, 5))
            if any(known) and is_odd + is_shown_grouped + all(known) >= 2:
                return Proposal(each_once(groups), False)
        is_word = text.isalpha() and text.isupper() and 1 < len(text) == len(set(text))
        runs_past_z = self._is_known("Z") and self._is_known("AA")
        if is_word and all(map(self._is_known, text)) and not runs_past_z:
            return Proposal(each_once(list(text)), False)
        return None
