"""The data files beside a plugin that its code names, so that they can be delivered with it."""

import ast
import fnmatch
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress

from nagnet.imports import pattern_of


def data_beside(code_files: Iterable[str], folder: str) -> set[str]:
    """The files and folders in `folder` that a string names, in code that knows where it lies."""
    patterns = {pattern for file in code_files for pattern in _patterns_in(file)}
    names = (
        [name for name in os.listdir(folder) if not name.startswith((".", "__"))]
        if patterns
        else []
    )
    found = {name for pattern in patterns for name in fnmatch.filter(names, pattern)}
    return {os.path.join(folder, name) for name in found}


def _patterns_in(file: str) -> Iterator[str]:
    """In a name that is computed, `*` stands for the part that is not known."""
    with suppress(OSError, SyntaxError, ValueError), open(file, "rb") as source:
        text = source.read()
        for node in ast.walk(ast.parse(text)) if b"__file__" in text else ():
            if isinstance(node, ast.Constant | ast.JoinedStr | ast.BinOp):
                steps = [step for step in pattern_of(node).split("/") if step not in ("", ".", "*")]
                # A pattern must have a stem or an ending, or it would name everything.
                if steps and any(map(str.isalnum, steps[0])) and "[" not in steps[0]:
                    yield steps[0] if "." in steps[0] else steps[0].replace("*", "[*]")
