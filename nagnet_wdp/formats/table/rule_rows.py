"""Business rules in a table: a column for each field, and a row for each rule."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.auction.rules import PER_ITEM, BusinessRule
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.given import GivenRule
from nagnet_wdp.formats.questions import placed
from nagnet_wdp.formats.rules import checked_rule
from nagnet_wdp.formats.table.cells import TICKS, StruckCell
from nagnet_wdp.formats.table.numbers import NumberParser
from nagnet_wdp.formats.table.profile import is_percent
from nagnet_wdp.formats.table.sheet import MOST_TITLE_ROWS, Row, Sheet
from nagnet_wdp.formats.table.strikes import check_conditions
from nagnet_wdp.formats.table.term_cells import (
    incumbent_in,
    names_in,
    percent_in,
    where_in,
)
from nagnet_wdp.formats.table.vocabulary import HEADINGS, key_of

FIELDS = GivenRule.__struct_fields__
NO_HEADER = f"no row names the columns of the rules, which are {', '.join(FIELDS)}"

_SYNONYMS = {
    "measure": "measure measures",
    "min": "min minimum least atleast",
    "max": "max maximum most atmost",
    "bidders": "bidders bidder suppliers supplier carriers carrier",
    "items": "items item lots lot lanes lane",
    "each": "each eachbidder eachsupplier perbidder persupplier",
    "per": "per",
    "where": "where",
    "incumbent": "incumbent incumbents",
}
_FIELD_OF = {word: field for field, words in _SYNONYMS.items() for word in words.split()}
_LABELS = HEADINGS["remark"] | {
    "rule",
    "name",
    "description",
    "reason",
    "id",
    "no",
}  # for the author alone
_MEASURES = {"winner": "winners", "unit": "units", "amounts": "amount", "shares": "share"}
_MEASURES |= dict.fromkeys(_SYNONYMS["bidders"].split(), "winners")


class RuleRow(NamedTuple):
    line: int
    rule: BusinessRule | None
    cells: Mapping[str, str]  # by field


def fields_named(row: Row) -> set[str]:
    return {_FIELD_OF[key] for key in map(key_of, row.cells) if key in _FIELD_OF}


def find_rules_header(rows: Sequence[Row]) -> int | None:
    for at, row in enumerate(rows[:MOST_TITLE_ROWS]):
        if len(named := fields_named(row)) > 1 and named & {"measure", "min", "max"}:
            return at
    return None


def read_rule_rows(sheet: Sheet, bids: Bids, options: Mapping[str, str]) -> list[BusinessRule]:
    if (at := find_rules_header(sheet.head())) is None:
        raise InputError(NO_HEADER, sheet.row(0).line if len(sheet) else None)
    return [row.rule for row in rule_rows(sheet, at, bids, options) if row.rule]


def rule_rows(
    sheet: Sheet, at: int, bids: Bids, options: Mapping[str, str], further: Mapping[str, str] = {}
) -> Iterator[RuleRow]:
    """Those below the header, which is row `at`. `further` has the field of each other heading."""
    filled = [sheet.row(at) for at in range(len(sheet))]
    header = filled[at]
    columns = _columns(header, further)
    check_conditions(sheet, header, columns.values(), options)
    body = [(row, _cells(row, columns)) for row in filled[at + 1 :] if row.cells != header.cells]
    limits = ((cells[field], row.line) for row, cells in body for field in ("min", "max"))
    numbers = NumberParser(limits, options.get("decimal"), sheet.likely_point)
    for row, cells in body:
        try:
            _check_headed(row, header)
            if row.line in sheet.hidden_lines or any(isinstance(c, StruckCell) for c in row.cells):
                raise InputError(
                    "this rule is hidden or struck through; delete it, or show it plainly"
                )
            has_rule = any(cells[field] for field in FIELDS)
            rule = checked_rule(_given(cells, numbers, bids), bids) if has_rule else None
        except InputError as error:
            raise placed(error, row.line) from None
        yield RuleRow(row.line, rule, cells)


def _columns(header: Row, further: Mapping[str, str]) -> dict[str, int]:
    """A column that is not understood may be a misspelt limit, so it is never passed over."""
    columns, field_of = dict[str, int](), {**_FIELD_OF, **further}
    for at, cell in enumerate(header.cells):
        if not (key := key_of(cell)) or (key in _LABELS and key not in further):
            continue
        if key not in field_of:
            known = ", ".join(dict.fromkeys([*further.values(), *FIELDS]))
            raise InputError(
                f"a rule has no field {quoted(cell)}; it has {known} and notes", header.line
            )
        if columns.setdefault(field_of[key], at) != at:
            raise InputError(f"two columns give a rule's {field_of[key]}", header.line)
    if "measure" not in columns and not columns.keys().isdisjoint(FIELDS):
        raise InputError("the rules have no measure column", header.line)
    return columns


def _cells(row: Row, columns: Mapping[str, int]) -> dict[str, str]:
    found = {field: row.cells[at] for field, at in columns.items() if at < len(row.cells)}
    return dict.fromkeys(FIELDS, "") | {field: cell for field, cell in found.items() if cell != "-"}


def _check_headed(row: Row, header: Row) -> None:
    for at, cell in enumerate(row.cells):
        if at and cell and not (at < len(header.cells) and header.cells[at]):
            raise InputError(
                f"{quoted(cell)} is in a column with no header; "
                "a cell that holds the delimiter needs quotes around it"
            )


def _given(cells: Mapping[str, str], numbers: NumberParser, bids: Bids) -> GivenRule:
    measure = _MEASURES.get(text := tidy(cells["measure"]).lower(), text)

    def limit(field: str) -> Decimal | str | None:
        if not cells[field]:
            return None
        if is_percent(cells[field]) or measure in ("share", "spend"):
            return f"{percent_in(cells[field], numbers, f'the {field}'):f}%"
        return as_decimal(*numbers.amount(cells[field], f"the {field}"))

    if (each := TICKS.get(tidy(cells["each"]).lower())) is None:
        raise InputError(f"`each` is yes or no; not {quoted(cells['each'])}")
    per = tidy(cells["per"])
    return GivenRule(
        measure,
        limit("min"),
        limit("max"),
        names_in(cells["bidders"], bids.bidder_numbers),
        names_in(cells["items"], bids.item_numbers),
        bool(each),
        PER_ITEM if per.lower() in _SYNONYMS["items"].split() else per or None,
        where_in(cells["where"]),
        incumbent_in(cells["incumbent"]),
    )
