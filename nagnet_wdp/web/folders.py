"""The projects on disk. Every request reads them anew, so tabs and servers cannot disagree."""

import fcntl
import io
import os
import re
import secrets
import shutil
import tarfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import NamedTuple

from nagnet import InputError, RunError, UsageError, read_input
from nagnet_wdp.formats import implied_options, is_folder_archive
from nagnet_wdp.formats.output import write_output
from nagnet_wdp.formats.project import (
    FORMAT,
    PROJECT_FILE,
    VERSION,
    BidsFile,
    Origin,
    Project,
    as_bytes,
    encoded,
    project_at,
    read_project,
)
from nagnet_wdp.formats.table.folder import files_in
from nagnet_wdp.results import saved
from nagnet_wdp.results.provenance import printable

DEFAULT_SECONDS = 300.0  # for a solve
MOST_NAME_LENGTH = 120
_ENDINGS = ".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".json", ".txt", ".gz", ".tar"

_RESULT = re.compile(r"[0-9]+\.(json|rules\.json|certificate)")

Signature = tuple[int, int, int] | None  # it changes when a file does


class NewBids(NamedTuple):
    name: str  # the user's, which is shown and never opened
    data: bytes

    @classmethod
    def of(cls, files: Sequence["NewBids"]) -> "NewBids":
        """Several are a file for each bidder, which the readers take as an archive."""
        if len(files) == 1:
            return cls(_shown_name(files[0].name), files[0].data)
        return cls.packed(_by_name(files))

    @classmethod
    def packed(cls, files: Mapping[str, bytes]) -> "NewBids":
        with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
            for name, data in sorted(files.items()):
                member = tarfile.TarInfo(name)
                member.size = len(data)
                archive.addfile(member, io.BytesIO(data))
        return cls(
            min(files) + f" and {len(files) - 1:,} more" * (len(files) > 1), packed.getvalue()
        )

    @property
    def ending(self) -> str:
        """One of ours, so that a spreadsheet opens the copy."""
        if is_folder_archive(self.data):
            return ".tar"
        return next((own for own in _ENDINGS if self.name.lower().endswith(own)), ".txt")


def _by_name(files: Sequence[NewBids]) -> dict[str, bytes]:
    found = {_shown_name(name): data for name, data in files}
    if len(found) < len(files):
        raise InputError("two of these files have the same name; name each after its bidder")
    return found


def _shown_name(given: str) -> str:
    name = printable(given).replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, name))[-MOST_NAME_LENGTH:].strip() or "bids"


def signature_of(path: Path) -> Signature:
    try:
        facts = path.stat()
    except OSError:
        return None
    return facts.st_ino, facts.st_mtime_ns, facts.st_size


