"""Terms that a tender states in a sentence, such as `Acme: 4% off orders over 50,000`.

The sentence is not understood. Its suppliers and figures are picked out, and the user says what
they mean.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, Question, either
from nagnet_wdp.formats.table.bands import is_figure
from nagnet_wdp.formats.table.column_questions import MATTERS, TEXTS
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.table import IGNORED, OPEN, REMARK, Table, as_key
from nagnet_wdp.formats.table.vocabulary import mentions, says_only, words_of

MOST_NOTES = 100
LABEL_LENGTH = 40
MOST_SUPPLIERS = "most-suppliers"
SPLIT = either("split", no="each item goes to one supplier", yes="an item may be split")
_NUMBERS = {1: "single", 2: "two", 3: "three", 4: "four"}  # their lists of words
TERM_WORDS = "discount", "rebate", "shipping", "surcharge", "fixed", "min", "max", "free"
_NO_TERM = re.compile(
    r"\d+[./-]\d+[./-]\d+|\b20[1-4]\d\b|\bnet \d+|[A-Z#]-?\d[\w-]*"
    r"|\d+(?:-\d+)? ?(?:working |business )?(?:days?|weeks?|wks|months?|hours?|tage|jours|[ap]m)\b",
    re.I,
)
_OF_EACH = re.compile(r"\b(per|each|any|je|pro|par|por)\b", re.I)
_FIGURE = re.compile(r"(\d{1,3}(?:[,. ]\d{3})+(?!\d)(?:[.,]\d\d)?|\d+(?:[.,]\d+)?)( ?%|k\b)?")


class _Reading(NamedTuple):
    text: str
    percent: str  # its role
    amounts: tuple[str, ...]  # theirs, from the smallest up


_READINGS = {
    "discount": _Reading(
        "it is a percent off a whole order of that size", "rebate", ("rebate-from",)
    ),
    "uplift": _Reading("it is a percent that is added to the prices", "percent-on", ()),
    "charge": _Reading(
        "it is paid once, unless the order reaches any larger amount that it names",
        "",
        ("supplier-fixed", "free-from"),
    ),
    "surcharge": _Reading(TEXTS["surcharge"], "", ("surcharge",)),
    "minimum": _Reading(TEXTS["supplier-min"], "", ("supplier-min",)),
    "capacity": _Reading(TEXTS["supplier-max"], "", ("supplier-max",)),
}


def with_other_sheets(table: Table, sheets: Sequence[Sheet]) -> Table:
    rows = (row for sheet in sheets for row in sheet.head() if sum(map(bool, row.cells)) <= 3)
    return replace(table, asides=(*table.asides, *rows)) if sheets else table


def with_terms_of_notes(table: Table) -> Table:
    """Each figure becomes a column, which only that supplier's rows have filled."""
    suppliers = set(table.cells("bidder")[:SAMPLE]) - {
        table.cell(at, "bidder") for at in table.kinds
    }
    for row in (*table.titles, *table.asides, *_remarks(table))[:MOST_NOTES]:
        text = " ".join(dict.fromkeys(filter(None, row.cells)))
        said = _said_of_each(text, suppliers)
        if any(map(is_figure, row.cells)) or not mentions(text, *TERM_WORDS):
            continue
        if not (figures := {n: found for n, own in said.items() if (found := _figures_in(own))}):
            continue
        readings = {kind: _columns(kind, figures) for kind in _READINGS}
        if mentions(text, "discount", "rebate") and not mentions(text, "shipping"):
            readings = {"discount": readings["discount"]}
        if not (kind := table.options.get(key := _key_of(text))):
            choices = [Choice(_READINGS[k].text, {key: k}) for k, own in readings.items() if own]
            raise _ask(text, choices, row.line)
        if kind != IGNORED and not readings.get(kind):
            raise InputError(
                f"the figures of {quoted(text, 100)} are not those of one {kind}", row.line
            )
        for role, cells in readings.get(kind, {}).items():
            own = [cells.get(bidder, "") for bidder in table.cells("bidder")]
            table = table.with_column(f"{role} in the note of row {row.line}", own, role, "bidder")
        table = table.heeding([key])
    return table


def _remarks(table: Table) -> Iterator[Row]:
    """Those in a column of notes. One that only a supplier's rows have is said of that supplier."""
    for column in table.having(REMARK):
        rows = defaultdict[str, dict[str, int]](dict)
        cells = table.sheet.columns[column] if mentions(table.names[column], "note") else []
        for cell, bidder, line in zip(
            cells, table.cells("bidder"), table.sheet.lines, strict=False
        ):
            rows[cell].setdefault(bidder, line)
        for cell, lines in rows.items():
            bidder, line = next(iter(lines.items()))
            is_own = len(lines) == 1 and column not in table.scopes and bidder not in cell
            yield from [Row(line, [f"{bidder}: {cell}" if is_own else cell])] * bool(cell)


