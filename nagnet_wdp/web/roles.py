"""The roles of columns in the words of the page, and the options that a change of one comes to."""

from collections.abc import Mapping

from nagnet_wdp.auction.sides import Side
from nagnet_wdp.formats.questions import column_named_by
from nagnet_wdp.formats.table.table import as_key
from nagnet_wdp.options import COLUMN_ROLES

AUTOMATIC = "automatic"

_MAIN = {
    "bidder": "Bidder",
    "items": "Items",
    "price": "Price",
    "supply": "Supply",
    "quantity": "Quantity bid for",
    "reserve": "Reserve price",
    "id": "Bid's number",
    "group": "Group of bids",
    "prices": "Prices",
    "ignored": "Not used",
}
_MAIN_IN_TENDER = {
    "bidder": "Supplier",
    "supply": "Demand",
    "quantity": "Quantity offered",
    "reserve": "Fallback cost",
}
_FURTHER = {
    "About the item": {
        "item-part": "Part of item's name",
        "baseline": "Past unit price",
        "incumbent": "Incumbent",
        "attribute": "Label",
        "lot": "Lot, for one supplier",
        "step": "Step of quantities",
    },
    "About the quote": {
        "min": "Least quantity",
        "max": "Capacity",
        "round": "Round",
        "revised": "Revised price",
        "fixed": "Fixed cost of row",
    },
    "Parts of the price": {
        "surcharge": "Added to each unit",
        "discount": "Taken off each unit",
        "percent-on": "Percent added",
        "percent-off": "Percent taken off",
        "fraction-on": "Fraction added",
        "fraction-off": "Fraction taken off",
        "multiplier": "Multiplies the price",
        "per": "Units per price",
        "pack": "Size of whole packs",
        "rate-surcharge": "Added to the rate",
        "size-surcharge": "Added per mile or size",
    },
    "About the supplier": {
        "supplier-fixed": "Fixed cost, once",
        "free-from": "Fixed cost waived from",
        "supplier-max": "Most units in all",
        "supplier-max-amount": "Most money in all",
        "supplier-min": "Least order value",
        "rebate": "Rebate, in percent",
        "rebate-from": "Rebate starts at",
    },
}
_FOUND = {"item": "An item", "total": "Total, as a check"}  # these cannot be chosen
_SYNONYMS = {"demand": "supply", "fallback": "reserve"}


def role_groups(side: Side | None) -> dict[str, dict[str, str]]:
    """Until it is known which way the bids go, there are those of a tender."""
    if side and side.direction == "sell":
        return {"Main": _MAIN}
    return {"Main": _MAIN | _MAIN_IN_TENDER, **_FURTHER}


def role_label(role: str, side: Side | None) -> str:
    groups = [*_FURTHER.values(), *role_groups(side).values(), _FOUND]
    known = {name: label for group in groups for name, label in group.items()}
    return known.get(_SYNONYMS.get(role, role), role.replace("-", " ").capitalize())


def role_given_by(key: str, value: str) -> tuple[str, str] | None:
    """The column and the role, if this option gives one to one column."""
    if key.startswith("column:"):
        return column_named_by(key, value), value
    role = key.removesuffix("-column")
    return (as_key(value), role) if role != key and role in COLUMN_ROLES and value else None


def chosen_roles(options: Mapping[str, str]) -> dict[str, str]:
    return dict(filter(None, (role_given_by(*option) for option in options.items())))


def with_role(options: Mapping[str, str], column: str, role: str) -> dict[str, str]:
    """A role that only one column can have is taken from any other that was given it."""

    def stays(key: str, value: str) -> bool:
        given = role_given_by(key, value)
        is_rival = given and role in COLUMN_ROLES and _SYNONYMS.get(given[1], given[1]) == role
        return not (given and given[0] == as_key(column)) and not is_rival

    kept = {key: value for key, value in options.items() if stays(key, value)}
    if role == AUTOMATIC:
        return kept
    if role in COLUMN_ROLES:  # in this form it also helps to find the header
        return kept | {f"{role}-column": column}
    return kept | {f"column:{as_key(column)}": role}
