"""Rows that stand among the suppliers' and are none: the quantities wanted, or an estimate."""

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice
from nagnet_wdp.formats.table.as_above import pass_over
from nagnet_wdp.formats.table.demands import DEMAND
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.sheet import rows_with
from nagnet_wdp.formats.table.structure import are_alike
from nagnet_wdp.formats.table.table import IGNORED, Table, as_key
from nagnet_wdp.formats.table.vocabulary import says_only

MOST_ROWS = 50


def with_quantity_row(table: Table) -> Table:
    """In a matrix with a row for each bidder. It is the first or the last, and unlike the rest."""
    if table.roles.keys() & {"items", "price"} or not 3 < len(table.sheet) < MOST_ROWS:
        return table
    columns = [table.profile(at).figures for at in table.others if table.profile(at).is_numeric]
    rows, labels = list(zip(*columns, strict=True)), list(table.cells("bidder"))
    bids = [at for at, row in enumerate(rows) if at not in table.kinds and any(row)]

    def is_like_the_rest(at: int, but: int) -> bool:
        others = (rows[other] for other in bids if other not in (at, but))
        return are_alike(zip(rows[at], zip(*others, strict=True), strict=True))

    for at in (bids[0], bids[-1]) if len(bids) > 3 and not table.kinds else ():
        fate = table.options.get(key := f"row:{as_key(labels[at])}")
        if fate == "demand":
            labels[at] = fate
            return table.with_cells({table.roles["bidder"]: labels}).heeding([key])
        if fate:
            return pass_over(table, {at: "no bid"} if fate == IGNORED else {}).heeding([key])
        is_odd = not any(n % 1 for n in rows[at] if n) and not is_like_the_rest(at, at)
        if (
            is_odd
            and not says_only(labels[at], "total")
            and all(is_like_the_rest(other, at) for other in bids if other != at)
        ):
            ways = {"demand": DEMAND, IGNORED: "it is to be left out", "bid": "it is a bidder's"}
            choices = [Choice(text, {key: fate}) for fate, text in ways.items()]
            raise table.ask("the figures in this row are unlike the others' prices", choices, at)
    return table


def without_estimates(table: Table) -> Table:
    """A buyer's own estimate may be listed as a supplier."""
    names = {
        name
        for name in set(table.cells("bidder")[:SAMPLE])
        if meaning_of(name) in ("baseline", "summary") and says_only(name) and len(name) > 5
    }
    rows = [at for at in rows_with(table.cells("bidder"), names) if at not in table.kinds]
    if table.keeps_all or not rows or len(rows) == len(table.sheet):
        return table
    hint = "give -o keep=all if it is one"
    table = table.with_warning(f"{quoted(min(names))} is taken for no supplier; {hint}")
    return pass_over(table, dict.fromkeys(rows, "an estimate"))
