"""How a scenario stands: what it asks for, and whether its result still holds."""

from functools import cached_property
from typing import Literal, NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.terms import in_words
from nagnet_wdp.auction.terms.rules import rule_in_words
from nagnet_wdp.auction.terms.term import Requirement
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.formats.project import Project, ProjectScenario, ScenarioTerms
from nagnet_wdp.results.comparison import Comparison, SolvedScenario
from nagnet_wdp.results.saved import SavedResult, restored
from nagnet_wdp.web import editing
from nagnet_wdp.web.folders import signature_of
from nagnet_wdp.web.readings import Reading, StoredResult


class Sentence(NamedTuple):
    """One thing that is asked of an award."""

    text: str
    key: str = ""  # by which it is removed, unless it is the file's own
    is_at_fault: bool = False
    error: str = ""  # if it does not fit the bids


class ScenarioState:
    def __init__(self, reading: Reading, scenario: ProjectScenario) -> None:
        self.reading, self.scenario = reading, scenario
        self.id, self.name = scenario.id, scenario.name
        self._stored = _stored_result(reading, scenario.id)

    @property
    def saved(self) -> SavedResult | None:
        return self._stored.saved

    @property
    def checked(self) -> SavedResult | None:
        """As `saved`, but for a final one only once the bids have borne it out."""
        if self.saved and self.saved.is_final:
            _ = self.solved
        return self.saved

    @property
    def fault(self) -> str:
        """Why its stored result cannot be used."""
        return self._stored.fault

    @property
    def changed(self) -> Literal["bids", "rules", ""]:
        """What has changed since its result, which is then stale."""
        if not self.saved:
            return ""
        if self.saved.bids_sha256 != self.reading.digest:
            return "bids"
        return "" if self.saved.terms == self.scenario.terms else "rules"

    @property
    def current(self) -> SolvedScenario | None:
        return None if self.changed else self.solved

    @property
    def solved(self) -> SolvedScenario | None:
        """Under the terms that it had then. None for other bids, whose positions differ."""
        stored, reading = self._stored, self.reading
        if not stored.saved or self.changed == "bids":
            return None
        if not stored.solved:
            try:
                end = restored(stored.saved, reading.under(stored.saved.terms), reading.request())
            except (InputError, LookupError, ValueError) as error:
                stored.saved, stored.fault = None, str(error)
                return None
            stored.solved = SolvedScenario(self.name, end)
        stored.solved.name = self.name
        return stored.solved

    @cached_property
    def bids(self) -> Bids | None:
        """None if one of its terms does not fit them."""
        try:
            return self.reading.under(self.scenario)
        except InputError:
            return None

    def needs_solving(self, gap: float) -> bool:
        if not (self.current and self.saved):
            return self.bids is not None
        is_near = self.saved.gap is not None and 0 < gap >= self.saved.gap
        return not (self.saved.is_final or is_near)

    @cached_property
    def conflict(self) -> list[Requirement]:
        why = self.current and self.current.end.infeasibility
        return why.conflict if why else []

    @property
    def items_at_fault(self) -> list[str]:
        """Those of which too little is offered; or else whose demands are in the conflict."""
        why = self.current and self.current.end.infeasibility
        goods = [at for kind, at in self.conflict if kind == "demand"]
        names = self.reading.common.conflicts.names if goods else []
        return [str(names[good]) for good in (why and why.short_items) or goods]

    @cached_property
    def sentences(self) -> list[Sentence]:
        """Its own. The rules are in the order of their numbers."""
        first = len(self.reading.common.rules)
        parts = enumerate(editing.parts_of(self.scenario), first)
        return [self._sentence(part, number) for number, part in parts]

    @property
    def in_brief(self) -> str:
        texts, terms = [own.text for own in self.sentences], self.scenario
        rules, forced = texts[: len(terms.rules)], texts[len(terms.rules) + len(terms.without) :]
        without = [f"without {names_in_words(terms.without, 4)}"] if terms.without else []
        return "; ".join(rules + without + forced)

    @cached_property
    def common_sentences(self) -> list[Sentence]:
        """The rules of the file itself."""
        bids = self.reading.common
        return [
            Sentence(rule_in_words(bids, rule), is_at_fault=("rule", at) in self.conflict)
            for at, rule in enumerate(bids.rules)
        ]

    def _sentence(self, part: ScenarioTerms, number: int) -> Sentence:
        common, key = self.reading.common, editing.key_of(part)
        try:
            bids = self.reading.under(part)
        except InputError as error:
            given = [f"a rule on {rule.measure}" for rule in part.rules]
            given += [f"{name} is left out" for name in part.without]
            given += [f"bid {bid.id} of {bid.bidder} must win" for bid in part.force]
            return Sentence(given[0], key, error=error.cause.removeprefix("rule 1: "))
        if part.rules:
            text = rule_in_words(common, bids.rules[-1])
            return Sentence(text, key, ("rule", number) in self.conflict)
        own = (
            Requirement("without", bids.left_out[0])
            if part.without
            else Requirement("force", bids.forced[0])
        )
        return Sentence(in_words(bids, own), key, own in self.conflict)


def _stored_result(reading: Reading, scenario: int) -> StoredResult:
    signature = signature_of(reading.folder.result_file(scenario))
    if (known := reading.results.get(scenario)) and known.signature == signature:
        return known
    found = StoredResult(signature)
    try:
        found.saved = reading.folder.read_result(scenario) if signature else None
    except InputError as error:
        found.fault = error.cause
    reading.results[scenario] = found
    return found


def states_of(reading: Reading, project: Project) -> list[ScenarioState]:
    """No screen may call a result proved before its award is checked against the bids."""
    states = [ScenarioState(reading, scenario) for scenario in project.scenarios]
    for state in states:
        _ = state.checked
    return states


def comparison_of(reading: Reading, states: list[ScenarioState]) -> Comparison:
    """Of those whose results hold."""
    return Comparison(reading.common, [own for state in states if (own := state.current)])


def prepare(reading: Reading) -> None:
    """Checking the stored awards takes a while if the bids are many."""
    comparison_of(reading, states_of(reading, reading.folder.read()))
