"""How fast this machine is, and how much of it other programs use."""

from collections.abc import Collection
from contextlib import suppress
from functools import cache
from math import exp
from time import monotonic, thread_time

from nagnet.host.cores import allowed_cpus

STEPS = 20_000
NOMINAL_SECONDS = 0.0012  # for those steps, at a speed of 1
LOAD_MEMORY_SECONDS = 10.0


@cache
def measure_speed() -> float:
    """The best of a few tries in processor time, which a busy moment does not spoil."""
    times = []
    for _ in range(7):
        start, total = thread_time(), 0
        for step in range(STEPS):
            total += step * step % 7
        times.append(thread_time() - start)
    return NOMINAL_SECONDS / max(min(times), 1e-6)


class LoadGauge:
    """Counts busy cores, less the searchers'. The system's load average cannot leave them out.

    Only the CPUs that this process may run on count. Under a quota of fewer `cores` than those,
    other programs take from it only once they have filled the rest.
    """

    def __init__(self, cores: int) -> None:
        self._cpus = allowed_cpus()
        self._spare = max(0, len(self._cpus) - cores)
        self._last: tuple[float, float, dict[int, float]] | None = None
        self._load = 0.0

    def read(self, searchers: Collection[int]) -> float:
        import psutil  # a short run never gets this far

        times, now, own = psutil.cpu_times(percpu=True), monotonic(), {}
        # Some containers list only their own CPUs, numbered afresh.
        allowed = [times[cpu] for cpu in self._cpus] if max(self._cpus) < len(times) else times
        busy = sum(cpu.user + cpu.nice + cpu.system for cpu in allowed)
        for pid in searchers:
            with suppress(psutil.Error):
                own[pid] = sum(psutil.Process(pid).cpu_times()[:2])
        if self._last:
            then, busy_then, own_then = self._last
            if now > then and own_then.keys() <= own.keys():  # else some of ours cannot be counted
                others = busy - busy_then - (sum(own.values()) - sum(own_then.values()))
                weight = 1 - exp((then - now) / LOAD_MEMORY_SECONDS)
                self._load += weight * (others / (now - then) - self._load)
        self._last = now, busy, own
        return max(0.0, self._load - self._spare)
