"""The question about a column of a tender, and how each of its roles is put in words."""

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice
from nagnet_wdp.formats.table.demands import DEMAND
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.table import IGNORED, Table

MATTERS = "could change the award"
TEXTS = {
    "surcharge": "it is added to the price of each unit",
    "rate-surcharge": "it is added to the price, and is for as much as that is",
    "discount": "it is taken off the price of each unit",
    "percent-on": "it is a percent that is added to the price",
    "percent-off": "it is a percent that is taken off the price",
    "fraction-on": "it is a part of the price that is added, as 0.05 is 5%",
    "fraction-off": "it is a part of the price that is taken off, as 0.05 is 5%",
    "fixed": "it is paid once for each row that wins",
    "supplier-fixed": "it is paid once to each supplier that wins anything",
    "max": "it is the most that the supplier can deliver of that item",
    "supplier-max": "it is the most units that the supplier can deliver in all",
    "supplier-max-amount": "it is the most money that may be spent with the supplier",
    "supplier-min": "it is the least amount for which the supplier takes an order",
    "free-from": "it is the amount of an order from which the supplier's fixed cost is waived",
    "revised": "it replaces the price, wherever it is filled in",
    "min": "it is the least quantity for that price",
    "multiplier": "the price is to be multiplied by it",
    "per": "the price is for so many units",
    "pack": "the price is for a pack of so many units, and only whole packs are bought",
    "rebate": "it is taken off all of a supplier's business, once that reaches the threshold",
    "rebate-from": "it is the amount of business from which the rebate is given",
    "demand": DEMAND,
    IGNORED: "it does not bear on the award",
}


def ask_role(table: Table, column: int, why: str, *roles: str) -> InputError:
    choices = table.role_choices(column, {role: TEXTS[role] for role in (*roles, IGNORED)})
    is_each_bids_own = column not in table.scopes and not table.describes(column, "items")
    if is_each_bids_own and meaning_of(name := table.names[column]) in ("price", "total", ""):
        [ignoring] = table.role_choices(table.roles["price"], {IGNORED: ""})
        choices.append(Choice("it is the price", {"price-column": name, **ignoring.options}))
    return table.ask(f"the column {quoted(table.names[column])} {why}", choices)
