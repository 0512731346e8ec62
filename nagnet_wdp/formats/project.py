"""The file in which the page keeps its work: which bids, how they are read, and the scenarios."""

import os
import re
from decimal import Decimal

import msgspec
from msgspec import Struct

from nagnet import InputError, UsageError, read_input, text_lines
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.formats.builder import checked_name
from nagnet_wdp.formats.document import decoded, syntax_error
from nagnet_wdp.formats.given import GivenRule
from nagnet_wdp.formats.rules import decode_rule
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.options import READING, checked

PROJECT_FILE = "project.json"
FORMAT, VERSION = "nagnet-project", 1
_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"')
_HEAD_BYTES = 1 << 16


class ForcedBid(Struct, forbid_unknown_fields=True):
    """An id is often a row's position, which a later file may give to another bid."""

    id: BidId
    bidder: str
    items: list[str]

    @classmethod
    def of(cls, bids: Bids, bid: int) -> "ForcedBid":
        return cls(bids.ids[bid], bids.bidder_of(bid), sorted(bids.items_of(bid)))


class ScenarioTerms(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """As they were given, so they may name a bidder that a later file no longer has."""

    rules: list[GivenRule] = []
    without: list[str] = []
    force: list[ForcedBid] = []

    @classmethod
    def between(cls, common: Bids, own: Bids) -> "ScenarioTerms":
        """Those that `own` adds."""
        return cls(
            [decode_rule(encoded(rule)) for rule in own.rules[len(common.rules) :]],
            [own.bidders.names[n] for n in own.left_out if n not in common.left_out],
            [ForcedBid.of(own, bid) for bid in own.forced if bid not in common.forced],
        )

    @property
    def terms(self) -> "ScenarioTerms":
        """A copy, without the fields of a subclass."""
        return ScenarioTerms([*self.rules], [*self.without], [*self.force])

    def applied_to(self, bids: Bids) -> Bids:
        own = Terms(self.rules, self.without, [bid.id for bid in self.force]).applied_to(bids)
        found = [ForcedBid.of(own, bid) for bid in own.forced]
        for bid in (bid for bid in self.force if bid not in found):
            was = f"{bid.bidder} for {names_in_words(bid.items)}" if bid.items else bid.bidder
            raise InputError(f"bid {bid.id} was that of {was}, and is now another")
        return own


class ProjectScenario(ScenarioTerms, kw_only=True):
    id: int  # which names its result's file, and is never used again
    name: str


class Stamp(Struct):
    """What every stored file begins with."""

    format: str
    version: int


class BidsFile(Struct, forbid_unknown_fields=True):
    name: str  # the user's, which is only shown
    file: str  # in the project's folder


class Origin(Struct, forbid_unknown_fields=True):
    """The file that `serve` was last given."""

    path: str
    sha256: str


class Project(Stamp, forbid_unknown_fields=True):
    bids: BidsFile
    earlier_bids: list[BidsFile] = []
    options: dict[str, str] = {}
    scenarios: list[ProjectScenario] = []
    last_id: int = 0
    is_new_file: bool = True  # its own scenarios have yet to be taken over
    time_limit: float | None = None
    gap: float = 0.0
    letter_opening: str = ""
    origin: Origin | None = None


encoded = msgspec.json.Encoder(decimal_format="number").encode
_decode = msgspec.json.Decoder(Project, float_hook=Decimal).decode
terms_in = msgspec.json.Decoder(ScenarioTerms, float_hook=Decimal).decode


def is_project(text: str) -> bool:
    return text.lstrip().startswith("{") and bool(_MARK.search(text))


def project_at(path: str) -> str | None:
    """The project's file, if this is that or its folder."""
    path = os.path.join(path, PROJECT_FILE) if os.path.isdir(path) else path
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return None
    with open(path, "rb") as file:
        head = file.read(_HEAD_BYTES).replace(b"\0", b"")  # which UTF-16 is full of
    return path if _MARK.search(head.decode("latin-1")) else None


def read_project(path: str) -> Project:
    try:
        return project_in("\n".join(text_lines(read_input(path))))
    except InputError as error:
        raise InputError(error.cause, error.line, path) from None


def check_stamp(text: str, format: str, version: int, what: str) -> None:
    if (stamp := decoded(text, Stamp, what)).format != format:
        raise InputError(f"this JSON is not {what}")
    if stamp.version > version:
        raise InputError(f"this is version {stamp.version} of {what}; it takes a later nagnet")


def project_in(text: str) -> Project:
    check_stamp(text, FORMAT, VERSION, "a project")
    decoded(text, Project, "a project")  # for its errors, which have lines
    try:
        project = _decode(text)
        project.options = checked(project.options, READING)
    except UsageError as error:
        raise InputError(str(error)) from None
    except ArithmeticError as error:
        raise syntax_error(text, error) from None
    for own in (project.bids, *project.earlier_bids):
        if not re.fullmatch(r"\w[\w. -]{0,200}", own.file):
            raise InputError("the bids must be a file in the project's own folder")
    for scenario in project.scenarios:
        scenario.name = checked_name(scenario.name, "the scenario")
    names = [scenario.name for scenario in project.scenarios]
    if len(set(names)) < len(names):
        raise InputError("two scenarios have the same name")
    ids = [scenario.id for scenario in project.scenarios]
    if len(set(ids)) < len(ids) or not all(0 <= own < 10**9 for own in ids):
        raise InputError("each scenario needs an `id` of its own, of up to nine digits")
    project.last_id = max([project.last_id, *ids])
    return project


def as_bytes(project: Project) -> bytes:
    return msgspec.json.format(encoded(project)) + b"\n"
