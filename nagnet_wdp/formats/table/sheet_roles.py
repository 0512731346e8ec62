"""Which sheets of a workbook hold the bids, and which lists the items."""

from collections.abc import Mapping, Sequence

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, Question
from nagnet_wdp.formats.table.header import find_header, headed, roles_named, rows_of_figures
from nagnet_wdp.formats.table.joins import is_sheet_of_terms
from nagnet_wdp.formats.table.lots import find_lots_header
from nagnet_wdp.formats.table.meanings import TERMS, has_year, meaning_of
from nagnet_wdp.formats.table.profile import SAMPLE, profile_of
from nagnet_wdp.formats.table.roles_by_shape import with_matrix_found
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.table.stacking import ROUND, ROUNDS
from nagnet_wdp.formats.table.vocabulary import key_of, mentions, says_only

ALL = "all"


def _header(sheet: Sheet, options: Mapping[str, str]) -> Sequence[str]:
    score, at = find_header(head := sheet.head(), options)
    return head[at].cells if score or (head and rows_of_figures(head, at) > 1) else ()


def _roles(sheet: Sheet, options: Mapping[str, str]) -> dict[str, bool]:
    return roles_named(_header(sheet, options), options)


def _has_prices(sheet: Sheet, options: Mapping[str, str]) -> bool:
    return any(
        meaning_of(name) in ("price", "total")
        and not has_year(name)
        and not mentions(name, "reserve")
        for name in _header(sheet, options)
    )


def holds_bids(sheet: Sheet, options: Mapping[str, str]) -> bool:
    header = _header(sheet, options)
    has_bidders = any(mentions(name, "supplier") and not meaning_of(name) for name in header)
    is_of_suppliers = _is_called(sheet, "supplier", "bidder") and not any(
        mentions(name, "description") for name in header
    )
    has_both = {"bidder", "price"} <= roles_named(header, options).keys()
    return (has_both or (has_bidders and _has_prices(sheet, options))) and not (
        is_of_suppliers and not _has_prices(sheet, options)
    )


def bid_sheets(sheets: Sequence[Sheet], options: Mapping[str, str]) -> list[Sheet]:
    wanted = options.get("sheet", "").casefold()
    if named := [sheet for sheet in sheets if wanted and sheet.name.casefold() == wanted]:
        return named[:1]
    if wanted not in ("", ALL, ROUNDS):
        listed = titles_of(sheets)
        raise InputError(f"there is no sheet {quoted(options['sheet'])}; there are {listed}")
    shown = [sheet for sheet in sheets if not sheet.is_hidden] or list(sheets)
    shown = [s for s in shown if not is_sheet_of_terms(s) or holds_bids(s, options)] or shown
    if len(shown) == 1:
        return shown
    tabulations = [sheet for sheet in shown if _is_tabulation(sheet)]
    others = [sheet for sheet in shown if sheet not in tabulations]
    lists = _lists_of_bids(others, options, bool(tabulations))
    priced = [s for s in others if _has_prices(s, options) and _is_one_bidders(s, options)]
    if (
        not lists
        and len(priced) > max(1, len(tabulations))
        and not any(map(_is_of_a_round, priced))
    ):
        return priced
    found = lists or tabulations or _likeliest(shown, options)
    if len(found) > 1 and not wanted:
        raise _which_of(found)
    return found


def _lists_of_bids(
    sheets: Sequence[Sheet], options: Mapping[str, str], needs_items: bool
) -> list[Sheet]:
    """A sheet of the suppliers, or of their totals, has bidders and amounts too."""
    likely = [sheet for sheet in sheets if holds_bids(sheet, options)]
    naming = "description", "origin", "item_noun", "package"
    listing = [s for s in likely if any(mentions(name, *naming) for name in _header(s, options))]
    rest = (sheet for sheet in likely if sheet not in listing)
    if needs_items or (listing and all(_is_about_suppliers(sheet, options) for sheet in rest)):
        likely = listing
    return [sheet for sheet in likely if sum(_roles(sheet, options).values()) > 1] or likely


def _is_about_suppliers(sheet: Sheet, options: Mapping[str, str]) -> bool:
    has_terms = any(meaning_of(name) in TERMS for name in _header(sheet, options))
    return has_terms or mentions(sheet.name, "supplier", "bidder") or _is_summary(sheet)


def _likeliest(sheets: Sequence[Sheet], options: Mapping[str, str]) -> list[Sheet]:
    sheets = [s for s in sheets if not _is_called(s, "supplier", "bidder", "max")] or sheets
    best = max(sheets, key=lambda sheet: _likeness(sheet, options))
    return [s for s in sheets if _header(s, options) == _header(best, options) != ()] or [best]


def _is_tabulation(sheet: Sheet) -> bool:
    if not 0 < len(sheet) <= SAMPLE or _is_summary(sheet):
        return False
    try:
        return with_matrix_found(headed(sheet, {})).layout == "transposed-matrix"
    except InputError:
        return False


def _is_called(sheet: Sheet, *meanings: str) -> bool:
    return mentions(sheet.name, *meanings) and says_only(sheet.name, *meanings)


def _is_summary(sheet: Sheet) -> bool:
    return key_of(sheet.name) in ("summary", "totals") or _is_called(sheet, "summary", "total")


def _is_of_a_round(sheet: Sheet) -> bool:
    return mentions(sheet.name, "round", "revised") and says_only(sheet.name)


def _which_of(sheets: Sequence[Sheet]) -> Question:
    choices = [Choice(f"only {quoted(s.name)} counts", {"sheet": s.name}) for s in sheets[:6]]
    choices.append(Choice("they all count", {"sheet": ALL}))
    if any(map(_is_of_a_round, sheets)):
        options = {"sheet": ROUNDS, f"column:{ROUND}": "round"}
        choices.insert(0, Choice("each is a round, and a supplier's latest price stands", options))
    return Question(f"the sheets {titles_of(sheets)} all hold bids", choices)


def _is_one_bidders(sheet: Sheet, options: Mapping[str, str]) -> bool:
    """Unlike a comparison of them all."""
    prices = [name for name in _header(sheet, options) if meaning_of(name) == "price"]
    return (
        len(set(prices)) == len(prices)
        and not mentions(sheet.name, "summary")
        and key_of(sheet.name) not in ("summary", "comparison")
    )


def _likeness(sheet: Sheet, options: Mapping[str, str]) -> tuple[bool, int, int]:
    """To a matrix of prices."""
    figures = sum(profile_of(column).is_numeric for column in sheet.columns[:50])
    is_headed = bool(_header(sheet, options))
    return (
        is_headed and (find_lots_header(sheet) is None or figures > 2),
        find_header(sheet.head(), options)[0],
        figures,
    )


def lots_sheet(sheets: Sequence[Sheet], bids: Sheet, options: Mapping[str, str]) -> Sheet | None:
    found = [s for s in sheets if find_lots_header(s) is not None and not holds_bids(s, options)]
    found = [s for s in found if not _is_called(s, "supplier", "bidder")]
    if "quantity" in map(meaning_of, _header(bids, options)) and _is_tabulation(bids):
        return None  # it is such a list itself
    if len(found) > 1:
        found = [s for s in found if not (_is_summary(s) or _is_tabulation(s))]
    if len(found) > 1:
        raise InputError(f"the sheets {titles_of(found)} all list the items; keep or show only one")
    return found[0] if found else None


def titles_of(sheets: Sequence[Sheet]) -> str:
    return ", ".join(quoted(sheet.name) for sheet in sheets[:10])
