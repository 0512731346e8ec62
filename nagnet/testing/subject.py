"""The plugin under check and its input."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from nagnet.plugin_objects import CopyError, PluginObjects, pack
from nagnet.plugins import check_options, checked_plugin, full_name, import_plugin
from nagnet.problem import InputError, Problem
from nagnet.search.hooks import checked, implied_options
from nagnet.text import read_input


class Subject(NamedTuple):
    problem: Problem[Any, Any]
    name: str | None
    file: str | None
    data: bytes | None  # None if the instance was built in memory
    instance: Any
    options: dict[str, str]
    packed: bytes | CopyError = b""  # the plugin and instance before any use, unless it has a name

    @classmethod
    def of(
        cls,
        problem: Problem[Any, Any] | str,
        source: str | os.PathLike[str] | bytes | None,
        options: Mapping[str, object],
        instance: Any = None,
    ) -> Self:
        name = full_name(problem) if isinstance(problem, str) else None
        plugin = import_plugin(name) if name else checked_plugin(problem, "the problem")
        chosen = {key: str(value) for key, value in options.items()}
        check_options(plugin, chosen)
        if source is None or isinstance(source, bytes):
            return cls(plugin, name, None, source, instance, chosen)
        path = os.fspath(source)
        chosen = {**implied_options(plugin, os.path.basename(path)), **chosen}
        return cls(plugin, name, path, read_input(path), instance, chosen)

    def for_check(self) -> Self:
        problem = checked("for_check", self.problem.for_check(), Problem, "a plugin")
        if self.name is not None and self.data is not None:
            return self._replace(problem=problem)
        try:
            return self._replace(
                problem=problem, packed=pack(PluginObjects(problem, self.instance))
            )
        except CopyError as error:
            return self._replace(problem=problem, packed=error)

    def load(self) -> Any:
        if self.data is None:
            return self.instance
        try:
            return self.problem.load(self.data, self.options)
        except InputError as error:
            raise InputError(error.cause, error.line, self.file) from None
