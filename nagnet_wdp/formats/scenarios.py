"""Named scenarios, from JSON, a table, a workbook or Python. All are checked before any solve."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from decimal import Decimal

import msgspec
from msgspec import Raw, Struct

from nagnet import InputError, read_input, text_lines
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.limits import check_count
from nagnet_wdp.auction.scenario import Scenario
from nagnet_wdp.formats.builder import checked_name
from nagnet_wdp.formats.document import decoded, each_part
from nagnet_wdp.formats.fields import WORKBOOK_STARTS, quoted
from nagnet_wdp.formats.given import GivenRule, Name
from nagnet_wdp.formats.project import ScenarioTerms, is_project, project_in
from nagnet_wdp.formats.python_values import as_json
from nagnet_wdp.formats.spreadsheets import read_sheets
from nagnet_wdp.formats.table.delimited import DELIMITERS, as_sheet, head_of
from nagnet_wdp.formats.table.scenario_rows import (
    SCENARIOS_SHEET,
    has_scenarios,
    read_scenario_rows,
    scenario_fields,
    scenario_sheet,
)
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.table.sheet_roles import titles_of
from nagnet_wdp.formats.table.workbook import naming
from nagnet_wdp.formats.terms import Terms

MOST_SCENARIOS = 1000


class _Given(Struct, forbid_unknown_fields=True):
    name: Name
    rules: list[GivenRule] | None = None
    without: list[Name] | Name | None = None
    force: list[BidId] | BidId | None = None


_decode = msgspec.json.Decoder(_Given, float_hook=Decimal).decode


def read_scenario_file(path: str, bids: Bids, options: Mapping[str, str]) -> list[Scenario]:
    try:
        if (data := read_input(path)).startswith(WORKBOOK_STARTS):
            return _in_sheet(_likeliest(read_sheets(data)), bids, options)
        text = "\n".join(lines := text_lines(data))
        if is_project(text):
            return _checked([_under(own.name, own, bids) for own in project_in(text).scenarios])
        if text.lstrip()[:1] in ("[", "{"):
            found: dict[str, Scenario] = {}
            parts = decoded(text, list[Raw], "a list of scenarios")
            each_part(text, "scenarios", parts, lambda raw: _add(found, raw, bids))
            return _checked(found.values())

        def fields_with(delimiter: str) -> int:
            return max((len(scenario_fields(row)) for row in head_of(lines, delimiter)), default=0)

        return _in_sheet(as_sheet(lines, max(DELIMITERS, key=fields_with)), bids, options)
    except InputError as error:
        raise InputError(error.cause, error.line, path) from None


def scenarios_beside(
    data: Callable[[], bytes], bids: Bids, options: Mapping[str, str], source: str | None
) -> list[Scenario] | None:
    """Those of the auction's own file, if it is a workbook with a sheet of them."""
    if not (bids.reading and bids.reading.has_scenarios):
        return None
    try:
        if not data().startswith(WORKBOOK_STARTS):
            raise InputError("give its file of scenarios with --scenarios")
        return _in_sheet(_likeliest(read_sheets(data())), bids, options)
    except InputError as error:
        raise InputError(error.cause, error.line, source) from None


def scenarios_from_python(given: Iterable[Mapping[str, object]], bids: Bids) -> list[Scenario]:
    found: dict[str, Scenario] = {}
    for number, fields in enumerate(given, 1):
        try:
            _add(found, as_json(fields), bids)
        except (InputError, msgspec.MsgspecError, ArithmeticError) as error:
            raise InputError(f"scenario {number}: {error}") from None
    return _checked(found.values())


def _add(found: dict[str, Scenario], data: bytes | Raw, bids: Bids) -> None:
    given = _decode(data)
    if (name := checked_name(str(given.name), "the scenario")) in found:
        raise InputError(f"two scenarios are called {quoted(name)}")
    terms = Terms(given.rules or [], list(map(str, _listed(given.without))), _listed(given.force))
    found[name] = _under(name, terms, bids)


def _under(name: str, terms: Terms | ScenarioTerms, bids: Bids) -> Scenario:
    try:
        return Scenario(name, terms.applied_to(bids))
    except InputError as error:
        raise InputError(f"in {quoted(name)}, {error.cause}") from None


def _listed(given: list[Name] | Name | None) -> list[Name]:
    return given if isinstance(given, list) else [] if given is None else [given]


def _likeliest(sheets: Sequence[Sheet]) -> Sheet:
    """That called Scenarios, or else the only one that has any."""
    found = list(filter(has_scenarios, sheets))
    if not (named := scenario_sheet(sheets)) and len(found) > 1:
        raise InputError(
            f"the sheets {titles_of(found)} all hold scenarios; call one {SCENARIOS_SHEET}"
        )
    return named or (found or sheets)[0]


def _in_sheet(sheet: Sheet, bids: Bids, options: Mapping[str, str]) -> list[Scenario]:
    with naming(sheet):
        return _checked(read_scenario_rows(sheet, bids, options))


def _checked(scenarios: Collection[Scenario]) -> list[Scenario]:
    if not scenarios:
        raise InputError("there is no scenario; leave them out to compare the usual ones")
    check_count(len(scenarios), MOST_SCENARIOS, "scenarios")
    return list(scenarios)
