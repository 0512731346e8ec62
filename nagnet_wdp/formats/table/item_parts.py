"""In a tender, whatever tells apart one supplier's rows for one item is part of the item, a price
break or a round."""

from collections import Counter

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.joins import matching_key
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.profile import is_constant_for
from nagnet_wdp.formats.table.table import IGNORED, OPEN, REMARK, Table
from nagnet_wdp.formats.table.vocabulary import mentions


def keys_of(table: Table, *roles: str) -> list[tuple[str, ...]]:
    rows = zip(*(table.sheet.columns[at] for at in table.having(*roles)), strict=True)
    return [row for at, row in enumerate(rows) if at not in table.kinds]


def with_item_parts(table: Table) -> Table:
    """Its column of items then has their whole names."""
    while column := _telling_column(table):
        name, at = table.names[column[0]], column[0]
        is_date = table.profile(at).content == "dates"
        is_named = mentions(name, "place", "origin", "destination", "description")
        is_named |= meaning_of(name) == "code" and is_constant_for(
            table.sheet.columns[at], table.cells("items")
        )
        if not is_date and (at in table.scopes or (is_named and _recurs(table, at))):
            table = table.with_roles({at: "item-part"})
            continue
        choices = {
            "item-part": "it is part of the item, so that each is wanted",
            IGNORED: "the rows are alternatives, of which the best may win",
            "round": "only each supplier's latest row stands",
        }
        order = ["round", IGNORED] if is_date else list(choices)
        text = f"a supplier has several rows for one item, which differ in their {quoted(name)}"
        raise table.ask(text, table.role_choices(at, {role: choices[role] for role in order}))
    parts = sorted(table.having("items", "item-part", "lot"))
    if len(parts) < 2:
        return table
    cells = zip(*(_spelt_alike(table.sheet.columns[at]) for at in parts), strict=True)
    names = [" - ".join(filter(None, row)) for row in cells]
    note = f"an item is named by {' and '.join(quoted(table.names[at]) for at in parts)}"
    return table.with_cells({table.roles["items"]: names}).with_note(note)


def _spelt_alike(cells: list[str]) -> list[str]:
    """`Reno.` and `RENO` are as `Reno`, if that came first."""
    firsts = dict[str, str]()
    shown = {cell: firsts.setdefault(matching_key(cell), cell) for cell in dict.fromkeys(cells)}
    return list(map(shown.__getitem__, cells))


def _telling_column(table: Table) -> list[int]:
    """The one that tells most rows apart, if any does."""
    roles = "bidder", "items", "item-part", "lot", "min", "group", "id"
    keys = keys_of(table, *roles)
    if (count := len(set(keys))) == len(keys):
        return []
    counts = {}
    for at in table.having(OPEN, REMARK):
        name, profile = table.names[at], table.profile(at)
        is_label = (
            profile.content != "numbers"
            or meaning_of(name) in ("code", "size")
            or mentions(name, "place")
            or at in table.scopes
        )
        is_band = meaning_of(name) == "min" and profile.content == "text"  # and no price break
        is_remark = table.role_of[at] == REMARK and profile.content != "dates"
        if (
            name
            and is_label
            and not is_remark
            and (meaning_of(name) not in ("min", "max", "quantity", "round") or is_band)
            and not mentions(name, "alternative")
        ):
            cells = (
                cell for row, cell in enumerate(table.sheet.columns[at]) if row not in table.kinds
            )
            counts[at] = len(set(zip(keys, cells, strict=True)))
    best = max(counts, key=lambda at: (counts[at], not table.profile(at).is_numeric), default=None)
    return [best] if best is not None and counts[best] > count else []


def _recurs(table: Table, column: int) -> bool:
    """Whether several suppliers quote for the same item with the same value there."""
    cells = (cell for row, cell in enumerate(table.sheet.columns[column]) if row not in table.kinds)
    pairs = list(zip(keys_of(table, "items", "item-part"), cells, strict=True))
    return max(Counter(pairs).values()) > 1


def with_descriptions(table: Table) -> Table:
    """An item that is only numbered is better known by its description."""
    items = table.cells("items")
    if not all(cell.replace(".", "").isdecimal() for cell in set(items)):
        return table
    for at in table.others:
        cells = table.sheet.columns[at]
        is_text = mentions(table.names[at], "description") and table.profile(at).content == "text"
        if (
            is_text
            and all(cells)
            and is_constant_for(items, cells)
            and is_constant_for(cells, items)
        ):
            return table.with_roles({at: "items", table.roles["items"]: IGNORED})
    return table
