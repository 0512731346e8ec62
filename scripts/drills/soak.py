"""One worker serves 500 runs, each cut short once it helps. Takes an auction of some seconds."""

import socket
import subprocess
import threading
import time
from contextlib import redirect_stderr
from io import StringIO
from pathlib import Path

import psutil

import nagnet
from drills.answers import require

RUNS, WARM_UP_RUNS = 500, 50
IDLE_SECONDS = 30
MOST_GROWTH = 1 << 20  # bytes; the allocator's own drift is less


def _idle_share(worker: psutil.Process) -> float:
    time.sleep(2)
    before = sum(worker.cpu_times()[:4])
    time.sleep(IDLE_SECONDS)
    return (sum(worker.cpu_times()[:4]) - before) / IDLE_SECONDS


def _serve_runs(count: int, path: Path, address: str, worker: psutil.Process) -> tuple[int, int]:
    """Returns the worker's memory and open files afterwards."""
    helped = threading.Event()

    def watch(progress: nagnet.Progress) -> None:
        if progress.searchers > 1:
            helped.set()

    for _ in range(count):
        helped.clear()
        with redirect_stderr(StringIO()):
            nagnet.solve("wdp", path, workers=1, listen=address, on_progress=watch, stop=helped)
        require(helped.is_set(), "a run ended with no help from the worker")
    time.sleep(2)
    require(not worker.children(), "searchers were left behind")
    return worker.memory_info().rss, min(_open_files(worker) for _ in range(5))


def _open_files(worker: psutil.Process) -> int:
    """Each call to the absent master opens a socket for a moment, so one look is not enough."""
    time.sleep(0.03)
    return worker.num_fds()


def drill(path: Path, folder: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    with subprocess.Popen(["nagnet", "worker", "--join", address, "--workers", "1", "-q"]) as child:
        try:
            worker = psutil.Process(child.pid)
            early, late = (_serve_runs(n, path, address, worker) for n in (WARM_UP_RUNS, RUNS))
            idle = _idle_share(worker)
        finally:
            child.terminate()
    print(f"idle: {idle:.2%} of a core")
    for runs, (memory, files) in ((WARM_UP_RUNS, early), (WARM_UP_RUNS + RUNS, late)):
        print(f"after {runs} runs: {memory / 1e6:.1f} MB, {files} open files")
    require(idle < 0.01, "the idle worker is too busy")
    require(late[0] - early[0] < MOST_GROWTH and late[1] <= early[1], "the worker grew")
