"""A comparison for a terminal, a program, a browser or a spreadsheet."""

import textwrap
from collections.abc import Sequence
from typing import Any

import msgspec

from nagnet import __version__
from nagnet_wdp.formats.table.writing import (
    Scatter,
    as_delimited,
    as_workbook,
    with_long_cells_continued,
)
from nagnet_wdp.results import comparison_tables as tables
from nagnet_wdp.results import page, provenance, record
from nagnet_wdp.results.chart import Point, scatter_svg
from nagnet_wdp.results.comparison import Comparison, SolvedScenario
from nagnet_wdp.results.heading import heading_of, measure_of
from nagnet_wdp.results.tables import Table
from nagnet_wdp.results.terminal import (
    LINE_WIDTH,
    aligned,
    grouped,
    shown,
    width_of,
    words_in,
    wrapped,
)

COMPARISON_FORMAT = 1
SCENARIOS_ACROSS = 6  # on a page
MOST_ITEMS_ON_PAGE = 2000


def render(comparison: Comparison, ending: str) -> bytes:
    if ending == ".json":
        return as_json(comparison).encode() + b"\n"
    if ending == ".html":
        return as_html(comparison).encode()
    if ending == ".xlsx":
        return _as_workbook(comparison)
    return as_delimited(_turned(tables.summary(comparison)), "," if ending == ".csv" else "\t")


def _turned(rows: Table) -> Table:
    return [list(column) for column in zip(*rows, strict=True)]


def _shown_summary(comparison: Comparison) -> Table:
    return tables.to_the_cent(comparison.bids, tables.summary(comparison))


def as_text(comparison: Comparison) -> str:
    """It has as many scenarios across as fit."""
    rows = [list(map(shown, row)) for row in _shown_summary(comparison)]
    labels, *columns = ([*cells] for cells in zip(*rows, strict=True))
    names = [_name_lines(column) for column in columns]
    blocks, used = list[list[int]](), LINE_WIDTH
    for at, column in enumerate(columns):
        width = 2 + max(map(width_of, [*names[at], *column[1:]]))
        if used + width > LINE_WIDTH:
            blocks.append([])
            used = max(map(width_of, labels))
        blocks[-1].append(at)
        used += width
    parts = [heading_of(comparison.bids)]
    if comparison.baseline is not None:
        parts.append(f"The baseline is {grouped(comparison.baseline)}.")
    for block in blocks:
        height = max(len(names[at]) for at in block)
        texts = [aligned("", [""] * (height - 1) + labels[1:], left=True)]
        for at in block:
            first, *rest = [""] * (height - len(names[at])) + names[at] + columns[at][1:]
            texts.append(aligned(first, rest))
        parts.append("\n".join("  ".join(line).rstrip() for line in zip(*texts, strict=True)))
    for own in comparison.scenarios:
        if why := tables.why_no_award(own):
            parts.append(wrapped(words_in(f"{own.name}: {why}")))
    return "\n\n".join(parts)


def _name_lines(column: Sequence[str]) -> list[str]:
    """A scenario's name is broken to the width of its figures."""
    name, *figures = column
    return textwrap.wrap(name, max(12, *map(len, figures)), break_long_words=False)


def as_json(comparison: Comparison) -> str:
    bids, first = comparison.bids, comparison.scenarios[0].end
    fields = {
        "format": COMPARISON_FORMAT,
        "direction": bids.side.direction,
        "baseline": record.exact(comparison.baseline),
        "scenarios": [_scenario_fields(comparison, own) for own in comparison.scenarios],
        "warnings": comparison.warnings,
        "input_sha256": provenance.input_digest(first),
        "record": {"date": first.date, "version": __version__, "auction_sha256": bids.digest},
    }
    return msgspec.json.encode(fields).decode()


def _scenario_fields(comparison: Comparison, scenario: SolvedScenario) -> dict[str, Any]:
    end, why = scenario.end, scenario.end.infeasibility
    figures = {
        "objective": end.objective,
        "savings": comparison.savings(scenario),
        "bound": end.search.bound,
        "gap": end.search.gap,
        "suppliers": scenario.winners,
        "changing_hands": scenario.changing_hands,
    }
    return {
        "name": scenario.name,
        "status": end.search.status,
        **record.exact_within(figures),
        "terms": comparison.terms_of(scenario),
        "solution": record.solution_fields(end.bids, end.winners) if end.has_award else None,
        "conflict": why and [record.conflict_part(end, part) for part in why.conflict],
    }


