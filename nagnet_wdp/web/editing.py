"""Changes to a project's scenarios. Each is made within `ProjectFolder.editing`."""

from collections.abc import Iterable
from hashlib import sha256
from itertools import chain, count

from nagnet import InputError
from nagnet_wdp.auction.limits import check_count
from nagnet_wdp.formats.builder import checked_name, tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.project import Project, ProjectScenario, ScenarioTerms, encoded
from nagnet_wdp.formats.scenarios import MOST_SCENARIOS

FIRST_NAME = "Base case"
MOST_NAME_LENGTH = 100


def find(project: Project, number: int) -> ProjectScenario:
    for scenario in project.scenarios:
        if scenario.id == number:
            return scenario
    raise InputError("this scenario has been deleted, perhaps in another tab")


def add(project: Project, name: str, terms: ScenarioTerms) -> ProjectScenario:
    """A name that is taken gains a number."""
    check_count(len(project.scenarios) + 1, MOST_SCENARIOS, "scenarios")
    taken, name = {own.name.casefold() for own in project.scenarios}, tidy(name[:MOST_NAME_LENGTH])
    names = chain([name], (f"{name} ({number})" for number in count(2)))
    project.last_id += 1
    own, name = terms.terms, next(name for name in names if name.casefold() not in taken)
    scenario = ProjectScenario(own.rules, own.without, own.force, id=project.last_id, name=name)
    project.scenarios.append(scenario)
    return scenario


def with_terms(project: Project, name: str, terms: ScenarioTerms) -> ProjectScenario:
    """The scenario that asks for just these. It is added if there is none."""
    same = (scenario for scenario in project.scenarios if scenario.terms == terms)
    return next(same, None) or add(project, name, terms)


def rename(project: Project, number: int, given: str) -> None:
    name = checked_name(given[:MOST_NAME_LENGTH], "the scenario")
    if any(
        own.name.casefold() == name.casefold() and own.id != number for own in project.scenarios
    ):
        raise InputError(f"another scenario is called {quoted(name)}")
    find(project, number).name = name


def delete(project: Project, number: int) -> None:
    project.scenarios = [scenario for scenario in project.scenarios if scenario.id != number]
    if not project.scenarios:
        add(project, FIRST_NAME, ScenarioTerms())


def extend(terms: ScenarioTerms, more: ScenarioTerms) -> None:
    terms.rules += [rule for rule in more.rules if rule not in terms.rules]
    terms.without += [name for name in more.without if name not in terms.without]
    terms.force += [bid for bid in more.force if bid not in terms.force]


def parts_of(terms: ScenarioTerms) -> Iterable[ScenarioTerms]:
    """Each has one rule, one bidder or one bid."""
    yield from (ScenarioTerms(rules=[rule]) for rule in terms.rules)
    yield from (ScenarioTerms(without=[name]) for name in terms.without)
    yield from (ScenarioTerms(force=[bid]) for bid in terms.force)


def key_of(part: ScenarioTerms) -> str:
    """Unlike a position, it means the same in a tab that has not seen the latest changes."""
    return sha256(encoded(part)).hexdigest()[:16]


def remove(terms: ScenarioTerms, key: str) -> None:
    kept = [part for part in parts_of(terms) if key_of(part) != key]
    terms.rules, terms.without, terms.force = [], [], []
    for part in kept:
        extend(terms, part)
