"""The plugin's `-o` options, each with its choices; none means any text."""

from collections.abc import Mapping, Sequence
from typing import Literal

from nagnet import UsageError

Rule = Literal["bid", "vcg", "core"]
TieRule = Literal["first-bid", "first-complete"]
FeedbackKind = Literal["rank", "band", "price"]

PLUGIN = "nagnet_wdp:problem"
TERMS = "terms"  # the option that formats/terms.py writes
PAYMENT_RULES: Sequence[Rule] = ("bid", "vcg", "core")
TIE_RULES: Sequence[TieRule] = ("first-bid", "first-complete")
FEEDBACK_KINDS: Sequence[FeedbackKind] = ("rank", "band", "price")
FORMATS = (
    "cats",
    "lau-goh",
    "de-vries",
    "set-partitioning",
    "set-covering",
    "bidder-price-goods",
    "dimacs",
    "json",
    "lp",
    "mps",
    "table",
)
COLUMN_ROLES = ("bidder", "items", "price", "group", "id", "quantity", "reserve", "supply")
MORE_ROLES = (
    *("demand", "fallback", "item-part", "prices", "round", "attribute", "baseline", "incumbent"),
    *("min", "max", "step", "pack", "fixed", "supplier-fixed", "supplier-max", "rebate"),
    *("supplier-min", "supplier-max-amount", "free-from", "size-surcharge", "lot", "revised"),
    *("rebate-from", "multiplier", "per", "surcharge", "rate-surcharge", "discount"),
    *("percent-on", "percent-off", "fraction-on", "fraction-off", "ignored"),
)
NOTE_KINDS = ("discount", "uplift", "charge", "surcharge", "minimum", "capacity", "most-suppliers")

READING: Mapping[str, Sequence[str]] = {
    "format": FORMATS,
    "sheet": (),
    "decimal": ("point", "comma"),
    "numbers": ("doubles", "exact"),
    "separator": (),
    "places": tuple(map(str, range(13))),
    "layout": ("long", "across", "grid", "matrix", "transposed-matrix"),
    "names": ("one", "several", "verbatim"),
    "spellings": ("same", "different"),
    "dates": ("range", "list", "name"),
    "price-per": ("bid", "row", "unit"),
    "commas": ("join", "split"),
    "ignore-column": (),
    "keep": (),
    "drop": (),
    "hidden": ("skip", "read"),
    "struck": ("skip", "read"),
    "unheaded": ("skip",),
    "edges": ("compatible", "conflict"),
    "direction": ("sell", "buy"),
    "cover": ("at-least", "exactly"),
    "combine": ("no", "yes"),
    "reserve": ("minimum", "seller"),
    **{f"{role}-column": () for role in COLUMN_ROLES},
    "column:": (*COLUMN_ROLES, *MORE_ROLES),
    "row:": ("item", "term", "demand", "bid", "ignored", *NOTE_KINDS),
    "split": ("yes", "no"),
    "price": (),
    "rates": (),
    "no-bid": (),
    "zero": ("no-bid", "free"),
    "encoding": (),
}
SEARCHING: Mapping[str, Sequence[str]] = {
    "bound": ("auto", "glpk", "tableau", "clique", "sparse"),
    "presolve": ("on", "off"),
    "search": ("auto", "paper"),
    "race": ("settings", "engines"),
}


def checked(options: Mapping[str, object], known: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Takes Python's spellings too: True for yes, and `price_column` for `price-column`."""
    texts = {}
    for name, value in options.items():
        start, colon, rest = name.partition(":")
        key = start.replace("_", "-") + colon
        text = texts[key + rest] = ("no", "yes")[value] if isinstance(value, bool) else str(value)
        if key not in known:
            raise UsageError(f"there is no option {name!r}; there are {', '.join(known)}")
        if known[key] and text not in known[key]:
            raise UsageError(
                f"the option {key}{rest} is one of {', '.join(known[key])}; not {text!r}"
            )
    return texts
