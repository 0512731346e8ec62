"""Finds plugins by name."""

import importlib
from collections.abc import Collection, Mapping
from typing import Any

from nagnet.errors import UsageError
from nagnet.problem import Problem


def installed_plugins() -> dict[str, str]:
    """Each `nagnet.plugins` entry point's name and its `module:attribute`."""
    from importlib.metadata import entry_points  # slow to import, and seldom needed

    return {entry.name: entry.value for entry in entry_points(group="nagnet.plugins")}


def full_name(plugin: str) -> str:
    """The `module:attribute` of a plugin that is given either so or by its entry point."""
    if ":" in plugin:
        return plugin
    installed = installed_plugins()
    if plugin in installed:
        return installed[plugin]
    raise _unknown(plugin, "write it as module:attribute")


def may_run(plugin: str, allowed: Collection[str]) -> bool:
    """Whether a worker runs this plugin for a master. Imports nothing."""
    return plugin in allowed or plugin in installed_plugins().values()


def import_plugin(plugin: str) -> Problem[Any, Any]:
    module_name, _, attribute = plugin.partition(":")
    if not all(part.isidentifier() for part in (*module_name.split("."), attribute)):
        raise _unknown(plugin, "write it as module:attribute")
    try:
        module = importlib.import_module(module_name)
    except ModuleNotFoundError as error:
        if not f"{module_name}.".startswith(f"{error.name}."):
            raise  # the plugin is there, but something that it imports is not
        raise _unknown(plugin, f"there is no module {error.name}") from None
    if not hasattr(module, attribute):
        raise _unknown(plugin, f"{module_name} has no attribute {attribute}")
    problem = getattr(module, attribute)
    if not isinstance(problem, Problem):
        raise UsageError(f"{plugin} is not a plugin: it must be an instance of nagnet.Problem")
    if problem.goal not in ("max", "min", "first"):
        raise UsageError(f"{plugin} has the goal {problem.goal!r}; use max, min or first")
    return problem


def check_options(problem: Problem[Any, Any], options: Mapping[str, str]) -> None:
    for key, value in options.items():
        if key not in problem.options:
            known = ", ".join(problem.options) or "no options"
            raise UsageError(f"unknown option {key!r}; this plugin takes {known}")
        choices = problem.options[key]
        if choices and value not in choices:
            raise UsageError(f"option {key} cannot be {value!r}; choose from {', '.join(choices)}")


def _unknown(plugin: str, cause: str) -> UsageError:
    installed = ", ".join(sorted(installed_plugins().values())) or "none"
    return UsageError(f"unknown plugin {plugin!r}: {cause} (installed: {installed})")
