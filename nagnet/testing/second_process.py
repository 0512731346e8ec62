"""A second process with the same plugin and input, as a helper on another machine would be."""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any

from nagnet.errors import RunError
from nagnet.minimax.table import as_sent
from nagnet.plugin_objects import CopyError, PluginObjects, unpack
from nagnet.plugins import import_plugin
from nagnet.search import plain_data
from nagnet.search.messages import Path
from nagnet.testing.explorer import Explorer, SubtreeResult, Visit
from nagnet.testing.findings import Fault, FaultError, OutOfBudgetError
from nagnet.testing.fingerprint import fingerprint
from nagnet.testing.game_explorer import GameExplorer
from nagnet.testing.subject import Subject

FIRST_VISIT_SECONDS = 1.0
_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class SecondProcess:
    """Raises `CopyError` if no other process can be given the plugin."""

    def __init__(self, subject: Subject) -> None:
        if isinstance(packed := subject.packed, CopyError):
            raise packed
        other_hashes = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONHASHSEED": other_hashes},
        )
        try:
            reply = self._ask((packed, subject.name, subject.data, subject.options))
            if isinstance(reply, str):
                raise CopyError(reply)
        except BaseException:
            self.close()
            raise
        self.fingerprint: bytes = reply

    def search(self, path: Path, nodes: int, seconds: float) -> SubtreeResult:
        findings: SubtreeResult = self._explore(_search, path, nodes, seconds)
        return findings

    def first_visit(self, path: Path) -> Visit:
        visit: Visit = self._explore(_first_visit, path, 1, FIRST_VISIT_SECONDS)
        return visit

    def value_and_key(self, path: Path, nodes: int, seconds: float) -> tuple[float, Any]:
        """Of a game's position. The key is as it would be sent."""
        found: tuple[float, Any] = self._explore(_value_and_key, path, nodes, seconds)
        return found

    def _explore(self, question: Callable[..., object], path: Path, *budget: float) -> Any:
        reply = self._ask((question, plain_data.packed(path), budget))
        if reply is None:
            raise OutOfBudgetError
        if isinstance(reply, Fault):
            raise FaultError("replay", path, f"In another process, and only there:\n{reply.detail}")
        return reply

    def close(self) -> None:
        self._process.kill()
        with contextlib.suppress(OSError), self._process:
            pass

    def _ask(self, request: object) -> Any:
        assert self._process.stdin
        assert self._process.stdout
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, EOFError):
            raise RunError("the plugin crashed in a second process") from None


def _search(problem: Any, instance: Any, path: Path, nodes: int, seconds: float) -> SubtreeResult:
    explorer = Explorer(problem, instance, nodes, seconds)
    return explorer.search(explorer.replay(path), path)._replace(path=())


def _first_visit(problem: Any, instance: Any, path: Path, nodes: int, seconds: float) -> Visit:
    explorer = Explorer(problem, instance, nodes, seconds)
    return explorer.visit(explorer.replay(path), path)._replace(solution=None)


def _value_and_key(game: Any, instance: Any, path: Path, nodes: int, seconds: float) -> object:
    explorer = GameExplorer(game, instance, nodes, seconds)
    value, key = explorer.minimax(explorer.replay(path), path).value, explorer.key_at(path)
    return value, as_sent(key)


def serve() -> None:
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what the plugin prints must not be taken for a reply

    def send(reply: object) -> None:
        pickle.dump(reply, replies)
        replies.flush()

    packed, name, data, options = pickle.load(requests)
    try:
        problem, instance, *_ = (
            unpack(packed) if packed else PluginObjects(import_plugin(name).for_check())
        )
    except CopyError as error:
        send(str(error))
        return
    instance = Subject(problem, name, None, data, instance, options).load()
    send(fingerprint(instance))
    with contextlib.suppress(EOFError, KeyboardInterrupt):
        while True:
            question, packed_path, budget = pickle.load(requests)
            path = plain_data.unpacked(packed_path)
            reply = None
            try:
                reply = question(problem, instance, path, *budget)
            except OutOfBudgetError:
                pass
            except FaultError as error:
                reply = error.fault._replace(path=())
            send(reply)
