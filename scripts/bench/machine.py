"""What the figures were measured on."""

import platform
import subprocess
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from bench.runs import PEER_MODULES
from nagnet.study.conduct import processor
from nagnet_wdp.kernels import kernel


def describe_machine(peers: Iterable[str]) -> str:
    loops = kernel.instruction_sets()[0] if kernel else "no"
    packages = [f"{PEER_MODULES[p]} {version(PEER_MODULES[p])}" for p in peers if p in PEER_MODULES]
    software = ", ".join([f"Python {platform.python_version()}", *packages])
    return f"{processor()}, {loops} kernels; {software}."


def commit() -> str:
    """The last that changed the product, so that writing one table does not outdate the next."""
    command = ["git", "log", "-1", "--format=%h", "--", "nagnet", "nagnet_wdp"]
    root = Path(__file__).parents[2]
    return (
        subprocess.run(command, cwd=root, capture_output=True, text=True).stdout.strip()
        or "unknown"
    )
