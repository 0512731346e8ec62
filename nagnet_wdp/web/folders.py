"""The projects on disk. Every request reads them anew, so tabs and servers cannot disagree."""

import fcntl
import io
import os
import shutil
import tarfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from itertools import count
from pathlib import Path
from typing import NamedTuple

from nagnet import InputError, RunError, UsageError, read_input
from nagnet_wdp.formats import implied_options
from nagnet_wdp.formats.output import write_output
from nagnet_wdp.formats.project import (
    FORMAT,
    PROJECT_FILE,
    VERSION,
    Project,
    as_bytes,
    encoded,
    read_project,
)
from nagnet_wdp.results import saved
from nagnet_wdp.results.provenance import printable

DEFAULT_SECONDS = 300.0  # for a solve
MOST_NAME_LENGTH = 120
_ENDINGS = ".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".json", ".txt", ".gz", ".tar"

Signature = tuple[int, int, int] | None  # it changes when a file does


class NewBids(NamedTuple):
    name: str  # the user's, which is shown and never opened
    data: bytes

    @classmethod
    def of(cls, files: Sequence["NewBids"]) -> "NewBids":
        """Several are a file for each bidder, which the readers take as an archive."""
        files = sorted(cls(_shown_name(name), data) for name, data in files)
        if len(files) == 1:
            return files[0]
        with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
            for name, data in files:
                member = tarfile.TarInfo(name)
                member.size = len(data)
                archive.addfile(member, io.BytesIO(data))
        return cls(f"{files[0].name} and {len(files) - 1:,} more", packed.getvalue())

    @property
    def ending(self) -> str:
        """One of ours, so that a spreadsheet opens the copy."""
        if self.data[257:262] == b"ustar":
            return ".tar"
        return next((own for own in _ENDINGS if self.name.lower().endswith(own)), ".txt")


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
    def editing(self) -> Iterator[Project]:
        """What is changed within is saved, unless that raises. Editors take turns."""
        handle = os.open(self.path, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX)
            yield (project := self.read())
            write_output(str(self.file), as_bytes(project))
        finally:
            os.close(handle)

    def replace_bids(self, new: NewBids) -> None:
        """The earlier file stays beside it."""
        with self.editing() as project:
            paths = (self.path / f"bids-{number}{new.ending}" for number in count(2))
            path = next(path for path in paths if not path.exists())
            write_output(str(path), new.data)
            project.name, project.bids, project.is_new_file = new.name, path.name, True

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
        shutil.rmtree(self.path / "results", ignore_errors=True)
        patterns = (f"bids{part}{end}" for part in ("", "-[0-9]*") for end in _ENDINGS)
        for path in [*(path for own in patterns for path in self.path.glob(own)), self.file]:
            path.unlink(missing_ok=True)
        with suppress(OSError):
            self.path.rmdir()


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
        found = [(signature_of(path), path) for path in self.root.glob(f"*/{PROJECT_FILE}")]
        dated = sorted(((facts[1], path) for facts, path in found if facts), reverse=True)
        return [ProjectFolder(path.parent) for _, path in dated]

    def find(self, name: str) -> ProjectFolder | None:
        is_there = name in os.listdir(self.root) and (self.root / name / PROJECT_FILE).is_file()
        return ProjectFolder(self.root / name) if is_there else None

    def create(self, new: NewBids, origin: str | None = None) -> ProjectFolder:
        folder = self._new_folder(f"{date.today()}-{number}" for number in count(1))
        project = Project(FORMAT, VERSION, new.name, f"bids{new.ending}", origin=origin)
        project.options, project.time_limit = implied_options(new.name), DEFAULT_SECONDS
        try:
            write_output(str(folder.path / project.bids), new.data)
            write_output(str(folder.file), as_bytes(project))
        except RunError:
            folder.delete()
            raise
        return folder

    def opened(self, path: str, data: bytes) -> ProjectFolder:
        """The project that was made from that path, with these bids; or a new one."""
        new, origin = NewBids.of([NewBids(path, data)]), printable(path)
        for folder in self.folders():
            with suppress(InputError):
                if (project := folder.read()).origin == origin:
                    if read_input(str(folder.path / project.bids)) != data:
                        folder.replace_bids(new)
                    return folder
        return self.create(new, origin)

    def _new_folder(self, names: Iterable[str]) -> ProjectFolder:
        for name in names:
            try:
                (self.root / name).mkdir(mode=0o700)
                break
            except FileExistsError:
                continue
            except OSError as error:
                raise RunError(f"{self.root}: cannot write in it: {error.strerror}") from None
        return ProjectFolder(self.root / name)
