"""A searcher's process, as its agent sees it."""

import contextlib
import fcntl
import os
import signal
import socket
import sys
from typing import NamedTuple

from nagnet.errors import RunError

MAIL_FD = 3
LIFELINE_FD = 4  # a pipe that closes when the agent dies, however it dies
CONTROL_FD = 5  # where a searcher that is kept gets the socket of its next run

_BOOT = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from nagnet.host.searcher_main import main; main({kept})"
)
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Limits(NamedTuple):
    """What a machine's owner allows each searcher."""

    niceness: int = 0
    memory: int | None = None  # bytes


class SearcherProcess:
    def __init__(self, limits: Limits | None = None, control: socket.socket | None = None) -> None:
        self._ending = ""
        self._limits = limits or Limits()
        try:
            self._start(control)
        except OSError as error:
            raise RunError(f"cannot start a searcher: {error.strerror}") from None
        if limits:
            self._confine(limits)

    def _start(self, control: socket.socket | None) -> None:
        self.socket, far_socket = socket.socketpair()
        far_lifeline, self._lifeline = os.pipe()
        ends = {MAIL_FD: far_socket.fileno(), LIFELINE_FD: far_lifeline}
        if control:
            ends[CONTROL_FD] = control.fileno()
        # Copied clear of the numbers that they are about to take.
        ends = {
            at: fcntl.fcntl(fd, fcntl.F_DUPFD_CLOEXEC, CONTROL_FD + 1) for at, fd in ends.items()
        }
        far_socket.close()
        os.close(far_lifeline)
        try:
            self.pid = os.posix_spawn(
                sys.executable,
                # The working directory comes last, so that a stray file shadows no library.
                [
                    sys.executable,
                    "-P",
                    "-c",
                    _BOOT.format(kept=bool(control)),
                    *filter(None, sys.path),
                    "",
                ],
                # Every searcher must see sets in the same order.
                {**_ONE_THREAD, **os.environ, "PYTHONHASHSEED": "0"},
                file_actions=[
                    (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
                    (os.POSIX_SPAWN_DUP2, 2, 1),  # what a plugin prints stays out of the result
                    *((os.POSIX_SPAWN_DUP2, fd, at) for at, fd in ends.items()),
                ],
                setsigmask=[signal.SIGINT],  # Ctrl-C is the agent's to handle
            )
        except OSError:
            self.socket.close()
            os.close(self._lifeline)
            raise
        finally:
            for fd in ends.values():
                os.close(fd)

    def _confine(self, limits: Limits) -> None:
        import resource

        with contextlib.suppress(OSError):  # it has died, or is nicer than that already
            if limits.niceness > os.getpriority(os.PRIO_PROCESS, self.pid):
                os.setpriority(os.PRIO_PROCESS, self.pid, limits.niceness)
            if limits.memory and hasattr(resource, "prlimit"):
                # `excess` is asked only once a second. This stops a runaway in between, and leaves
                # room for what libraries reserve and never touch.
                backstop = 2 * limits.memory + (256 << 20)
                resource.prlimit(self.pid, resource.RLIMIT_DATA, (backstop, backstop))

    def excess(self) -> str:
        if not (cap := self._limits.memory):
            return ""
        import psutil

        with contextlib.suppress(psutil.Error):
            if (used := psutil.Process(self.pid).memory_info().rss) > cap:
                return f"a searcher took {used >> 20} MiB, and its owner's cap is {cap >> 20} MiB"
        return ""

    def set_asleep(self, asleep: bool) -> None:
        self._signal(signal.SIGSTOP if asleep else signal.SIGCONT)

    def is_stopped(self) -> bool:
        if self._ending or not hasattr(os, "waitid"):
            return False
        try:
            state = os.waitid(os.P_PID, self.pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:  # it has died
            return False
        return state is not None

    def kill(self) -> None:
        self._signal(signal.SIGKILL)

    def _signal(self, number: int) -> None:
        if not self._ending:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def end(self) -> str:
        """Kills the process if it is alive, waits for it, and says how it ended."""
        if not self._ending:
            self._signal(signal.SIGKILL)
            os.close(self._lifeline)
            try:
                code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
            except ChildProcessError:  # the host program reaps its children itself
                code = 0
            self._ending = str(signal.strsignal(-code)) if code < 0 else f"exit status {code}"
        return self._ending
