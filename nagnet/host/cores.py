"""How many cores this process may use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil

OWN_GROUPS = "/proc/self/cgroup"
GROUPS = "/sys/fs/cgroup"


def allowed_cpus() -> set[int]:
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


def usable_cores() -> int:
    """Within the quota of its control group, and of each group above that."""
    return max(1, min([len(allowed_cpus()), *map(ceil, _quotas())]))


def _quotas() -> Iterator[float]:
    for folder in _group_folders():
        # Version 2, and then 1. No quota is `max` in one, and -1 in the other.
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(ValueError):
                words = " ".join(_text_of(os.path.join(folder, name)) for name in names).split()
                quota, period = map(int, words)
                if quota > 0 < period:
                    yield quota / period


def _group_folders() -> Iterator[str]:
    """A container may have its own group mounted as the top one, so folders may be missing."""
    for line in ["0::/", *_text_of(OWN_GROUPS).splitlines()]:
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        steps = [step for step in path.split("/") if step not in ("", "..")]
        for mount in {controllers, "cpu" if controllers else ""}:
            for depth in range(len(steps) + 1):
                yield os.path.join(GROUPS, mount, *steps[:depth])


def _text_of(path: str) -> str:
    with suppress(OSError), open(path, errors="replace") as file:
        return file.read()
    return ""
