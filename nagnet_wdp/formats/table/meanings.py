"""What a heading says that its figures are, where they are not plainly the price."""

import re
from functools import lru_cache

from nagnet_wdp.formats.table.vocabulary import is_called, mentions, noun_after_per, says_only

_ONCE = re.compile(r"onc?e.(time|off)", re.I)  # neither a time nor a discount
TERMS = "shipping", "fixed", "surcharge", "discount", "rebate", "min", "max", "floor", "free_from"
_MONEY = re.compile(r"[$\u20ac\u00a3]|^each$", re.I)
_YEAR = re.compile(r"(?<!\d)(20\d\d|FY ?\d\d|2\d[-/]2\d)(?!\d)", re.I)
_END_OF_RANGE = re.compile(r"(from|to)[ _](?!order|buy|be )", re.I)
_OF_QUANTITIES = "quantity", "usage", "demand", "offering", "filler"


@lru_cache(4096)
def meaning_of(name: str) -> str:
    """Empty if nothing is known. Of several words, the one that changes the others decides."""
    for meaning in ("per", "step", "breaks_on", "incumbent"):
        if is_called(name, meaning) and not re.search(r"\d", name):
            return meaning
    if (
        is_called(name, "quantity")
        or is_called(name, "counted")
        or (is_called(name, "supply") and mentions(name, "demand"))
    ):
        return "quantity"
    if (
        mentions(name, "quantity")
        and says_only(name, *_OF_QUANTITIES)
        and not (mentions(name, "pack", "min", "max") or _MONEY.search(name))
    ):
        return "quantity"
    if mentions(name, "account"):
        return "code"
    if mentions(name, "supplier") and says_only(name, "supplier"):
        return ""
    # What follows `per` is a unit, as in `Rate per day` or `Loads per week`.
    head = name.lower().split(noun)[0] if len(noun := noun_after_per(name)) > 1 else name
    head = _ONCE.sub("fixed", head)
    is_money = mentions(head, "price", "cost") or bool(_MONEY.search(head))
    is_money |= mentions(head, "net") and says_only(head, "net", "unit")
    if (
        mentions(head, "quantity")
        and not _MONEY.search(head)
        and says_only(head, *_OF_QUANTITIES, "total", "size", "min", "max")
    ):
        is_money = False  # as in `Total tonnes`
    is_count = (mentions(head, "quantity", "demand") or mentions(name, "yearly")) and not is_money
    if is_count and (end := _END_OF_RANGE.match(name)):
        return "min" if end[1].lower() == "from" else "max"
    if (
        mentions(name, "free")
        and mentions(name, "shipping", "condition", "min")
        and not mentions(name, "harmless")
    ):
        return "free_from"
    if mentions(name, "pack") and not (is_money or mentions(name, "demand", "max", "min", "usage")):
        return "pack"
    if mentions(head, "harmless") and not (is_money or mentions(head, "discount", "rebate")):
        return (
            "quantity"
            if is_count and not says_only(head, "harmless", "quantity", "duration")
            else "harmless"
        )
    if mentions(head, "baseline") and not (is_count and mentions(head, "quantity", "demand")):
        return "baseline"
    for meaning in ("summary", "exchange", "rebate", "discount", "surcharge", "fixed"):
        if mentions(head, meaning) and not (is_money and _only_qualifies(head, meaning)):
            return meaning
    for meaning in ("min", "max"):
        is_other = mentions(head, "code") or (is_money and not mentions(head, "quantity"))
        if mentions(head, meaning) and not is_other:
            return meaning
    if mentions(head, "min") and not mentions(head, "quantity", "code"):
        return "floor"
    if mentions(head, "shipping") and not _only_qualifies(head, "shipping"):
        return "shipping"
    if (
        mentions(head, "tax")
        and not _only_qualifies(head, "tax")
        and says_only(head, "tax", "rate", "total", "filler")
    ):
        return "tax"
    if is_count or (
        mentions(head, "quantity")
        and says_only(head, "quantity", "total", "filler", "baseline", "size")
    ):
        return (
            "code"
            if mentions(head, "code") and not says_only(head, "code", *_OF_QUANTITIES)
            else "quantity"
        )
    if is_money:
        return "total" if mentions(head, "total") and not mentions(head, "unit") else "price"
    for meaning in ("total", "distance", "round", "status", "currency", "code", "uom", "size"):
        if mentions(head, meaning):
            return meaning
    return "price" if noun and re.match(r"\W|(usd|eur|gbp|chf)\b", name, re.I) else ""


def _only_qualifies(name: str, meaning: str) -> bool:
    """As in `Price excl. VAT`, or `Rate including fuel`."""
    before = re.split(
        r"\b(?:[ei][nx][ck]l\w*|ex|inc|after|before|with|without|bez|sin|ohne)\b", name, flags=re.I
    )
    return len(before) > 1 and not mentions(before[0], meaning)


def has_year(name: str) -> bool:
    return bool(_YEAR.search(name))


def names_a_measure(name: str) -> bool:
    """All of its words are known, and it is not just `Supplier 2` or `Quote B`."""
    if mentions(name, "supplier", "bidder") and meaning_of(name) in ("", "price", "code"):
        return False
    return says_only(name) and not mentions(name, "company")
