"""A digest of a plugin that has no module of its own, as in a script or a notebook.

The script's whole text would not do: a new time limit there must not cost a checkpoint. So this
follows the plugin's methods to the functions, classes, constants and files that they use.

A constant counts by the statements that set it, where the script's text is at hand. Its value may
be the time of day, or a table that grows.
"""

import ast
import dis
import inspect
import os
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from hashlib import sha256
from types import CodeType, FunctionType, MethodType, ModuleType

from nagnet.identity import digest_of_files
from nagnet.sources import files_of, is_installed, location_of, shipped_with_nagnet

_SCALARS = (int, float, str, bytes, Decimal, Fraction, type(None))
_CODE = (type, FunctionType, MethodType, ModuleType, partial, staticmethod, classmethod, property)


def digest_of_plugin(plugin: object) -> str:
    code = _CodeCollector()
    code.add("", plugin)
    return code.digest()


class _CodeCollector:
    def __init__(self) -> None:
        self._texts: set[str] = set()
        self._modules: set[str] = set()
        self._seen: dict[int, object] = {}  # each is kept, so that its id is not used again
        self._statements = _statements_of_script()

    def digest(self) -> str:
        texts = set(self._texts)
        packages = {module.partition(".")[0] for module in self._modules} - shipped_with_nagnet()
        for home in set(map(_own_home, packages)) - {""}:
            texts.add(digest_of_files(files_of(home), os.path.dirname(home)))
        return sha256("\0".join(sorted(texts)).encode(errors="replace")).hexdigest()[:12]

    def add(self, name: str, value: object) -> None:
        if isinstance(value, _SCALARS):
            self._texts.add(f"{name}={value!r}")
        elif id(value) not in self._seen:
            self._seen[id(value)] = value
            is_code = isinstance(value, _CODE)  # whose name is its own, however it is reached
            for part_name, part in self._parts(value):
                self.add(part_name if is_code else f"{name}.{part_name}", part)

    def _parts(self, value: object) -> Iterator[tuple[str, object]]:
        match value:
            case ModuleType():
                self._modules.add(value.__name__)
            case type() | FunctionType() if _is_in_a_module(value):
                self._modules.add(value.__module__)
                yield "", getattr(value, "__wrapped__", None)
            case type():
                yield from (("", base) for base in value.__bases__)
                for name, member in vars(value).items():
                    if not name.startswith("__") or callable(member):
                        yield f"{value.__name__}.{name}", member
            case FunctionType():
                yield from self._function_parts(value)
            case tuple() | list():
                yield from ((str(at), item) for at, item in enumerate(value))
            case set() | frozenset():
                yield from ((repr(item), None) for item in value if isinstance(item, _SCALARS))
            case dict():
                yield from (
                    (repr(k) if isinstance(k, _SCALARS) else "", v) for k, v in value.items()
                )
            case _:
                yield from _code_held_by(value)

    def _function_parts(self, function: FunctionType) -> Iterator[tuple[str, object]]:
        self._texts.add(_text_of(function))
        yield f"{function.__qualname__} defaults", (function.__defaults__, function.__kwdefaults__)
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            with suppress(ValueError):  # it has no value yet
                yield f"{function.__qualname__} {name}", cell.cell_contents
        steps = list(_instructions(function.__code__))
        read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
        counters = {step.argval for step in steps if step.opname == "STORE_GLOBAL"}
        yield from self._globals(read - counters, function.__globals__)

    def _globals(
        self, names: set[str], scope: Mapping[str, object]
    ) -> Iterator[tuple[str, object]]:
        waiting = sorted(names)
        for name in waiting:
            for statement in self._statements.get(name, ()):
                self._texts.add(ast.unparse(statement))
                waiting += sorted(_names_in(statement) - set(waiting))
            if name in scope and (name not in self._statements or isinstance(scope[name], _CODE)):
                yield name, scope[name]


def _code_held_by(value: object) -> Iterator[tuple[str, object]]:
    """Its class, what it wraps, and any functions among its attributes. Its data is left out."""
    yield "", type(value)
    for wrapped in ("__func__", "fget", "func", "__wrapped__"):
        with suppress(Exception):  # a proxy may raise anything
            if isinstance(inner := getattr(value, wrapped), _CODE):
                yield "", inner
    attributes = getattr(value, "__dict__", None)
    for name, member in attributes.items() if isinstance(attributes, dict) else ():
        if isinstance(member, _CODE):
            yield from ((f"{name} is", getattr(member, "__name__", "")), (name, member))


def _statements_of_script() -> dict[str, list[ast.stmt]]:
    """For each global name, the top-level assignments that set it or a part of it."""
    statements: dict[str, list[ast.stmt]] = defaultdict(list)
    with suppress(KeyError, OSError, TypeError, SyntaxError):
        waiting = ast.parse(inspect.getsource(sys.modules["__main__"])).body
        for statement in waiting:
            if isinstance(statement, ast.Assign | ast.AnnAssign | ast.AugAssign):
                for target in getattr(statement, "targets", None) or [statement.target]:  # type: ignore[union-attr]
                    for name in _names_in(target):
                        statements[name].append(statement)
            elif not isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                waiting += [s for s in ast.iter_child_nodes(statement) if isinstance(s, ast.stmt)]
    return dict(statements)


def _names_in(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _is_in_a_module(value: type | FunctionType) -> bool:
    return value.__module__ != "__main__" and value.__module__ in sys.modules


def _own_home(package: str) -> str:
    """Empty for a library."""
    home = location_of(sys.modules.get(package))
    is_library = is_installed(home) or home.startswith(sysconfig.get_path("stdlib"))
    return "" if is_library or not os.path.exists(home) else os.path.abspath(home)


def _text_of(function: FunctionType) -> str:
    try:
        return inspect.getsource(function)
    except OSError:  # typed at a prompt
        steps = _instructions(function.__code__)
        return repr([(s.opname, s.argval) for s in steps if isinstance(s.argval, _SCALARS)])


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
