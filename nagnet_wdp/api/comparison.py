"""What `Auction.compare` gives."""

import os
from decimal import Decimal
from typing import Any, NamedTuple

from nagnet_wdp.api.outcome import Outcome, Path, as_frame
from nagnet_wdp.auction.bids import Units
from nagnet_wdp.formats.output import check_output, ending_of, write_output
from nagnet_wdp.incremental.earlier import Earlier
from nagnet_wdp.results import comparison as results
from nagnet_wdp.results.comparison_outputs import as_text, render
from nagnet_wdp.results.rendering import ENDINGS


class Scenario(NamedTuple):
    name: str
    status: str
    objective: Decimal | None
    savings: Decimal | None
    suppliers: int | None
    changing_hands: Units | None
    outcome: Outcome


class Comparison:
    def __init__(self, solved: results.Comparison, scenario_file: str | None) -> None:
        self._solved, self._inputs = solved, [solved.scenarios[0].end.request.source, scenario_file]
        self.baseline, self.warnings = solved.baseline, solved.warnings
        self.scenarios = [
            Scenario(
                own.name,
                own.end.search.status,
                own.end.objective,
                solved.savings(own),
                own.winners,
                own.changing_hands,
                Outcome(own.end, Earlier.of(own.end.bids, own.end.search)),
            )
            for own in solved.scenarios
        ]

    def to_frame(self) -> Any:
        """A pandas frame with a row for each scenario. Its amounts are floats."""
        return as_frame([own._asdict() for own in self.scenarios], list(Scenario._fields[:-1]))

    def save(self, path: Path) -> None:
        """Writes .csv, .tsv, .xlsx, .json or .html, whole or not at all."""
        ending = ending_of(name := os.fspath(path), ENDINGS)
        check_output(name, self._inputs)
        write_output(name, render(self._solved, ending))

    def __repr__(self) -> str:
        return as_text(self._solved)
