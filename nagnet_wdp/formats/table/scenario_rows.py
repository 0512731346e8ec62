"""Scenarios in a table: a table of rules, with columns for a name and for the what-ifs."""

from collections.abc import Mapping, Sequence

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.scenario import Scenario
from nagnet_wdp.formats.builder import checked_name
from nagnet_wdp.formats.questions import placed
from nagnet_wdp.formats.table.item_lists import unguarded
from nagnet_wdp.formats.table.rule_rows import fields_named, rule_rows
from nagnet_wdp.formats.table.sheet import MOST_TITLE_ROWS, Row, Sheet
from nagnet_wdp.formats.table.sheet_roles import holds_bids
from nagnet_wdp.formats.table.term_cells import names_in
from nagnet_wdp.formats.table.vocabulary import key_of
from nagnet_wdp.formats.terms import Terms

SCENARIOS_SHEET = "Scenarios"
_AS_ABOVE = "", '"', "\u201d", "\u3003", "ditto"
_SYNONYMS = {
    "scenario": "scenario scenarios scenarioname",
    "without": "without leaveout exclude excluded excludesuppliers excludedsuppliers",
    "force": "force forced mustwin",
}
_FIELD_OF = {word: field for field, words in _SYNONYMS.items() for word in words.split()}


def scenario_fields(row: Row) -> set[str]:
    return fields_named(row) | {
        _FIELD_OF[key] for key in map(key_of, row.cells) if key in _FIELD_OF
    }


def find_scenarios_header(rows: Sequence[Row]) -> int | None:
    for at, row in enumerate(rows[:MOST_TITLE_ROWS]):
        named = scenario_fields(row)
        has_names = "scenario" in named or "name" in map(key_of, row.cells)
        if has_names and named & {"measure", "without", "force"}:
            return at
    return None


def scenario_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    """That of this name, whatever its columns are, unless it holds the bids."""
    named = (sheet for sheet in sheets if key_of(sheet.name) in ("scenario", "scenarios"))
    return next(
        (s for s in named if has_scenarios(s) or (sheets[1:] and not holds_bids(s, {}))), None
    )


def has_scenarios(sheet: Sheet) -> bool:
    return find_scenarios_header(sheet.head()) is not None


def read_scenario_rows(sheet: Sheet, bids: Bids, options: Mapping[str, str]) -> list[Scenario]:
    """A row with no name adds to the scenario above it."""
    if (at := find_scenarios_header(sheet.head())) is None:
        cause = (
            "no row names the columns of the scenarios; they are Scenario, with Without or Force, "
            "or with those of a rule such as Measure and Max"
        )
        raise InputError(cause, sheet.row(0).line if len(sheet) else None)
    has_own_column = "scenario" in scenario_fields(sheet.row(at))
    further = _FIELD_OF if has_own_column else _FIELD_OF | {"name": "scenario"}
    found, name, ids = dict[str, Bids](), "", {str(bid_id) for bid_id in bids.ids}
    spellings: dict[str, str] = {}
    for line, rule, cells in rule_rows(sheet, at, bids, options, further):
        try:
            if not any(cells.values()):
                continue
            if (given := unguarded(cells.get("scenario", ""))) not in _AS_ABOVE or not name:
                given = checked_name(given, "the scenario")
                name = spellings.setdefault(given.casefold(), given)
            without = names_in(cells.get("without", ""), bids.bidder_numbers, may_be_all=False)
            force = names_in(cells.get("force", ""), ids, may_be_all=False)
            terms = Terms([rule] if rule else [], _listed(without), _listed(force))
            found[name] = terms.applied_to(found.get(name, bids))
        except InputError as error:
            raise placed(error, line) from None
    return [Scenario(*each) for each in found.items()]


def _listed(names: Sequence[object] | None) -> list[str]:
    return [str(name) for name in names or () if name]
