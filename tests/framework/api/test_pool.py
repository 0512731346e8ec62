import asyncio
import os
import signal
import threading
import time
from pathlib import Path

import psutil
import pytest
from processes import PATIENCE, free_address, wait_until

import nagnet
from nagnet import Description, Estimate, Problem


class WhoAmI(Problem):
    """Its one solution names the process that found it, after sleeping as long as it is told."""

    def load(self, data, options):
        if data == b"bad":
            raise nagnet.InputError("no good")
        return float(data)

    def root(self, instance):
        return instance

    def select(self, state):
        return []

    def apply(self, state, decision):
        raise AssertionError

    def estimate(self, state, incumbent):
        if state and "ASLEEP" in os.environ:
            Path(os.environ["ASLEEP"]).touch()
        time.sleep(state)
        return Estimate(1, os.getpid())

    def value(self, instance, solution):
        return 1

    def describe(self, instance, solution):
        return Description(solution)


who = WhoAmI()


def process_used(pool):
    return nagnet.solve(who, b"0", pool=pool).solution


def test_solves_share_a_process_and_leak_nothing():
    with nagnet.Pool(workers=1) as pool:
        first = process_used(pool)
        files = psutil.Process().num_fds()
        with pytest.raises(nagnet.InputError, match="no good"):
            nagnet.solve(who, b"bad", pool=pool)
        assert {process_used(pool) for _ in range(30)} == {first}
        assert psutil.Process().num_fds() <= files
        assert psutil.Process(first).num_fds() < 10
    assert not psutil.pid_exists(first)
    with pytest.raises(ValueError, match="closed"):
        process_used(pool)


def test_a_dead_or_stuck_searcher_is_replaced(tmp_path, monkeypatch):
    monkeypatch.setenv("ASLEEP", str(tmp_path / "asleep"))
    with nagnet.Pool(workers=1) as pool:
        os.kill(first := process_used(pool), signal.SIGKILL)
        assert (second := process_used(pool)) != first
        stop = threading.Event()

        def watch(progress):
            if (tmp_path / "asleep").exists():
                stop.set()

        stuck = nagnet.solve(who, b"1000", pool=pool, stop=stop, on_progress=watch)
        assert stuck.status == "interrupted"
        assert process_used(pool) != second
        assert not psutil.pid_exists(second)


def test_a_time_limit_ends_a_stuck_solve(tmp_path, monkeypatch):
    monkeypatch.setenv("ASLEEP", str(tmp_path / "asleep"))
    with nagnet.Pool(workers=1) as pool:
        for limit in (0.3, 20):  # on a busy machine the first may end before the plugin is called
            first = process_used(pool)
            assert nagnet.solve(who, b"1000", pool=pool, time_limit=limit).status == "time-limit"
            if (tmp_path / "asleep").exists():
                break
        assert process_used(pool) != first
        assert not psutil.pid_exists(first)


async def test_calls_take_turns_and_one_that_waits_can_be_stopped():
    with nagnet.Pool(workers=1) as pool:
        results = await asyncio.gather(*(nagnet.solve_async(who, b"0", pool=pool) for _ in "abc"))
        assert len({result.solution for result in results}) == 1
        began, stopped = asyncio.Event(), threading.Event()
        long = asyncio.create_task(
            nagnet.solve_async(who, b"1000", pool=pool, on_progress=lambda _: began.set())
        )
        await began.wait()
        stopped.set()
        waiting = await nagnet.solve_async(who, b"1000", pool=pool, stop=stopped)
        assert waiting.status == "interrupted"
        long.cancel()
        await asyncio.wait([long])


def test_a_worker_helps_one_solve_after_another(request):
    from auctions import cats_text, uniform_bids

    address, data = free_address(), cats_text(uniform_bids(0, 400, 2000)).encode()
    worker = request.getfixturevalue("nagnet").worker(address)
    with nagnet.Pool(workers=1, listen=address) as pool:
        for _ in range(2):
            helped = threading.Event()

            def watch(progress, helped=helped):
                if progress.searchers > 1:
                    helped.set()

            nagnet.solve("wdp", data, pool=pool, on_progress=watch, stop=helped, time_limit=50)
            assert helped.is_set()
    wait_until(lambda: not worker.searchers())


def test_a_pool_takes_no_other_helpers():
    with nagnet.Pool() as pool, pytest.raises(ValueError, match="leave out simulate"):
        nagnet.solve(who, b"0", pool=pool, simulate=2)


def test_map_solves_side_by_side_and_the_pool_keeps_the_processes():
    both_at_once = threading.Barrier(2)

    def solve_one(_):
        def meet(progress):
            return progress.improved and both_at_once.wait(PATIENCE)

        return nagnet.solve(who, b"0", pool=pool, on_progress=meet).solution

    with nagnet.Pool(workers=2) as pool:
        processes = set(pool.map(solve_one, range(6)))
        assert len(processes) == 2
        assert process_used(pool) in processes
        assert pool.map(lambda n: pool.map(str, range(n)), [1, 2]) == [["0"], ["0", "1"]]
    assert not any(map(psutil.pid_exists, processes))


def test_an_error_in_map_stops_the_other_solves():
    with nagnet.Pool(workers=2) as pool:
        with pytest.raises(nagnet.InputError, match="no good"):
            pool.map(lambda data: nagnet.solve(who, data, pool=pool), [b"3600", b"bad", b"3600"])
        assert process_used(pool)