def _points(comparison: Comparison) -> list[Point]:
    return [
        Point(
            own.name,
            own.winners or 0,
            float(objective),
            own.end.search.status == "optimal",
            comparison.limits_only_winners(own),
        )
        for own in comparison.scenarios
        if (objective := own.end.objective) is not None
    ]


def chart_title(comparison: Comparison) -> str:
    bids = comparison.bids
    return f"{measure_of(bids).capitalize()} against the number of {bids.side.bidder}s"


def chart_of(comparison: Comparison) -> str:
    unit = f"{comparison.bids.side.bidder}s"
    return scatter_svg(_points(comparison), comparison.baseline, unit, chart_title(comparison))


def as_html(comparison: Comparison) -> str:
    bids, first, count = comparison.bids, comparison.scenarios[0].end, len(comparison.scenarios)
    name, noun, baseline = provenance.file_name(first), bids.side.bidder, comparison.baseline
    figures: Table = [] if baseline is None else [["Baseline", baseline]]
    if solved := [own for own in comparison.scenarios if own.end.has_award]:
        best = max(solved, key=lambda own: own.end.bids.worth(own.end.winners))
        figures.append([f"Best of these: {best.name}", best.end.objective])
        if bids.tender and (savings := comparison.savings(best)) is not None:
            figures.append(["Which saves", savings])
    cards = ((str(label), shown(n)) for label, n in tables.to_the_cent(comparison.bids, figures))
    top = page.paragraph(heading_of(bids)) + page.cards(cards)
    top += "".join(page.paragraph(f"Warning: {text}", "warning") for text in comparison.warnings)
    items = tables.by_item(comparison)
    cut = f"These are the first {MOST_ITEMS_ON_PAGE:,}. The workbook has them all."
    sections = {
        "Scenarios": _in_blocks(_shown_summary(comparison), count, "summary") + _legend(comparison),
        chart_title(comparison): chart_of(comparison),
        "What each asks for": page.table(tables.terms(comparison)),
        f"By {noun}": _in_blocks(
            tables.to_the_cent(comparison.bids, tables.by_bidder(comparison)), count
        ),
        "By item": page.paragraph(cut, "quiet") * (len(items) > MOST_ITEMS_ON_PAGE + 1)
        + _in_blocks(items[: MOST_ITEMS_ON_PAGE + 1], count),
        "Record": page.facts(_record_rows(comparison)),
    }
    return page.page("Scenarios" + f": {name}" * bool(name), top, sections)


def _legend(comparison: Comparison) -> str:
    if all(own.end.search.status in ("optimal", "infeasible") for own in comparison.scenarios):
        return ""
    text = (
        "A scenario that is not optimal was stopped before its proof, and a better award may exist."
    )
    return page.paragraph(text, "warning")


def _in_blocks(rows: Table, scenarios: int, look: str = "") -> str:
    """The scenarios are its last columns. The others stand in every block."""
    if not rows:
        return ""
    first, blocks = len(rows[0]) - scenarios, -(-scenarios // SCENARIOS_ACROSS)
    across = -(-scenarios // blocks)
    parts = (
        page.table([[*row[:first], *row[at : at + across]] for row in rows])
        for at in range(first, len(rows[0]), across)
    )
    return f'<div class="scenarios {look}">{"".join(parts)}</div>'


def _record_rows(comparison: Comparison) -> list[tuple[str, str]]:
    return list(provenance.input_rows(comparison.scenarios[0].end, comparison.bids))


def _as_workbook(comparison: Comparison) -> bytes:
    bids, summary = comparison.bids, tables.summary(comparison)
    count, labels = len(comparison.scenarios), [row[0] for row in summary]
    if comparison.baseline is not None:
        summary.append(["Baseline", *[comparison.baseline] * count])
    record_rows: Table = [["Auction", " ".join(heading_of(bids).split())]]
    record_rows += [[*row] for row in _record_rows(comparison)]
    sheets = {
        "Comparison": summary,
        "Terms": tables.terms(comparison),
        f"By {bids.side.bidder}": tables.by_bidder(comparison),
        "By item": tables.by_item(comparison),
        "Awards": tables.awards(comparison),
        "Record": record_rows + [["Warning", text] for text in comparison.warnings],
    }
    axes = f"{bids.side.bidder.capitalize()}s", measure_of(bids).capitalize()
    columns = [at for at, own in enumerate(comparison.scenarios, 1) if own.end.has_award]
    chart = (
        Scatter(chart_title(comparison), labels.index(axes[0]), labels.index(axes[1]), columns)
        if columns
        else None
    )
    filled = {name: with_long_cells_continued(rows) for name, rows in sheets.items() if rows}
    return as_workbook(filled, chart=chart)
