"""`nagnet new`."""

import argparse
import keyword
import re
import shlex
import sys
from pathlib import Path

from nagnet.errors import UsageError

_TEMPLATES = Path(__file__).with_name("project")
_FILES = {
    "README.md": "README.md",
    "pyproject.toml": "pyproject.toml",
    "sample.txt": "sample.txt",
    "plugin.py": "{module}.py",
    "test_plugin.py": "tests/test_{module}.py",
}
_TAKEN = ("nagnet", "nagnet_wdp", "msgspec", "numpy", "pytest", "tests", "uvloop")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the project's name, and its new folder")


def execute(arguments: argparse.Namespace) -> int:
    folder = Path(arguments.name)
    name, module = folder.name, folder.name.replace("-", "_").lower()
    if not re.fullmatch(r"[A-Za-z]([\w-]*[A-Za-z0-9])?", name, re.ASCII):
        raise UsageError(
            f"{name!r} cannot name a project: start with a letter; use letters, digits, - and _"
        )
    if keyword.iskeyword(module) or module in sys.stdlib_module_names or module in _TAKEN:
        raise UsageError(f"{name!r} cannot name a project: Python has a use for {module} already")
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise UsageError(f"{folder}: this exists already; choose another name")
        (folder / "tests").mkdir(parents=True)
        for template, target in _FILES.items():
            text = (_TEMPLATES / f"{template}.template").read_text()
            text = text.replace("@name@", name).replace("@module@", module)
            (folder / target.format(module=module)).write_text(text)
    except OSError as error:
        raise UsageError(f"{folder}: cannot write the project: {error.strerror}") from None
    print(f"Made {folder}. Its search is in {module}.py. Try it:\n")
    print(f"  cd {shlex.quote(str(folder))}")
    for command in ("run", "check"):
        print(f"  nagnet {command} ./{module}.py:problem sample.txt")
    return 0
