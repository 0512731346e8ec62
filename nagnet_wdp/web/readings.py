"""A project's bids, read in a thread of their own and kept until the file or an answer changes."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from threading import Event, Lock, Thread
from time import monotonic

from nagnet import InputError, RunError, UsageError, read_input
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.auction.sides import Side
from nagnet_wdp.formats import read_bids, sheets_in
from nagnet_wdp.formats.project import Project, ScenarioTerms, encoded, terms_in
from nagnet_wdp.formats.questions import Question
from nagnet_wdp.formats.scenarios import scenarios_beside
from nagnet_wdp.formats.table.regions import tables_on
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.incremental.earlier import Earlier
from nagnet_wdp.results.comparison import SolvedScenario
from nagnet_wdp.results.conclusion import Request
from nagnet_wdp.results.saved import SavedResult, digest_with_positions
from nagnet_wdp.web import editing
from nagnet_wdp.web.folders import ProjectFolder, Signature, signature_of

KEPT_READINGS = 3
KEPT_TERMS = 64  # for each reading
_OF_TEXT = "encoding", "format"  # the options that change which cells there are


@dataclass
class StoredResult:
    """A result's file as it was last seen."""

    signature: Signature
    saved: SavedResult | None = None
    solved: SolvedScenario | None = None  # once a screen has needed it
    fault: str = ""  # why it cannot be used


class Reading:
    """Once it `is_done` it has either `bids` or an `error`, and the cells if there are any."""

    def __init__(self, folder: ProjectFolder, project: Project) -> None:
        self.folder, self.name, self.options = folder, project.bids.name, project.options
        self.path = folder.path / project.bids.file
        self.signature: Signature = signature_of(self.path)
        self.began, self.is_done = monotonic(), Event()
        self.data, self.digest = b"", ""
        self.sheets: Sequence[Sheet] = ()
        self.bids: Bids | None = None
        self.error: InputError | None = None
        self.table: TableReading | None = None  # under a question, that of its first choice
        self.side: Side | None = None  # likewise
        self.warnings: list[str] = []
        self.evidence = ""  # that it is a tender
        self.found: dict[int, Earlier] = {}  # by scenario: what its last search found
        self.results: dict[int, StoredResult] = {}  # by scenario
        self._under = lru_cache(KEPT_TERMS)(self._apply)

    def holds_for(self, project: Project) -> bool:
        is_same_file = self.signature == signature_of(self.folder.path / project.bids.file)
        return is_same_file and (self.name, self.options) == (project.bids.name, project.options)

    def is_current(self) -> bool:
        return self.holds_for(self.folder.read())

    @property
    def common(self) -> Bids:
        """Without the terms of any scenario."""
        assert self.bids
        return self.bids

    @cached_property
    def tables(self) -> list[Sheet]:
        return [table for sheet in self.sheets for table in tables_on(sheet) if len(table)]

    def under(self, terms: ScenarioTerms) -> Bids:
        """The same terms give the same object, with all that it has worked out."""
        return self._under(encoded(terms.terms))

    def _apply(self, terms: bytes) -> Bids:
        return terms_in(terms).applied_to(self.common)

    def request(self) -> Request:
        return Request(
            source=self.name,
            data=lambda: self.data,
            options=self.options,
            limits={},
            with_rule_costs=False,
        )

    def read(self, earlier: "Reading | None", prepare: Callable[["Reading"], None]) -> None:
        try:
            self._read_cells(earlier)
            self._read_bids()
            self._add_scenarios()
            prepare(self)
        except InputError as error:
            self.bids, self.error = None, error.with_traceback(None)
        except (RunError, UsageError, OSError) as error:
            self.bids, self.error = None, InputError(str(error))
        except Exception as error:  # the page must not wait for ever
            traceback.print_exc()
            self.bids, self.error = None, InputError(f"the reader has failed on it: {error!r}")
        finally:
            self.is_done.set()

    def _read_cells(self, earlier: "Reading | None") -> None:
        is_known = earlier and earlier.sheets and earlier.signature == self.signature
        if (
            earlier
            and is_known
            and all(earlier.options.get(k) == self.options.get(k) for k in _OF_TEXT)
        ):
            self.data, self.sheets = earlier.data, earlier.sheets
            return
        self.data = read_input(str(self.path))
        with suppress(Question):  # the reading will ask it too
            self.sheets = sheets_in(self.data, self.options)

    def _read_bids(self) -> None:
        try:
            self.bids = read_bids(self.data, self.options, self.sheets)
        except Question as question:
            with suppress(InputError):
                options = {**self.options, **_first_choices(question)}
                likely = read_bids(self.data, options, self.sheets)
                self.table, self.side = likely.reading, likely.side
            raise
        self.table, self.side = self.bids.reading, self.bids.side
        self.warnings = [*self.bids.warnings]
        if tender := self.bids.tender:  # the user sees it here, so no result need repeat it
            self.evidence, tender.evidence = tender.evidence, ""
        self.digest = digest_with_positions(self.bids)

    def _add_scenarios(self) -> None:
        """Those of the file itself, once."""
        if (project := self.folder.read()).scenarios and not project.is_new_file:
            return
        try:
            found = scenarios_beside(lambda: self.data, self.common, self.options, None) or []
        except InputError as error:
            found = None
            self.warnings.append(f"the file's scenarios are left out: {error}")
        with self.folder.editing() as project:
            for own in found or ():
                editing.with_terms(project, own.name, ScenarioTerms.between(self.common, own.bids))
            if not project.scenarios:
                editing.add(project, editing.FIRST_NAME, ScenarioTerms())
            if self.holds_for(project):
                project.is_new_file = found is None


def _first_choices(question: Question) -> Mapping[str, str]:
    return {k: v for own in question.all_open for k, v in own.choices[0].options.items()}


class Readings:
    """`prepare` does, in a reading's own thread, what would make the first screen slow."""

    def __init__(self, prepare: Callable[[Reading], None]) -> None:
        self._prepare, self._lock = prepare, Lock()
        self._latest: dict[Path, Reading] = {}

    def of(self, folder: ProjectFolder, project: Project) -> Reading:
        """It may have only just begun."""
        with self._lock:
            reading = earlier = self._latest.pop(folder.path, None)
            if not (reading and reading.holds_for(project)):
                reading = Reading(folder, project)
                Thread(target=reading.read, args=[earlier, self._prepare], daemon=True).start()
            self._latest[folder.path] = reading
            done = [path for path, own in self._latest.items() if own.is_done.is_set()]
            for path in done[:-KEPT_READINGS]:
                del self._latest[path]
            return reading

    def forget(self, folder: ProjectFolder) -> None:
        with self._lock:
            self._latest.pop(folder.path, None)
