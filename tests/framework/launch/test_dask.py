"""A real Dask scheduler and real Dask workers, on loopback."""

import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import psutil
import pytest
from gates import TOY, await_work, optimum
from processes import HELPERS, PATIENCE, free_address, is_alive, wait_until

from nagnet import Pool, solve

distributed = pytest.importorskip("distributed")
config = pytest.importorskip("dask.config")

IDLE_SECONDS = 0.3
_WORKER = """
import asyncio, sys, distributed
async def serve():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    async with distributed.Worker(sys.argv[1], nthreads=1, local_directory=".", **local) as worker:
        await worker.finished()
asyncio.run(serve())
"""


@pytest.fixture
def dask(tmp_path):
    """The client, and a way to add a worker."""
    workers = []

    def add_worker():
        command = [sys.executable, "-c", _WORKER, cluster.scheduler_address]
        workers.append(psutil.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return workers[-1]

    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        ExitStack() as last,
        distributed.LocalCluster(n_workers=0, scheduler_port=0, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client, add_worker
        for worker in workers:
            if worker.poll() is None:
                worker.kill()
            worker.wait()
        if has_closed(client):  # or Dask would spend half a minute calling its scheduler
            last.enter_context(config.set({"distributed.comm.timeouts.connect": 0.1}))


def has_closed(client):
    return client.cluster.scheduler.status.name == "closed"


def await_helpers(worker, gate):
    """Returns the nagnet processes that this Dask worker has."""

    def processes():
        return [process.pid for process in worker.children(recursive=True)]

    await_work(gate, processes)
    return processes()


def test_a_run_borrows_dask_workers_loses_one_and_takes_a_latecomer(dask, gated, tmp_path):
    client, add_worker = dask
    doomed = add_worker()
    client.wait_for_workers(1, PATIENCE)
    run = gated("--dask", client.scheduler.address)  # the workers lack the plugin, so it is sent
    orphans = await_helpers(doomed, run.gate)
    doomed.kill()
    wait_until(lambda: not any(map(is_alive, orphans)))
    late = add_worker()
    helpers = await_helpers(late, run.gate)
    assert run.finish()["workers"] > 1
    wait_until(lambda: not any(map(is_alive, helpers)))
    assert not client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.worker_plugins))[
        1:
    ]
    assert not list(tmp_path.rglob("*.key"))


def test_solve_takes_a_client(dask, tmp_path, monkeypatch):
    client, add_worker = dask
    worker = add_worker()
    monkeypatch.syspath_prepend(HELPERS)
    (tmp_path / "closed").touch()

    def open_gate():
        try:
            await_helpers(worker, tmp_path)
        finally:
            (tmp_path / "closed").unlink()

    threading.Thread(target=open_gate).start()
    result = solve("toys:gated", TOY, options={"gate": tmp_path}, workers=1, dask=client)
    assert (result.objective, result.workers) == (optimum(), 2)
    assert client.submit(abs, -1).result() == 1


def test_a_scheduler_that_is_not_there_is_named(monkeypatch):
    monkeypatch.setattr("nagnet.launch.dask.CONNECT_SECONDS", 0.2)
    with pytest.raises(ValueError, match="cannot reach the Dask scheduler at 127"):
        solve("toys:switches", TOY, dask=free_address())


def plugins_on(client):
    def names(dask_scheduler):
        return [*dask_scheduler.worker_plugins, *dask_scheduler.plugins]

    return [name for name in client.run_on_scheduler(names) if name.startswith("nagnet")]


def test_a_killed_root_leaves_nothing_on_the_scheduler(dask, gated):
    client, _ = dask
    run = gated("--dask", client.scheduler.address)
    assert plugins_on(client)
    run.command.process.kill()
    wait_until(lambda: not plugins_on(client))


def test_the_result_says_that_dask_had_no_workers(dask, gated):
    run = gated("--dask", dask[0].scheduler.address)
    run.command.await_progress(lambda line: line["seconds"] > 3)
    assert run.finish()["warnings"] == ["no worker came: Dask had none"]


def test_an_adaptive_cluster_brings_a_helper_and_keeps_it_for_the_run(gated, tmp_path):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        scheduler_port=0,
        processes=False,
        protocol="tcp",
        **local,
    ) as cluster:
        adaptive = cluster.adapt(minimum=0, maximum=2, interval="50ms", wait_count=2)
        run = gated("--dask", cluster.scheduler_address)
        await_helpers(psutil.Process(), run.gate)
        run.command.await_progress(lambda line: line["searchers"] == 2)
        assert [step["status"] for _, step in adaptive.log] == ["up"]
        assert run.finish()["workers"] == 2
        wait_until(lambda: not cluster.workers)


def close_when_idle(client):
    def set_timeout(dask_scheduler):
        dask_scheduler.idle_timeout = IDLE_SECONDS

    client.run_on_scheduler(set_timeout)


def test_a_cluster_is_not_idle_until_the_run_has_ended(dask, gated):
    client, _ = dask
    run = gated("--dask", client.scheduler.address)
    run.await_work(run.command)
    close_when_idle(client)
    time.sleep(4 * IDLE_SECONDS)
    assert not has_closed(client)
    assert not any("closed" in warning for warning in run.finish()["warnings"])
    wait_until(lambda: has_closed(client))


def test_an_open_pool_does_not_keep_a_cluster_from_closing(dask, monkeypatch):
    client, _ = dask
    monkeypatch.syspath_prepend(HELPERS)
    with Pool(workers=1, dask=client) as pool:
        assert solve("toys:switches", TOY, pool=pool).warnings == []
        close_when_idle(client)
        wait_until(lambda: has_closed(client))


def test_the_result_says_that_the_cluster_went_away(dask, gated):
    client, _ = dask
    address = client.scheduler.address
    run = gated("--dask", address)
    client.shutdown()
    warning = f"the Dask cluster at {address} closed or stopped answering during the run"
    assert warning in run.finish()["warnings"]
