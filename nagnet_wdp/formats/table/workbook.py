"""Reads a workbook: its bids, and beside them its lots, its rules and its other terms."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import repeat

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.reading import Column, SheetReading
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Question, on_sheet
from nagnet_wdp.formats.spreadsheets import read_sheets
from nagnet_wdp.formats.spreadsheets.references import cell_name
from nagnet_wdp.formats.table.delimited import as_sheet, likely_delimiter
from nagnet_wdp.formats.table.direction import DIRECTIONS
from nagnet_wdp.formats.table.packages_beside import merged
from nagnet_wdp.formats.table.plan import Beside, Plan, plan_of
from nagnet_wdp.formats.table.reader import build
from nagnet_wdp.formats.table.regions import tables_on
from nagnet_wdp.formats.table.rule_rows import find_rules_header, read_rule_rows
from nagnet_wdp.formats.table.scenario_rows import has_scenarios, scenario_sheet
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.table.sheet_roles import bid_sheets, lots_sheet, titles_of
from nagnet_wdp.formats.table.stacking import passed_over_on, stacked
from nagnet_wdp.formats.table.vocabulary import key_of
from nagnet_wdp.formats.term_sheets import TermSheets

RULES_SHEET = "Rules"


def read_workbook(sheets: Sequence[Sheet], options: Mapping[str, str]) -> Bids:
    sheets = [table for sheet in sheets for table in tables_on(sheet)]
    scenarios = (
        None
        if "sheet" in options and key_of(options["sheet"]).startswith("scenario")
        else scenario_sheet(sheets)
    )
    sheets = [sheet for sheet in sheets if sheet is not scenarios] or sheets
    rule_sheet, terms = _rule_sheet(sheets), TermSheets(sheets, options)
    others = [s for s in sheets if s is not rule_sheet and s not in terms.sheets] or sheets
    chosen = bid_sheets(others, options)
    others = [sheet for sheet in others if sheet not in chosen and sheet and not sheet.is_hidden]
    whole = stacked(chosen, options) if chosen[1:] else chosen[0]
    if both := None if chosen[1:] or "sheet" in options else merged(whole, others):
        whole, options = both.sheet, {**both.options, **options}
        chosen.append(others.pop(others.index(both.tabulation)))
    lots = lots_sheet(others, chosen[0], options)
    beside = Beside(lots, [sheet for sheet in others if sheet is not lots], bool(terms.sheets))
    with naming(whole):
        plan = plan_of(whole, {**terms.rates_option(), **options}, beside)
        if both and not (plan.evidence or "direction" in options):
            raise Question("these lots could be for sale, or be bought", DIRECTIONS)
        bids = build(plan, terms.parts if terms.sheets else None)
    bids.warnings += terms.warnings
    plan.reading.has_scenarios = bool(scenarios and not scenarios.is_hidden)
    if chosen[1:]:
        plan.reading.notes.insert(0, f"the bids are those of {titles_of(chosen)}")
    if rule_sheet and rule_sheet not in chosen:
        with naming(rule_sheet):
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
    unread = [sheet for sheet in others if sheet not in joined]
    unread += [scenarios] if scenarios and not has_scenarios(scenarios) else []
    if unread and "sheet" not in options:
        bids.warnings.append(f"these sheets are ignored: {titles_of(unread)}")
    known = {sheet.name: SheetReading("terms") for sheet in (*terms.sheets, *joined)}
    known |= {rule_sheet.name: SheetReading("rules")} if rule_sheet else {}
    known |= {scenarios.name: SheetReading("scenarios")} if scenarios else {}
    known |= {sheet.name: SheetReading("ignored") for sheet in unread}
    plan.reading.sheets = known | _sheets_of_plan(plan, chosen)
    return bids


def _sheets_of_plan(plan: Plan, with_bids: Sequence[Sheet]) -> dict[str, SheetReading]:
    found = {}
    if lots := plan.lots:
        columns = [Column(lots.header.cells[at], role) for at, role in lots.columns.items()]
        found[lots.sheet] = SheetReading("items", columns=columns)
    for sheet in with_bids:
        passed = passed_over_on(sheet, plan.table) if with_bids[1:] else plan.reading.passed_over
        found[sheet.name] = SheetReading("bids", passed)
    return found


def read_lines(lines: list[str], options: Mapping[str, str]) -> Bids:
    """Of a delimited file. Each line is let go as it is read, so that its cells have the memory."""
    delimiter = likely_delimiter(lines, options)
    lines.reverse()
    tables = tables_on(as_sheet(map(list.pop, repeat(lines, len(lines))), delimiter))
    return read_workbook(tables, options) if tables[1:] else build(plan_of(tables.pop(), options))


def read_workbook_rules(data: bytes, bids: Bids, options: Mapping[str, str]) -> list[BusinessRule]:
    """From the sheet called Rules, or else the only one that has rules."""
    sheets = read_sheets(data)
    found = [named] if (named := _rule_sheet(sheets)) else list(filter(_has_rules, sheets))
    if len(found) > 1:
        raise InputError(f"the sheets {titles_of(found)} all hold rules; call one {RULES_SHEET}")
    with naming(sheet := (found or sheets)[0]):
        return read_rule_rows(sheet, bids, options)


def _about_zeros(sheet: Sheet) -> str:
    first, more = cell_name(*min(sheet.unchecked_zeros)), len(sheet.unchecked_zeros) - 1
    return (
        f"the formula in {first} of {quoted(sheet.name)} counts as the 0 that was saved with it"
        f"{f', as do {more:,} more' if more else ''}; "
        "if a program wrote this workbook, recalculate all of it in a spreadsheet"
    )


@contextmanager
def naming(sheet: Sheet) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise on_sheet(error, sheet.name) from None


def _rule_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    """A sheet of that name which only has prose is ignored, with the usual warning."""
    named = (sheet for sheet in sheets if key_of(sheet.name) == key_of(RULES_SHEET))
    return next(filter(_has_rules, named), None)


def _has_rules(sheet: Sheet) -> bool:
    return find_rules_header(sheet.head()) is not None
