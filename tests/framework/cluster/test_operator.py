"""What a cluster tells the person who runs it."""

import os
from decimal import Decimal
from itertools import pairwise
from types import SimpleNamespace

import pytest
import toys
from gates import TOY, await_work, optimum
from processes import free_address, wait_until
from storms import simulated

from nagnet import Simulation
from nagnet.cli.figures import progress_line
from nagnet.cli.progress import OccasionalLines
from nagnet.cluster.run.state import RunProgress


def test_a_worker_has_one_name_everywhere_and_status_fits_80_columns(nagnet, gated):
    run = gated()
    worker = nagnet.worker(run.address)
    run.await_work(worker)
    name = worker.await_event("waiting for a master")["worker"]
    assert run.command.await_event("worker joined")["worker"] == name
    assert nagnet.status(run.address)["nodes"][1]["name"] == name
    table = nagnet.start("status", run.address)
    assert table.wait() == 0
    assert name[-6:] in table.out
    assert max(map(len, table.out.splitlines())) <= 80
    run.finish()


@pytest.mark.parametrize("digits", [1, 9, 18, 40])
def test_the_progress_line_fits_whatever_the_figures(digits):
    best = Decimal(10**digits) + Decimal("0.25")
    now = RunProgress(best, 2 * best, 1.0, 10**12, 86_400.0, 1024, 0.999)
    line = progress_line(now, 10**9, 79)
    assert len(line) <= 79
    assert "best" in line
    assert "100% closed" not in line


def test_a_count_is_shown_and_logged_as_a_count():
    count, logged = 10**20 + 1, []
    log = SimpleNamespace(line=lambda text, event, **fields: logged.append((text, fields["best"])))
    OccasionalLines(log).show(RunProgress(Decimal(count), None, None, 9, 5.0, 1, 0, is_count=True))
    [(text, best)] = logged
    assert ("count" in text, "best" in text, "bound" in text, best) == (True, False, False, count)


def test_the_share_closed_never_falls():
    shares, cluster = [], Simulation(6, node_cost=0.05, failures=0.5)
    simulated(toys.switches, cluster).run(TOY, lambda now: shares.append(now.closed), lambda: False)
    assert len(set(shares)) > 5
    assert all(before <= after for before, after in pairwise(shares))


def test_a_worker_says_why_it_cannot_reach_its_master(nagnet):
    assert "nothing listens" in nagnet.worker(free_address()).await_event("cannot join")["reason"]


def test_workers_load_while_the_root_does_and_the_run_says_that_it_is_loading(nagnet, tmp_path):
    (tmp_path / "input").write_bytes(TOY)
    for gate in ("loading", "closed"):
        (tmp_path / gate).touch()
    run = nagnet.run("toys:gated", tmp_path / "input", "-o", f"gate={tmp_path}", "--workers", 1)
    address = run.await_event("listening")["address"]
    worker = nagnet.worker(address)
    wait_until(lambda: len(list(tmp_path.glob("loads-*"))) == 2)
    assert nagnet.status(address)["run"]["loading"] is True
    run.await_event("loading the input")
    (tmp_path / "loading").unlink()
    (helper,) = await_work(tmp_path, worker.searchers)
    assert (tmp_path / f"loads-{helper}").exists()
    (tmp_path / "closed").unlink()
    assert run.result()["objective"] == optimum()


def test_a_run_says_that_its_workers_are_busy_with_another(nagnet, gated):
    first, address = gated(), free_address()
    worker = nagnet.worker(first.address, "--join", address)
    first.await_work(worker)
    second = gated(listen=address)
    name = second.command.await_event("worker busy with another run")["worker"]
    assert second.finish()["warnings"] == [f"no worker came: another run had the worker {name}"]
    assert first.finish()["warnings"] == []


def test_the_result_says_that_no_worker_came(gated):
    run = gated(listen=free_address())
    run.command.await_progress(lambda line: line["seconds"] > 3)
    (warning,) = run.finish()["warnings"]
    assert warning.startswith(f"no worker came: none joined {run.address}")


def test_the_result_says_why_a_worker_declined(nagnet, gated):
    run = gated()
    nagnet.start("worker", "--join", run.address, "--workers", 1, PYTHONPATH=os.devnull)
    run.command.await_event("worker cannot help")
    (warning,) = run.finish()["warnings"]
    assert "could not help" in warning
    assert "toys:gated" in warning
