"""The plugin under check and its input."""

from typing import Any, NamedTuple

from nagnet.problem import InputError, Problem


class Subject(NamedTuple):
    problem: Problem[Any, Any]
    name: str | None
    file: str | None
    data: bytes | None  # None if the instance was built in memory
    instance: Any
    options: dict[str, str]

    def load(self) -> Any:
        if self.data is None:
            return self.instance
        try:
            return self.problem.load(self.data, self.options)
        except InputError as error:
            raise InputError(error.cause, error.line, self.file) from None
