"""Among packages: a column of quantities that no heading names as such."""

from collections.abc import Mapping

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.demands import is_unit_of_price
from nagnet_wdp.formats.table.layouts import is_quantity
from nagnet_wdp.formats.table.lots import Lots
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import price_unit


def with_quantities(table: Table, kinds: Mapping[int, str], lots: Lots | None) -> Table:
    """They are where a supply has its figure, or a unit price its unit. With no supply, a column
    such as a tract's acres only says what its price comes to."""
    if not table.is_open("quantity") or "multiplier" in table.roles:
        return table
    stocks = [at for at, kind in kinds.items() if kind in ("supply", "demand")]
    has_supply = stocks or "supply" in table.roles or (lots and lots.has_units)
    sizes = [
        at for at in table.others if is_unit_of_price(table, at) and table.describes(at, "items")
    ]
    if sizes and not has_supply:
        return table.with_roles({sizes[0]: "multiplier"})
    columns, unit = table.sheet.columns, price_unit(table.name_of("price"))
    counted = [at for at in table.others if table.profile(at).is_counts]
    found = [at for at in counted if any(columns[at][row] for row in stocks)]
    if not found and (unit not in ("", "period") or table.options.get("price-per") == "unit"):
        found = [at for at in counted if unit in table.names[at].lower()] or counted
    if not found and (stocks or "supply" in table.roles):
        found = [at for at in counted if is_quantity(table.names[at])]
    table = table.assign("quantity", found)
    return (
        table.with_note(f"{quoted(table.name_of('quantity'))} holds the quantities")
        if found
        else table
    )
