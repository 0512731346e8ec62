"""Figures and messages as the page shows them."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from nagnet import Result
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import exact_decimal
from nagnet_wdp.auction.sides import Side
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.results.as_read import currency_of
from nagnet_wdp.results.comparison_tables import to_the_cent
from nagnet_wdp.results.provenance import date_in_words
from nagnet_wdp.results.saved import SavedResult
from nagnet_wdp.results.wording import gap_in_percent
from nagnet_wdp.web.roles import role_given_by, role_label
from nagnet_wdp.web.settings import SETTINGS

# The readers' messages are the command's too, and name its flags.
_FLAG = re.compile(r"(give |use |with )?-o ([a-z-]+)=([\w:.,-]*\w)")


class Verdict(NamedTuple):
    look: str
    label: str
    meaning: str


def verdict(result: SavedResult | Result, bids: Bids, is_rounded: bool = False) -> Verdict:
    better, beyond = ("costs less", "less") if bids.tender else ("has a higher total", "more")
    if is_rounded or (isinstance(result, SavedResult) and result.is_rounded):
        meaning = "The prices have too many digits, so another award may be a trace better."
        return Verdict("unproved", "Best for rounded prices", meaning)
    if result.status == "optimal":
        return Verdict("proved", "Proved best", f"No other award that meets the rules {better}.")
    if result.status == "infeasible":
        meaning = "It is proved that no award meets all that is asked for."
        return Verdict("impossible", "No award possible", meaning)
    stopped = "The search stopped before its proof"
    if result.objective is None:
        return Verdict("unproved", "No award found yet", f"{stopped}. There may still be one.")
    if result.gap is None or result.bound is None:
        return Verdict("unproved", "Not proved best", f"{stopped}, and a better award may exist.")
    limit = f"none comes to {beyond} than {Decimal(result.bound):,f}"
    return Verdict(
        "unproved",
        f"Within {gap_in_percent(result.gap)} of the best",
        f"{stopped}. A better award may exist, but {limit}.",
    )


def money(amount: Decimal | None, bids: Bids) -> str:
    if amount is None:
        return ""
    shown = as_shown(Decimal(amount), bids)
    return f"{shown:,.{places_for([shown])}f}"


def as_shown(amount: Decimal, bids: Bids) -> Decimal:
    """With as many places as the prices have, or with cents if a discount has made it finer."""
    [[shown]] = to_the_cent(bids, [[amount]])
    assert isinstance(shown, Decimal)
    return exact_decimal(Fraction(shown), bids.places - bids.finer_places)


def places_for(figures: Iterable[Decimal], is_percent: bool = False) -> int:
    """So that they line up. Money is never written with just one."""
    places = max((len(f"{figure:f}".partition(".")[2]) for figure in figures), default=0)
    return 2 if places == 1 and not is_percent else places


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(message: str) -> str:
    text = capital(_FLAG.sub(_as_setting, message))
    return text if text.endswith((".", "?", ":")) else f"{text}."


def settings_named_in(message: str) -> list[str]:
    return [flag[2] for flag in _FLAG.finditer(message) if flag[2] in SETTINGS]


def _as_setting(flag: re.Match[str]) -> str:
    verb, key, value = flag.groups()
    if key.endswith("-column"):
        return f"{verb or ''}the role \u201c{role_label(key.removesuffix('-column'), None)}\u201d"
    if not (setting := SETTINGS.get(key)):
        return flag[0]
    verb = "choose " if verb == "give " else verb or ""
    return f"{verb}the setting \u201c{setting.label}: {setting.choices.get(value, value)}\u201d"


def answer(key: str, value: str, side: Side | None) -> str:
    """An option that the user has given."""
    if given := role_given_by(key, value):
        return f"The column \u201c{given[0]}\u201d is: {role_label(given[1], side)}"
    if key.startswith("row:"):
        return f"The row \u201c{key.removeprefix('row:')}\u201d is: {value}"
    if setting := SETTINGS.get(key):
        return f"{setting.label}: {setting.choices.get(value, value)}"
    return f"{capital(key.replace('-', ' '))}: {value or 'none'}"


def duration(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    if not minutes:
        return f"{rest} s"
    return f"{minutes} min" + f" {rest} s" * bool(rest)


FILTERS: dict[str, Callable[..., Any]] = {
    "verdict": verdict,
    "money": money,
    "currency": lambda bids: currency_of(bids) or "",
    "settings_named": settings_named_in,
    "capital": capital,
    "sentence": sentence,
    "answer": answer,
    "duration": duration,
    "gap": gap_in_percent,
    "names": names_in_words,
    "date": date_in_words,
    "grouped": "{:,}".format,
}
