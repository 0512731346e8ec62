"""The file in which the page keeps its work: which bids, how they are read, and the scenarios."""

import os
import re
from decimal import Decimal

import msgspec
from msgspec import Struct

from nagnet import InputError, UsageError, read_input, text_lines
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.formats.document import decoded, syntax_error
from nagnet_wdp.formats.given import GivenRule
from nagnet_wdp.formats.rules import decode_rule
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.options import READING, checked

PROJECT_FILE = "project.json"
FORMAT, VERSION = "nagnet-project", 1
_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"')
_HEAD_BYTES = 1 << 16


class ScenarioTerms(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """As they were given, so they may name a bidder that a later file no longer has."""

    rules: list[GivenRule] = []
    without: list[str] = []
    force: list[BidId] = []

    @classmethod
    def between(cls, common: Bids, own: Bids) -> "ScenarioTerms":
        """Those that `own` adds."""
        return cls(
            [decode_rule(encoded(rule)) for rule in own.rules[len(common.rules) :]],
            [own.bidders.names[n] for n in own.left_out if n not in common.left_out],
            [own.ids[bid] for bid in own.forced if bid not in common.forced],
        )

    @property
    def terms(self) -> "ScenarioTerms":
        """A copy, without the fields of a subclass."""
        return ScenarioTerms([*self.rules], [*self.without], [*self.force])

    def applied_to(self, bids: Bids) -> Bids:
        return Terms(self.rules, self.without, self.force).applied_to(bids)


class ProjectScenario(ScenarioTerms, kw_only=True):
    id: int  # which names its result's file, and is never used again
    name: str


class Stamp(Struct):
    """What every stored file begins with."""

    format: str
    version: int


class Project(Stamp, forbid_unknown_fields=True):
    name: str  # of the user's file; it is only shown
    bids: str  # a file in the same folder
    options: dict[str, str] = {}
    scenarios: list[ProjectScenario] = []
    last_id: int = 0
    is_new_file: bool = True  # its own scenarios have yet to be taken over
    time_limit: float | None = None
    gap: float = 0.0
    origin: str | None = None  # the path that `serve` was given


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
    if project.bids != os.path.basename(project.bids) or not project.bids.isprintable():
        raise InputError("`bids` must name a file in the project's own folder")
    ids = [scenario.id for scenario in project.scenarios]
    if len(set(ids)) < len(ids) or min(ids, default=0) < 0:
        raise InputError("each scenario needs an `id` of its own, of zero or more")
    project.last_id = max([project.last_id, *ids])
    return project


def as_bytes(project: Project) -> bytes:
    return msgspec.json.format(encoded(project)) + b"\n"
