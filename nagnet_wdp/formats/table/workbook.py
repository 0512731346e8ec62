"""Workbooks: which sheet holds the bids, which the lots, and which the rules."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.rate_book import holds_rates, read_rate_book
from nagnet_wdp.formats.spreadsheets import read_sheets
from nagnet_wdp.formats.spreadsheets.references import cell_name
from nagnet_wdp.formats.table.building import read_sheet
from nagnet_wdp.formats.table.header import find_header, roles_named
from nagnet_wdp.formats.table.lots import Lots, find_lots_header, read_lots
from nagnet_wdp.formats.table.rule_rows import find_rules_header, read_rule_rows
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.table.table import option
from nagnet_wdp.formats.table.vocabulary import key_of

RULES_SHEET = "Rules"


def read_workbook(data: bytes, options: Mapping[str, str]) -> Bids:
    sheets = read_sheets(data)
    rule_sheet = _rule_sheet(sheets)
    if holds_rates(sheets) and "sheet" not in options:
        return _read_rates(sheets, rule_sheet, options)
    others = [sheet for sheet in sheets if sheet is not rule_sheet] or sheets
    chosen = _bid_sheet(others, options)
    others = [sheet for sheet in others if sheet is not chosen and sheet and not sheet.is_hidden]
    lots = _lots(others, options)
    with _naming(chosen):
        bids = read_sheet(chosen, options, lots)
    if rule_sheet and rule_sheet is not chosen:
        with _naming(rule_sheet):
            bids.rules = read_rule_rows(rule_sheet, bids, options)
    if lots and lots.ignored:
        names = ", ".join(map(quoted, lots.ignored[:10]))
        bids.warnings.append(
            f"these columns of the sheet {quoted(lots.sheet)} are ignored: {names}"
        )
    for sheet in sheets:
        is_read = sheet in (chosen, rule_sheet) or (lots and lots.sheet == sheet.name)
        if is_read and sheet.unchecked_zeros:
            bids.warnings.append(_about_zeros(sheet))
    unread = [sheet for sheet in others if not (lots and lots.sheet == sheet.name)]
    if unread and "sheet" not in options:
        bids.warnings.append(f"these sheets are ignored: {_titles(unread)}")
    return bids


def _read_rates(sheets: Sequence[Sheet], rules: Sheet | None, options: Mapping[str, str]) -> Bids:
    bids, read = read_rate_book([sheet for sheet in sheets if sheet is not rules], options)
    if rules:
        with _naming(rules):
            bids.rules = read_rule_rows(rules, bids, options)
        read.append(rules)
    bids.warnings += [_about_zeros(sheet) for sheet in read if sheet.unchecked_zeros]
    if unread := [sheet for sheet in sheets if sheet and sheet not in read and not sheet.is_hidden]:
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
        raise InputError(f"sheet {quoted(sheet.name)}: {error.cause}", error.line) from None


def _rule_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    """A sheet of that name which only has prose is ignored, with the usual warning."""
    named = (sheet for sheet in sheets if key_of(sheet.name) == key_of(RULES_SHEET))
    return next(filter(_has_rules, named), None)


def _has_rules(sheet: Sheet) -> bool:
    return find_rules_header(sheet.head()) is not None


def _roles(sheet: Sheet, options: Mapping[str, str]) -> dict[str, bool]:
    score, at = find_header(head := sheet.head(), options)
    return roles_named(head[at].cells, options) if score else {}


def _holds_bids(sheet: Sheet, options: Mapping[str, str]) -> bool:
    return {"bidder", "price"} <= _roles(sheet, options).keys()


def _bid_sheet(sheets: Sequence[Sheet], options: Mapping[str, str]) -> Sheet:
    if wanted := options.get("sheet"):
        for sheet in sheets:
            if sheet.name.casefold() == wanted.casefold():
                return sheet
        raise InputError(f"there is no sheet {quoted(wanted)}; there are {_titles(sheets)}")
    shown = [sheet for sheet in sheets if not sheet.is_hidden] or sheets
    likely = [sheet for sheet in shown if _holds_bids(sheet, options)]
    sure = [sheet for sheet in likely if sum(_roles(sheet, options).values()) > 1]
    if len(likely := sure or likely) > 1:
        hints = " or ".join(option("sheet", sheet.name) for sheet in likely[:3])
        cause = f"the sheets {_titles(likely)} all hold bids"
        raise InputError(f"{cause}; put them on one sheet, or choose with {hints}")
    return max(
        likely or shown,
        key=lambda s: (
            find_lots_header(s) is None and bool(_roles(s, options)),
            find_header(s.head(), options)[0],
        ),
    )


def _lots(sheets: Sequence[Sheet], options: Mapping[str, str]) -> Lots | None:
    found = [s for s in sheets if find_lots_header(s) is not None and not _holds_bids(s, options)]
    if len(found) > 1:
        raise InputError(f"the sheets {_titles(found)} all list the items; keep or show only one")
    for sheet in found:
        with _naming(sheet):
            return lots if (lots := read_lots(sheet, options)).items else None
    return None


def _titles(sheets: Sequence[Sheet]) -> str:
    return ", ".join(quoted(sheet.name) for sheet in sheets[:10])
