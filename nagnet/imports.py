"""What a piece of Python imports, as far as its text shows."""

import ast
from collections.abc import Iterator

_IMPORT_FUNCTIONS = ("import_module", "__import__")
_OWN_PACKAGE = ("__name__", "__package__")


def top_level_imports(source: bytes) -> Iterator[str]:
    """In a name that is computed, `*` stands for the part that is not known."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # then nothing imports it either
        return
    for node in ast.walk(tree):
        match node:
            case ast.Import(aliases):
                names = [alias.name for alias in aliases]
            case ast.ImportFrom(module=str(module), level=0):
                names = [module]
            case ast.Call(function, [argument, *_]) if _name_of(function) in _IMPORT_FUNCTIONS:
                names = [pattern_of(argument)]
            case ast.Call(function) if _name_of(function) == "spec_from_file_location":
                names = ["*"]
            case _:
                continue
        yield from filter(None, (name.partition(".")[0] for name in names))


def _name_of(function: ast.expr) -> str:
    return str(getattr(function, "attr", None) or getattr(function, "id", ""))


def pattern_of(text: ast.expr) -> str:
    match text:
        case ast.Constant(str(literal)):
            return literal
        case ast.JoinedStr(parts):
            return "".join(map(pattern_of, parts))
        case ast.FormattedValue(value):
            return pattern_of(value)
        case ast.BinOp(left, ast.Add(), right):
            return pattern_of(left) + pattern_of(right)
        case ast.Name(name) if name in _OWN_PACKAGE:
            return "."  # as a relative import is written
    return "*"
