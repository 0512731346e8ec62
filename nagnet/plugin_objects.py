"""A program's own objects, on their way to its subprocesses. They never leave the machine."""

import marshal
from collections import ChainMap
from io import BytesIO
from types import CodeType
from typing import Any, NamedTuple

from nagnet.problem import Problem


class PluginObjects(NamedTuple):
    problem: Problem[Any, Any]
    instance: Any = None
    has_instance: bool = False
    code_digest: str = ""  # for a checkpoint, if the plugin has no name to be found by


class CopyError(Exception):
    """The objects cannot be made again in another process."""


def pack(objects: PluginObjects) -> bytes:
    """Classes from a script or a notebook go by value, so nothing runs that script again."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        # Its own way with code drops the file's name, which a traceback needs.
        dispatch_table = ChainMap({CodeType: _marshalled}, cloudpickle.Pickler.dispatch_table)  # noqa: RUF012

    try:
        Pickler(packed := BytesIO()).dump(objects)
    except Exception as error:
        raise CopyError(f"{type(error).__name__}: {error}") from error
    return packed.getvalue()


def _marshalled(code: CodeType) -> tuple[Any, ...]:
    return marshal.loads, (marshal.dumps(code),)


def unpack(packed: bytes) -> PluginObjects:
    import pickle

    try:
        objects: PluginObjects = pickle.loads(packed)
    except Exception as error:
        raise CopyError(f"{type(error).__name__}: {error}") from error
    return objects
