"""One item that suppliers spell in two ways, which would be bought twice."""

import re
from collections import Counter, defaultdict

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import either
from nagnet_wdp.formats.table.spellings import folded
from nagnet_wdp.formats.table.table import Table

# Between two digits they matter, as in `1.5` and `1-5`.
_MARKS = re.compile(r"(?<![\d\s.,_()/-])[\s.,_()/-]+|[\s.,_()/-]+(?![\d\s.,_()/-])")


def with_one_spelling(table: Table) -> Table:
    """Names that differ only in spaces and punctuation, unless some supplier quotes for both."""
    cells, spellings = table.cells("items"), defaultdict[str, dict[str, str]](dict)
    for cell in dict.fromkeys(cells):
        spellings[_MARKS.sub("", cell.casefold())].setdefault(folded(cell), cell)
    groups = [list(own.values()) for own in spellings.values() if len(own) > 1]
    if not groups or table.options.get("spellings") == "different":
        return table
    first = {name: group[0] for group in groups for name in group}
    quotes = {
        (who, name) for who, name in zip(table.cells("bidder"), cells, strict=True) if name in first
    }
    counts = Counter((who, first[name]) for who, name in quotes)
    apart = {name for (_, name), count in counts.items() if count > 1}
    if not (groups := [group for group in groups if group[0] not in apart]):
        return table
    if "spellings" not in table.options:
        one, other, *_ = groups[0]
        more = f", as may {len(groups) - 1:,} more such pairs" * (len(groups) > 1)
        choices = either("spellings", same="it is one item", different="they are different items")
        raise table.ask(f"{quoted(other)} may be {quoted(one)}{more}", choices, cells.index(other))
    usual = {folded(name): group[0] for group in groups for name in group}
    for one, *others in groups:
        table = table.with_note(f"{quoted(others[0])} is {quoted(one)}")
    return table.with_cells({table.roles["items"]: [usual.get(folded(c), c) for c in cells]})
