"""Turns a matrix into a list, with a row for each of its prices."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from nagnet_wdp.formats.table.blocks import names_bidders
from nagnet_wdp.formats.table.currencies import currency_in
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.non_bids import no_bid_texts
from nagnet_wdp.formats.table.sheet import Row
from nagnet_wdp.formats.table.table import IGNORED, OPEN, REMARK, Table
from nagnet_wdp.formats.table.term_cells import range_in
from nagnet_wdp.formats.table.vocabulary import (
    VOID,
    key_of,
    mentions,
    noun_after_per,
    price_unit,
    scale_of,
)

ZERO = re.compile(r"\D{0,4}0([.,]0*)?\D{0,4}")  # in a matrix, it says that there is no bid


def as_list(table: Table, across: str) -> Table:
    """`across` is the role of what the columns are named after."""
    price = _price_heading(table, table.having("prices"), "price")
    owners = [table.header.cells[at] for at in table.having("prices")]
    owners = _without_shared_words(owners) if across == "bidder" else owners
    groups = _bands(table) or {
        o: {price: at} for o, at in zip(owners, table.having("prices"), strict=True)
    }
    measures = list(dict.fromkeys(measure for own in groups.values() for measure in own))
    down = "bidder" if across == "items" else "items"
    carried = [
        at
        for at, role in enumerate(table.role_of)
        if (table.names[at] or role == down)
        and role not in ("prices", "band", IGNORED)
        and at not in table.bands
    ]
    columns, no_bid = table.sheet.columns, no_bid_texts(table) | {""}
    verdicts = set(filter(VOID.search, no_bid)) if "no-bid" not in table.options else ()
    no_bid = no_bid.difference(verdicts)  # `Not compliant` may be said of all a supplier's bids
    money = [m for m in measures if meaning_of(m) in ("price", "total")] or measures[:1]
    found: list[tuple[int, str]] = []
    for at in range(len(table.sheet)):
        cells = (
            (owner, columns[own[m]][at]) for owner, own in groups.items() for m in money if m in own
        )
        offers = (
            o
            for o, c in cells
            if c.lower() not in no_bid and (at in table.kinds or not ZERO.fullmatch(c))
        )
        found += [(at, owner) for owner in dict.fromkeys(offers)] or [(at, "demand")] * _is_wanted(
            table, at, across
        )
    if not found:
        raise table.error("the matrix holds no prices")
    listed = _of_rows(table, [at for at, _ in found], carried)
    listed = replace(listed, scopes=dict.fromkeys(range(len(carried)), down))
    naming = next((m for m in measures if across == "bidder" and names_bidders(m)), "")
    names = [
        columns[groups[owner][naming]][at] if naming in groups.get(owner, ()) else owner
        for at, owner in found
    ]
    listed = listed.with_column(across, names, across)
    for measure in (measure for measure in measures if measure != naming):
        cells_of = {owner: columns[own[measure]] for owner, own in groups.items() if measure in own}
        own_cells = [cells_of[owner][at] if owner in cells_of else "" for at, owner in found]
        listed = listed.with_column(
            measure, own_cells, "price" if measure == _price_among(money) else OPEN
        )
    return _with_own_terms(
        listed, {owner: _heading_of(table, own) for owner, own in groups.items()}, across
    )


def _without_shared_words(headings: list[str]) -> list[str]:
    """`Acme unit price` and `Bolt unit price` are the columns of Acme and of Bolt."""
    words = [heading.split() for heading in headings]
    start, end = _shared_length(words), _shared_length([own[::-1] for own in words])
    names = [" ".join(own[start : len(own) - end]) for own in words]
    return names if (start or end) and min(map(len, names)) > 2 else headings


def _shared_length(words: Sequence[Sequence[str]]) -> int:
    """How many words for a price they all start with."""
    shared = [
        own[0] for own in takewhile(lambda own: len(set(own)) == 1, zip(*words, strict=False))
    ]
    texts = " ".join(shared), " ".join(shared[::-1])
    return len(shared) if words[1:] and {"price", "total"} & set(map(meaning_of, texts)) else 0


def _heading_of(table: Table, columns: Mapping[str, int]) -> str:
    return " ".join(table.names[at] for at in columns.values())


def _with_own_terms(table: Table, headings: Mapping[str, str], across: str) -> Table:
    """The currency and the number of units, where the columns of prices differ in those."""
    for name, find, role in (("Currency", currency_in, OPEN), ("Price unit", scale_of, "per")):
        found = {owner: str(find(heading)) for owner, heading in headings.items()}
        if len(set(found.values()) - {""}) > 1:
            cells = [found.get(owner, "") for owner in table.cells(across)]
            table = table.with_column(name, cells, role)
    return table


def _price_heading(table: Table, columns: Sequence[int], usual: str) -> str:
    """For the one column that these become. It keeps what they say the price is for."""
    scales = {scale_of(table.names[at]) for at in columns}
    if len(scales) == 1 and max(scales) > 1:
        return f"price per {max(scales)}"
    if all(price_unit(table.names[at]) == "unit" for at in columns):
        return "Unit price"
    nouns = {noun_after_per(table.names[at]) for at in columns}
    if len(nouns) == 1 and (noun := min(nouns)) not in ("", "s"):  # `M/s` is a title
        return f"price per {noun}"
    are_totals = all(meaning_of(table.names[at]) == "total" for at in columns)
    return "Total price" if are_totals and usual == "price" else usual


def _is_wanted(table: Table, at: int, across: str) -> bool:
    """An item with a quantity is wanted, though nobody has quoted for it."""
    return (
        across == "bidder"
        and table.cell(at, "supply")[:1].isdigit()
        and bool(table.cell(at, "items"))
    )


def _bands(table: Table) -> dict[str, dict[str, int]]:
    bands, spellings = defaultdict[str, dict[str, int]](dict), dict[str, str]()
    for at, (owner, measure) in table.bands.items():
        if table.role_of[at] in ("band", "prices"):
            bands[owner][spellings.setdefault(key_of(measure) or measure, measure)] = at
    return bands


def _price_among(measures: Sequence[str]) -> str:
    return min(measures, key=lambda name: (meaning_of(name) != "price", not mentions(name, "unit")))


def _of_rows(table: Table, rows: Sequence[int], kept: Sequence[int]) -> Table:
    source = table.sheet
    sheet = source.with_columns(
        ([source.columns[c][at] for at in rows] for c in kept), (source.lines[at] for at in rows)
    )
    sheet.merged, sheet.conditional_strikes = set(), []

    def chosen(by_column: Sequence[str]) -> tuple[str, ...]:
        return tuple(by_column[at] for at in kept)

    header = Row(table.header.line, chosen(table.header.cells))
    scopes = {new: table.scopes[old] for new, old in enumerate(kept) if old in table.scopes}
    return replace(
        table,
        sheet=sheet,
        header=header,
        names=chosen(table.names),
        role_of=chosen(table.role_of),
        bands={},
        scopes=scopes,
    )


def _breaks_across(table: Table) -> Mapping[int, str]:
    """The columns of prices that are each for a range of quantities, as `1-99` and `100+` are."""
    columns = [
        at
        for at in table.having(OPEN, "price")
        if table.profile(at).is_numeric and not table.is_chosen(at)
    ]
    ranges = {
        at: range_in(table.names[at])
        for at in columns
        if meaning_of(table.names[at]) not in ("baseline", "code", "harmless")
    }
    starts = {at: own[0] for at, own in ranges.items() if own}
    figures = [int(re.sub(r"\D", "", start)) for start in starts.values()]
    are_years = all(2000 <= figure < 2100 for figure in figures)
    is_rising = (
        len(figures) > 1 and figures == sorted(set(figures)) and figures[-1] > len(figures) + 1
    )
    return (
        starts if is_rising and not are_years and {"bidder", "items"} <= table.roles.keys() else {}
    )


def with_breaks_listed(table: Table) -> Table:
    if not (starts := _breaks_across(table)):
        return table
    if len({scale_of(table.names[at]) for at in starts}) > 1:
        raise table.error("the columns of prices are for different numbers of units")
    columns, no_bid = table.sheet.columns, no_bid_texts(table) | {""}
    found = [
        (at, c)
        for at in range(len(table.sheet))
        for c in starts
        if columns[c][at].lower() not in no_bid
    ]
    heading = _price_heading(table, list(starts), "Unit price")
    kept: Iterable[int] = (at for at in range(len(table.names)) if at not in starts)
    listed = _of_rows(
        table.with_roles(dict.fromkeys(table.having("price"), REMARK)),
        [at for at, _ in found],
        list(kept),
    )
    listed = listed.with_column(
        "From quantity", [re.sub(r"\D", "", starts[c]) for _, c in found], "min"
    )
    listed = listed.with_column(heading, [columns[c][at] for at, c in found], "price")
    return listed.with_note(f"{table.names[min(starts)]!r} and the like are price breaks")
