"""Which files make up a plugin. Delivery sends them, and they identify one that has no version."""

import fnmatch
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from importlib.machinery import all_suffixes

CHECKPOINT_HEADING = b"nagnet checkpoint, format "

MOST_DATA_BYTES = 32 << 20  # in one file or folder; a larger one is more likely named by chance

_INSTALL_FOLDERS = ("site-packages", "dist-packages")


def home_of(plugin: str) -> str:
    """An imported plugin's file, or its top-level package. Empty if it has neither."""
    home = plugin.rpartition(":")[0]
    if not home.endswith(".py"):
        home = location_of(sys.modules.get(home.partition(".")[0]))
    return home and os.path.abspath(home)


def location_of(module: object) -> str:
    attributes = getattr(module, "__dict__", {})
    return str(next(iter(attributes.get("__path__") or ()), attributes.get("__file__") or ""))


def is_installed(place: str) -> bool:
    return os.path.basename(os.path.dirname(place)) in _INSTALL_FOLDERS


def shipped_with_nagnet() -> set[str]:
    """The top-level packages of nagnet's own distribution, which an editable install leaves
    wherever their source is."""
    from importlib.metadata import distributions  # slow to import, and seldom needed

    lists = (found.read_text("top_level.txt") or "" for found in distributions(name="nagnet"))
    return {"nagnet", *(package for names in lists for package in names.split())}


def sources_of(plugin: str) -> list[str]:
    """A plugin's home, and the modules and packages beside it that this process has imported.

    What lies beside an installed one is mostly other distributions, and is left out.
    """
    if not (home := home_of(plugin)):
        return []
    return [home] if is_installed(home) else [home, *sorted(_imported_beside(home) - {home})]


def with_data(sources: list[str]) -> list[str]:
    """With the data beside them that their code names. A package's own data lies within it."""
    from nagnet.data_files import data_beside

    if not sources or is_installed(sources[0]):
        return sources
    code = [place for place in sources if place.endswith(".py")]
    named = data_beside(code, os.path.dirname(sources[0])) - set(sources)
    small = (p for p in named if sum(map(os.path.getsize, files_in(p))) <= MOST_DATA_BYTES)
    return [*sources, *sorted(small)]


def code_of(home: str) -> list[str]:
    """`home`, and what its code imports from beside it, directly or not.

    This is read from the code, and not from `sys.modules`, so it covers an import within a
    function, and is the same in any process.
    """
    found, waiting = {home}, [home]
    own_names = _names_installed_with(home) if is_installed(home) else None
    while waiting:
        patterns = {pattern for file in files_in(waiting.pop()) for pattern in _imports_of(file)}
        places = {_beside(home, name) for name in _names_matching(patterns, home) - {"nagnet"}}
        for place in places - found - {""}:
            if own_names is None or os.path.basename(place) in own_names:
                found.add(place)
                waiting.append(place)
    return sorted(found)


def files_of(home: str) -> list[str]:
    """Every file of `code_of(home)`."""
    return [file for place in code_of(home) for file in files_in(place)]


def files_in(place: str) -> Iterator[str]:
    """Less hidden files, bytecode, logs and checkpoints, which a run itself may leave there."""
    if not os.path.isdir(place):
        yield place
        return
    for entry in sorted(os.scandir(place), key=lambda entry: entry.name):
        if entry.name.startswith(".") or entry.name.endswith(("__pycache__", ".log")):
            continue
        if entry.is_dir(follow_symlinks=False):
            yield from files_in(entry.path)
        elif entry.is_file() and not _is_checkpoint(entry.path):
            yield entry.path


def digest_of_code(paths: Iterable[str | os.PathLike[str]]) -> str:
    """The same for any line endings. Checkpoints and studies store it."""
    digest = sha256()
    for path in paths:
        with open(path, "rb") as file:
            digest.update(b"\n".join(file.read().splitlines()))
    return digest.hexdigest()[:12]


def _is_checkpoint(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        return file.read(len(CHECKPOINT_HEADING)) == CHECKPOINT_HEADING
    return False


def _imported_beside(home: str) -> set[str]:
    modules = sys.modules.copy()
    names = [name for name in modules if "." not in name and name not in ("nagnet", "__main__")]
    places = {location_of(modules[name]) for name in names}
    return {place for place in places if os.path.dirname(place) == os.path.dirname(home)}


def _beside(home: str, name: str) -> str:
    """The module or package of that name in the folder of `home`, if there is one."""
    stem = os.path.join(os.path.dirname(home), name)
    if os.path.isfile(os.path.join(stem, "__init__.py")):
        return stem
    for suffix in all_suffixes():
        if os.path.isfile(stem + suffix):
            return stem + suffix
    # A plain folder is a package only if nothing else has its name.
    if os.path.isdir(stem) and name not in sys.stdlib_module_names:
        from importlib.util import find_spec

        spec = find_spec(name)
        if spec and stem in (spec.submodule_search_locations or ()):
            return stem
    return ""


def _imports_of(file: str) -> Iterator[str]:
    if file.endswith(".py"):
        from nagnet.imports import top_level_imports

        with suppress(OSError), open(file, "rb") as source:
            yield from top_level_imports(source.read())


def _names_matching(patterns: set[str], home: str) -> set[str]:
    """A computed name stands for any Python file beside `home` that it could be."""
    names = {pattern for pattern in patterns if pattern.isidentifier()}
    for pattern in patterns - names:
        files = fnmatch.filter(os.listdir(os.path.dirname(home)), f"{pattern}.py")
        names.update(name for file in files if (name := file.removesuffix(".py")).isidentifier())
    return names


def _names_installed_with(home: str) -> set[str]:
    """The top-level files and folders of the distribution that installed `home`."""
    folder, own_name = os.path.split(home)
    for entry in os.listdir(folder):
        if entry.endswith(".dist-info"):
            with suppress(OSError), open(os.path.join(folder, entry, "RECORD"), "rb") as file:
                record = b"\n" + file.read()
                if any(os.fsencode(f"\n{own_name}{end}") in record for end in "/,"):
                    paths = (os.fsdecode(line).partition(",")[0] for line in record.splitlines())
                    return {path.partition("/")[0] for path in paths}
    return set()