def with_supplier_limits(table: Table) -> Table:
    """A note may say that each lot goes to one supplier, or all of the tender to a few."""
    if "lot" in table.roles:
        return table
    groups = _groups_of_items(table)
    for row in (*table.titles, *table.asides)[:MOST_NOTES]:
        text = " ".join(dict.fromkeys(filter(None, row.cells)))
        named = [at for at in groups if words_of(table.names[at]) & words_of(text)]
        if not (most := _most_suppliers_in(text)):
            continue
        if _OF_EACH.search(text) and not named:
            if table.roles.keys() & {"max", "supplier-max"} and "split" not in table.options:
                raise Question(f"the note {quoted(text, 100)} {MATTERS}", SPLIT, row.line)
            continue
        if not (kind := table.options.get(key := _key_of(text))):
            choices = []
            for at in named or groups[:3] if most == 1 else ():
                whole = f"each {quoted(table.names[at])} goes to one supplier"
                choices += table.role_choices(at, {"lot": whole})
            few = "one supplier" if most == 1 else f"{most} suppliers at most"
            choices.append(Choice(f"everything goes to {few}", {key: MOST_SUPPLIERS}))
            raise _ask(text, choices, row.line)
        if kind == MOST_SUPPLIERS:
            table = table.with_column("Most suppliers", [str(most)] * len(table.sheet), kind)
        table = table.heeding([key])
    return table


def _groups_of_items(table: Table) -> list[int]:
    """The columns that could say which lot an item is in."""
    count = len(set(table.cells("items")))
    return [
        *(table.having("items") if "item-part" in table.roles else ()),
        *(
            at
            for at in table.having(OPEN, "group", "item-part")
            if table.describes(at, "items") and 1 < len(set(table.sheet.columns[at])) < count
        ),
    ]


def _most_suppliers_in(text: str) -> int:
    """Zero if it sets no such limit."""
    words = text.split()
    for at in (at for at, word in enumerate(words) if mentions(word, "supplier", "bidder")):
        before = words[max(0, at - 2) : at]
        counts = [int(word) for word in before if re.fullmatch(r"[1-9]", word)]
        counts += [n for n, name in _NUMBERS.items() if mentions(" ".join(before), name)]
        if counts and (mentions(" ".join(before), "single") or mentions(text, "at_most")):
            return counts[-1]
    return int(mentions(text, "together"))


def _key_of(text: str) -> str:
    return f"row:{as_key(text)[:LABEL_LENGTH].strip()}"


def _ask(text: str, choices: Sequence[Choice], line: int) -> Question:
    ignoring = Choice(TEXTS[IGNORED], {_key_of(text): IGNORED})
    return Question(f"the note {quoted(text, 100)} {MATTERS}", [*choices, ignoring], line)


def _said_of_each(text: str, suppliers: set[str]) -> dict[str, str]:
    """What follows each name; or all the rest, if there is one. A first word may stand for it."""
    spellings = {name.casefold(): name for name in suppliers if name}
    firsts = [name.split()[0] for name in spellings]
    spellings |= {
        first: name
        for first, name in zip(firsts, list(spellings.values()), strict=True)
        if len(first) > 2 and firsts.count(first) == 1 and not says_only(first)
    }
    names = "|".join(map(re.escape, sorted(spellings, key=len, reverse=True)))
    before, *parts = re.split(rf"(?<![a-z])({names})(?![a-z])", text.casefold()) if names else [""]
    said = dict.fromkeys(map(spellings.__getitem__, parts[::2]), "")
    for name, own in zip(parts[::2], parts[1::2], strict=True):
        said[spellings[name]] += own
    return {name: f"{before} {own}" for name, own in said.items()} if len(said) == 1 else said


def _figures_in(text: str) -> list[str]:
    found = _FIGURE.findall(_NO_TERM.sub(" ", text))
    return [f"{digits}000" if mark == "k" else digits + mark.strip() for digits, mark in found]


def _columns(kind: str, figures: Mapping[str, Sequence[str]]) -> dict[str, dict[str, str]]:
    """By role and supplier. There are none unless this reading uses all the figures."""
    _, percent_role, amount_roles = _READINGS[kind]
    columns: dict[str, dict[str, str]] = {}
    for supplier, own in figures.items():
        percents = [figure for figure in own if figure.endswith("%")]
        amounts = sorted((figure for figure in own if figure not in percents), key=_whole_digits)
        if len(percents) != bool(percent_role) or len(amounts) > len(amount_roles):
            return {}
        roles = [percent_role] * len(percents) + list(amount_roles)
        for role, figure in zip(roles, [*percents, *amounts], strict=False):
            columns.setdefault(role, {})[supplier] = figure
    return columns


def _whole_digits(figure: str) -> int:
    return int(re.sub(r"[.,]\d\d?$|\D", "", figure))
