"""Workbooks: which sheets hold the bids, which the lots, and which the rules and other terms."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, Question, placed
from nagnet_wdp.formats.spreadsheets import read_sheets
from nagnet_wdp.formats.spreadsheets.references import cell_name
from nagnet_wdp.formats.table.header import find_header, roles_named
from nagnet_wdp.formats.table.lots import find_lots_header
from nagnet_wdp.formats.table.meanings import has_year, meaning_of
from nagnet_wdp.formats.table.plan import Beside, plan_of
from nagnet_wdp.formats.table.profile import profile_of
from nagnet_wdp.formats.table.reader import build
from nagnet_wdp.formats.table.rule_rows import find_rules_header, read_rule_rows
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.table.stacking import stacked
from nagnet_wdp.formats.table.vocabulary import key_of, mentions, says_only
from nagnet_wdp.formats.term_sheets import TermSheets

RULES_SHEET = "Rules"
ALL = "all"


def read_workbook(sheets: Sequence[Sheet], options: Mapping[str, str]) -> Bids:
    rule_sheet, terms = _rule_sheet(sheets), TermSheets(sheets, options)
    others = [s for s in sheets if s is not rule_sheet and s not in terms.sheets] or sheets
    chosen = _bid_sheets(others, options)
    others = [sheet for sheet in others if sheet not in chosen and sheet and not sheet.is_hidden]
    lots = _lots_sheet(others, options)
    beside = Beside(lots, [sheet for sheet in others if sheet is not lots], bool(terms.sheets))
    whole = stacked(chosen, options) if chosen[1:] else chosen[0]
    with _naming(whole):
        plan = plan_of(whole, {**terms.rates_option(), **options}, beside)
        bids = build(plan, terms.parts if terms.sheets else None)
    bids.warnings += terms.warnings
    if chosen[1:]:
        plan.reading.notes.insert(0, f"the bids are those of {_titles(chosen)}")
    if rule_sheet and rule_sheet not in chosen:
        with _naming(rule_sheet):
            bids.rules = [*bids.rules, *read_rule_rows(rule_sheet, bids, options)]
    if plan.lots and plan.lots.others and not plan.is_quotes:
        names = ", ".join(map(quoted, plan.lots.others[:10]))
        bids.warnings.append(
            f"these columns of the sheet {quoted(plan.lots.sheet)} are ignored: {names}"
        )
    joined = [
        s for s in others if f"sheet:{s.name}" in plan.table.heeded or (plan.lots and s is lots)
    ]
    read = [*chosen, rule_sheet, *terms.sheets, *joined]
    bids.warnings += [_about_zeros(s) for s in sheets if s in read and s.unchecked_zeros]
    if (unread := [sheet for sheet in others if sheet not in joined]) and "sheet" not in options:
        bids.warnings.append(f"these sheets are ignored: {_titles(unread)}")
    return bids


def read_workbook_rules(data: bytes, bids: Bids, options: Mapping[str, str]) -> list[BusinessRule]:
    """From the sheet called Rules, or else the only one that has rules."""
    sheets = read_sheets(data)
    found = [named] if (named := _rule_sheet(sheets)) else list(filter(_has_rules, sheets))
    if len(found) > 1:
        raise InputError(f"the sheets {_titles(found)} all hold rules; call one {RULES_SHEET}")
    with _naming(sheet := (found or sheets)[0]):
        return read_rule_rows(sheet, bids, options)


def _about_zeros(sheet: Sheet) -> str:
    first, more = cell_name(*min(sheet.unchecked_zeros)), len(sheet.unchecked_zeros) - 1
    return (
        f"the formula in {first} of {quoted(sheet.name)} counts as the 0 that was saved with it"
        f"{f', as do {more:,} more' if more else ''}; "
        "if a program wrote this workbook, recalculate all of it in a spreadsheet"
    )


@contextmanager
def _naming(sheet: Sheet) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        is_named = not sheet.name or error.cause.startswith("sheet ")
        raise placed(error, prefix="" if is_named else f"sheet {quoted(sheet.name)}: ") from None


def _rule_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    """A sheet of that name which only has prose is ignored, with the usual warning."""
    named = (sheet for sheet in sheets if key_of(sheet.name) == key_of(RULES_SHEET))
    return next(filter(_has_rules, named), None)


def _has_rules(sheet: Sheet) -> bool:
    return find_rules_header(sheet.head()) is not None


def _header(sheet: Sheet, options: Mapping[str, str]) -> Sequence[str]:
    score, at = find_header(head := sheet.head(), options)
    return head[at].cells if score else ()


def _roles(sheet: Sheet, options: Mapping[str, str]) -> dict[str, bool]:
    return roles_named(_header(sheet, options), options)


def _has_prices(sheet: Sheet, options: Mapping[str, str]) -> bool:
    return any(
        meaning_of(name) in ("price", "total")
        and not has_year(name)
        and not mentions(name, "reserve")
        for name in _header(sheet, options)
    )


def _holds_bids(sheet: Sheet, options: Mapping[str, str]) -> bool:
    header = _header(sheet, options)
    has_bidders = any(mentions(name, "supplier") and not meaning_of(name) for name in header)
    is_of_suppliers = says_only(sheet.name, "supplier", "bidder") and not any(
        mentions(name, "description") for name in header
    )
    has_both = {"bidder", "price"} <= roles_named(header, options).keys()
    return (has_both or (has_bidders and _has_prices(sheet, options))) and not (
        is_of_suppliers and not _has_prices(sheet, options)
    )


def _bid_sheets(sheets: Sequence[Sheet], options: Mapping[str, str]) -> list[Sheet]:
    wanted = options.get("sheet", "").casefold()
    if named := [sheet for sheet in sheets if wanted and sheet.name.casefold() == wanted]:
        return named[:1]
    if wanted not in ("", ALL):
        raise InputError(
            f"there is no sheet {quoted(options['sheet'])}; there are {_titles(sheets)}"
        )
    shown = [sheet for sheet in sheets if not sheet.is_hidden] or sheets
    likely = [sheet for sheet in shown if _holds_bids(sheet, options)]
    listing = [
        s
        for s in likely
        if any(mentions(name, "description", "origin") for name in _header(s, options))
    ]
    likely = (
        listing
        if listing
        and all(mentions(s.name, "supplier", "bidder") for s in likely if s not in listing)
        else likely
    )
    sure = [sheet for sheet in likely if sum(_roles(sheet, options).values()) > 1]
    if len(likely := sure or likely) > 1 and not wanted:
        raise _which_of(likely)
    if likely:
        return likely
    priced = [s for s in shown if _has_prices(s, options) and _is_one_bidders(s, options)]
    if len(priced) > 1:
        return priced
    shown = [s for s in shown if not says_only(s.name, "supplier", "bidder", "max")] or shown
    best = max(shown, key=lambda sheet: _likeness(sheet, options))
    alike = [s for s in shown if _header(s, options) == _header(best, options) != ()]
    if len(alike) > 1 and not wanted:
        raise _which_of(alike)
    return alike or [best]


def _which_of(sheets: Sequence[Sheet]) -> Question:
    choices = [Choice(f"only {quoted(s.name)} counts", {"sheet": s.name}) for s in sheets[:6]]
    choices.append(Choice("they all count", {"sheet": ALL}))
    return Question(f"the sheets {_titles(sheets)} all hold bids", choices)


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


def _lots_sheet(sheets: Sequence[Sheet], options: Mapping[str, str]) -> Sheet | None:
    found = [s for s in sheets if find_lots_header(s) is not None and not _holds_bids(s, options)]
    found = [s for s in found if not says_only(s.name, "supplier", "bidder")]
    if len(found) > 1:
        raise InputError(f"the sheets {_titles(found)} all list the items; keep or show only one")
    return found[0] if found else None


def _titles(sheets: Sequence[Sheet]) -> str:
    return ", ".join(quoted(sheet.name) for sheet in sheets[:10])
