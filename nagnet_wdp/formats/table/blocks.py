"""Blocks of rows below each other, each under a line that names its supplier or its item."""

import re
from collections.abc import Sequence
from dataclasses import replace

from nagnet_wdp.formats.table.bands import is_figure
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.row_kinds import kind_of
from nagnet_wdp.formats.table.sheet import Row
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import is_called, loose_role, mentions, says_only

_COUNT = re.compile(r"\d[\d,. ]*\d|\d")


def with_block_names(table: Table) -> Table:
    """They become the column that the table lacks."""
    texts = [at for at in table.others if table.profile(at).content == "text"]
    priced = [at for at in table.others if meaning_of(table.names[at]) == "price"]
    if table.layout or table.roles or len(table.sheet) > SAMPLE or not (texts and priced):
        return table
    has_bidders = any(map(names_bidders, table.names))
    has_items = any(
        mentions(name, "description", "item_noun", "origin", "package") for name in table.names
    )
    if has_bidders and (
        has_items or any(table.profile(at).content == "ticks" for at in table.others)
    ):
        return table
    headings, rows = _headings(table, priced[0])
    labels = {(heading.line, table.sheet.columns[texts[0]][at]) for at, heading in headings.items()}
    if len(labels) < max(len(headings), 1.5 * len({label for _, label in labels})) or not labels:
        return table
    own = [headings.get(at, Row(0, [""])) for at in range(len(table.sheet))]
    if has_bidders:
        table = table.with_column("Item", [_text_of(row) for row in own])
        counts = [_count_in(_text_of(row)) for row in own]
        table = table.with_column("Quantity", counts) if any(counts) else table
    else:
        heading = (labelled(own) or ("Name", ""))[0]
        table = table.with_column(heading, list(map(_name_in, own)), "bidder")
    asides = tuple(map(table.sheet.row, rows))
    return replace(table, asides=asides).passing_over(dict.fromkeys(rows, "a heading or a note"))


def names_bidders(heading: str) -> bool:
    is_plain = mentions(heading, "supplier") and not meaning_of(heading)
    return is_plain or is_called(heading, "bidder") or loose_role(heading) == "bidder"


def _headings(table: Table, price: int) -> tuple[dict[int, Row], list[int]]:
    """The line that names each row's block, and the rows that are such lines or notes."""
    headings, rows, run = {}, [], list(table.titles)
    current = None
    for at, row in enumerate(map(table.sheet.row, range(len(table.sheet)))):
        cells = list(dict.fromkeys(filter(None, row.cells)))
        is_counted = len(cells) > 2 and kind_of(cells[1]) == "demand"
        is_label = (
            is_counted or labelled([row]) or (len(cells) < 3 and not any(map(is_figure, cells)))
        )
        if is_label and not (
            len(cells) > 1 and table.sheet.columns[price][at].lower() in ("-", "no bid")
        ):
            run.append(row)
            rows.append(at)
            continue
        current = next((own for own in run if labelled([own])), run[-1]) if run else current
        run = []
        if current is None:
            return {}, []
        headings[at] = current
    return headings, rows


def labelled(rows: Sequence[Row]) -> tuple[str, str] | None:
    """As in `Supplier: Acme`."""
    for row in rows:
        cells = list(filter(None, row.cells))
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            label, _, rest = cell.replace("\uff1a", ":").partition(":")
            is_named = loose_role(label) == "bidder" or (
                mentions(label, "supplier") and says_only(label) and not mentions(label, "total")
            )
            if is_named and len(label.split()) <= 2 and (rest.strip() or following):
                return label, rest.strip() or following
    return None


def _text_of(row: Row) -> str:
    return " ".join(dict.fromkeys(filter(None, row.cells)))


def _name_in(row: Row) -> str:
    return (labelled([row]) or ("", next(filter(None, row.cells), "")))[1]


def _count_in(text: str) -> str:
    """As in `Gloves, quantity 500` or `Gloves, 500 boxes`."""
    for side in ("before", "after"):
        for found in reversed(list(_COUNT.finditer(text))):
            words = (
                text[: found.start()].split()[-2:]
                if side == "before"
                else text[found.end() :].split()[:2]
            )
            if mentions(" ".join(words), "demand", "quantity"):
                return found[0]
    return ""
