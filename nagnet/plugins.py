"""Finds plugins by name: `module:attribute`, `path/to/file.py:attribute`, or an entry point's."""

import importlib
import importlib.util
import os
import sys
from collections.abc import Collection, Mapping
from types import ModuleType
from typing import Any, get_args

from nagnet.errors import UsageError
from nagnet.game import Game
from nagnet.problem import Goal, Problem

_FORMS = "write it as module:attribute or ./file.py:attribute"


class AbsentPluginError(UsageError):
    """This machine lacks the plugin, or that version of it."""


def installed_plugins() -> dict[str, str]:
    """Each `nagnet.plugins` entry point's name and its `module:attribute`."""
    from importlib.metadata import entry_points  # slow to import, and seldom needed

    return {entry.name: entry.value for entry in entry_points(group="nagnet.plugins")}


def parts_of(plugins: Collection[str]) -> list[str]:
    """Those that these hand some work to. An entry point `NAME.PART` is a part of `NAME`."""
    installed = installed_plugins()
    wholes = {name for name, plugin in installed.items() if plugin in plugins}
    return [plugin for name, plugin in installed.items() if name.rpartition(".")[0] in wholes]


def full_name(plugin: str) -> str:
    """The `module:attribute` of a plugin that is given either so or by its entry point."""
    if ":" in plugin:
        return plugin
    installed = installed_plugins()
    if plugin in installed:
        return installed[plugin]
    if plugin.endswith(".py"):
        raise _unknown(plugin, f"name its attribute too, as in {plugin}:problem")
    raise _unknown(plugin, _FORMS)


def name_of(problem: Problem[Any, Any]) -> str | None:
    """A name by which another machine could find this very plugin."""
    home = type(problem).__module__
    attributes = vars(sys.modules[home]) if home in sys.modules and home != "__main__" else ()
    for name in [*installed_plugins().values(), *(f"{home}:{key}" for key in attributes)]:
        module, _, attribute = name.rpartition(":")
        if getattr(sys.modules.get(module), attribute, None) is problem:
            return name
    return None


def permitted_name(plugin: str, allowed: Collection[str]) -> str | None:
    """What a worker calls the plugin that a master asks for, if it may run it. Imports nothing.

    A file is matched by its name alone, and is read from where the worker's owner said.
    """
    for name in allowed:
        if os.path.basename(name) == os.path.basename(plugin):
            return name
    return plugin if plugin in installed_plugins().values() else None


def import_plugin(plugin: str) -> Problem[Any, Any]:
    module_name, _, attribute = plugin.rpartition(":")
    is_file = module_name.endswith(".py")
    module = (_import_file if is_file else _import_module)(plugin, module_name)
    if not hasattr(module, attribute):
        raise _unknown(plugin, f"{module_name} has no attribute {attribute}")
    return checked_plugin(getattr(module, attribute), plugin)


def checked_plugin(problem: object, name: str) -> Problem[Any, Any]:
    if isinstance(problem, type) and issubclass(problem, Problem):
        raise UsageError(f"{name} is a class; a plugin is an instance: {problem.__name__}()")
    if not isinstance(problem, Problem):
        raise UsageError(
            f"{name} is not a plugin: it must be an instance of nagnet.Problem or nagnet.Game"
        )
    if problem.goal not in get_args(Goal):
        raise UsageError(f"{name} has the goal {problem.goal!r}; use max, min, first or count")
    if (problem.goal == "minimax") != isinstance(problem, Game):
        raise UsageError(f"{name}: the goal minimax is that of a nagnet.Game, and of nothing else")
    if problem.iterative_deepening and problem.goal not in ("max", "min"):
        raise UsageError(f"{name} deepens by its bounds, so its goal must be min or max")
    return problem


def check_options(problem: Problem[Any, Any], options: Mapping[str, str]) -> None:
    for key, value in options.items():
        declared = key if key in problem.options else "".join(key.partition(":")[:2])
        if declared not in problem.options:
            known = ", ".join(problem.options) or "no options"
            raise UsageError(f"unknown option {key!r}; this plugin takes {known}")
        choices = problem.options[declared]
        if choices and value not in choices:
            raise UsageError(f"option {key} cannot be {value!r}; choose from {', '.join(choices)}")


def _import_module(plugin: str, name: str) -> ModuleType:
    if not all(part.isidentifier() for part in name.split(".")):
        raise _unknown(plugin, _FORMS)
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise  # the plugin is there, but something that it imports is not
        raise _unknown(plugin, f"there is no module {error.name}") from None


def _import_file(plugin: str, path: str) -> ModuleType:
    if not os.path.isfile(path):
        raise _unknown(plugin, f"there is no file {path}")
    folder, file = os.path.split(path := os.path.abspath(path))
    if folder not in sys.path:
        sys.path.append(folder)  # for the files beside it
    name = file.removesuffix(".py")
    if getattr(sys.modules.get(name), "__file__", None) == path:
        return sys.modules[name]
    found = name.isidentifier() and name not in sys.modules and importlib.util.find_spec(name)
    if not (found and found.origin == path):
        name = f"nagnet_plugin_{name.replace('.', '_')}"  # its own name belongs to another module
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _unknown(plugin: str, cause: str) -> AbsentPluginError:
    installed = ", ".join(sorted(installed_plugins())) or "none"
    return AbsentPluginError(f"unknown plugin {plugin!r}: {cause} (installed: {installed})")