class ProjectFolder:
    def __init__(self, path: Path) -> None:
        self.path, self.name, self.file = path, path.name, path / PROJECT_FILE

    def read(self) -> Project:
        return read_project(str(self.file))

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Against other threads and other servers."""
        handle = os.open(self.path, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX)
            yield
        finally:
            os.close(handle)

    @contextmanager
    def editing(self) -> Iterator[Project]:
        """What is changed within is saved, unless that raises."""
        with self.locked():
            yield (project := self.read())
            write_output(str(self.file), as_bytes(project))

    def replace_bids(self, project: Project, new: NewBids) -> None:
        """Within `editing`. The earlier file stays, to go back to."""
        paths = (self.path / f"bids-{number}{new.ending}" for number in count(2))
        path = next(path for path in paths if not path.exists())
        write_output(str(path), new.data)
        project.earlier_bids.append(project.bids)
        project.bids, project.is_new_file = BidsFile(new.name, path.name), True

    def update_bids(self, files: Sequence[NewBids], removed: str = "") -> None:
        """Where each bidder has a file, those that are not named here stay."""
        with self.editing() as project:
            if not project.bids.file.endswith(".tar"):
                if files:
                    self.replace_bids(project, NewBids.of(files))
                return
            members = files_in(read_input(str(self.path / project.bids.file))) | _by_name(files)
            members.pop(removed, None)
            if not members:
                raise InputError("this is the only file; add another first")
            self.replace_bids(project, NewBids.packed(members))

    def return_to(self, file: str) -> None:
        with self.editing() as project:
            for earlier in [own for own in project.earlier_bids if own.file == file]:
                project.earlier_bids.remove(earlier)
                project.earlier_bids.append(project.bids)
                project.bids = earlier

    def result_file(self, scenario: int, ending: str = ".json") -> Path:
        return self.path / "results" / f"{scenario}{ending}"

    def rules_file(self, scenario: int) -> Path:
        """Of its result, as `--rules` takes them."""
        return self.result_file(scenario, ".rules.json")

    def certificate_file(self, scenario: int) -> Path:
        return self.result_file(scenario, ".certificate")

    def read_result(self, scenario: int) -> saved.SavedResult:
        return saved.read_saved(read_input(str(self.result_file(scenario))))

    def write_result(self, scenario: int, result: saved.SavedResult) -> None:
        with suppress(OSError):  # the writing will say why
            self.result_file(scenario).parent.mkdir(exist_ok=True)
        if result.terms.rules:
            write_output(str(self.rules_file(scenario)), encoded(result.terms.rules) + b"\n")
        write_output(str(self.result_file(scenario)), saved.as_bytes(result))

    def delete_result(self, scenario: int) -> None:
        for path in (self.result_file, self.rules_file, self.certificate_file):
            path(scenario).unlink(missing_ok=True)

    def delete(self) -> None:
        """Only what the page has written. Anything else that the user keeps there stays."""
        project, results = self.read(), self.path / "results"
        paths = [path for path in results.glob("*") if _RESULT.fullmatch(path.name)]
        paths += [self.path / own.file for own in (project.bids, *project.earlier_bids)]
        for path in [*paths, self.file]:
            path.unlink(missing_ok=True)
        for path in (results, self.path):
            with suppress(OSError):
                path.rmdir()


class Store:
    """A folder of projects."""

    def __init__(self, root: Path) -> None:
        self.root = root
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise UsageError(f"{root}: cannot make the folder: {error.strerror}") from None
        if not os.access(root, os.R_OK | os.W_OK):
            raise UsageError(f"{root}: there is no permission to write in it")

    def folders(self) -> list[ProjectFolder]:
        """The latest to be changed comes first."""
        found = [
            (signature_of(path), path)
            for path in self.root.glob(f"*/{PROJECT_FILE}")
            if project_at(str(path))
        ]
        dated = sorted(((facts[1], path) for facts, path in found if facts), reverse=True)
        return [ProjectFolder(path.parent) for _, path in dated]

    def find(self, name: str) -> ProjectFolder | None:
        is_there = name in os.listdir(self.root) and project_at(str(self.root / name))
        return ProjectFolder(self.root / name) if is_there else None

    def create(self, new: NewBids, origin: Origin | None = None) -> ProjectFolder:
        """Its folder's name is never used again, so that an old tab cannot mean another."""
        folder = ProjectFolder(self.root / f"{date.today()}-{secrets.token_hex(3)}")
        bids = BidsFile(new.name, f"bids{new.ending}")
        project = Project(FORMAT, VERSION, bids, options=implied_options(new.name), origin=origin)
        project.time_limit = DEFAULT_SECONDS
        try:
            folder.path.mkdir(mode=0o700)
        except OSError as error:
            raise RunError(f"{self.root}: cannot write in it: {error.strerror}") from None
        try:
            write_output(str(folder.path / bids.file), new.data)
            write_output(str(folder.file), as_bytes(project))
        except RunError:
            shutil.rmtree(folder.path, ignore_errors=True)
            raise
        return folder

    def opened(self, path: str, data: bytes) -> ProjectFolder:
        """The project that was made from that path, or a new one. It takes the file's bids again
        only if the file has changed, since the page may have been given newer ones."""
        new = NewBids.of([NewBids(path, data)])
        origin = Origin(printable(path), sha256(data).hexdigest())
        for folder in self.folders():
            with suppress(InputError):
                if (known := folder.read().origin) and known.path == origin.path:
                    if known != origin:
                        with folder.editing() as project:
                            folder.replace_bids(project, new)
                            project.origin = origin
                    return folder
        return self.create(new, origin)
