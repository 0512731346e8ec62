import os
import random
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import toys
from gates import TOY, optimum
from processes import HELPERS, STORED, wait_until

from nagnet import Simulation, solve
from nagnet.cluster.settings import Settings
from nagnet.errors import UsageError
from nagnet.host.checkpoint import CheckpointFile

SLOW = Simulation(1, node_cost=0.05)


def cut_short(path, data=TOY, **keywords):
    result = solve("toys:switches", data, simulate=SLOW, time_limit=2, checkpoint=path, **keywords)
    assert result.status == "time-limit"
    return result


def saved(path, plugin="toys:switches"):
    return CheckpointFile(str(path), Settings(plugin=plugin), TOY).found


def test_a_search_in_instalments_does_no_work_twice(tmp_path):
    whole = solve("toys:switches", TOY, simulate=SLOW)
    limit, parts = whole.seconds / 4, []
    while not parts or parts[-1].status != "optimal":
        keywords = {"time_limit": limit, "checkpoint": tmp_path / "saved"}
        parts.append(solve("toys:switches", TOY, simulate=SLOW, **keywords))
    assert parts[-1].objective == optimum()
    assert 4 <= len(parts) <= 6
    assert sum(part.nodes for part in parts) < 1.2 * whole.nodes


@pytest.mark.parametrize("seed", range(6))
def test_any_number_of_searchers_goes_on_from_any_other(tmp_path, seed):
    rng, bounds = random.Random(seed), []
    for _ in range(200):
        result = solve(
            "toys:switches",
            TOY,
            simulate=Simulation(rng.choice((1, 2, 7)), node_cost=0.02),
            strategy=rng.choice(("auto", "nag", "partition")),
            time_limit=rng.uniform(0.3, 1) if bounds else 0.2,
            checkpoint=tmp_path / "saved",
        )
        bounds.append(result.bound)
        if result.status == "optimal":
            break
    assert result.objective == bounds[-1] == optimum()
    assert len(bounds) > 1
    assert bounds == sorted(bounds, reverse=True)


def test_a_finished_checkpoint_gives_its_answer_with_no_search(tmp_path):
    first, again = (solve("toys:switches", TOY, checkpoint=tmp_path / "saved") for _ in range(2))
    assert (again.status, again.solution, again.nodes) == ("optimal", first.solution, 0)


def test_a_root_killed_outright_goes_on_from_its_last_checkpoint(nagnet, file, tmp_path):
    path = tmp_path / "saved"
    command = ("toys:dawdling", file(TOY.decode()), "--checkpoint", path, "--workers", 2)
    run = nagnet.run(*command, DAWDLE="0.1")
    wait_until(lambda: path.exists() and saved(path, "toys:dawdling").nodes)
    run.process.kill()
    run.wait()
    result = nagnet.run(*command).result()
    assert (result["status"], result["objective"]) == ("optimal", optimum())
    assert result["resumed"]["nodes"] > 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_checkpoint(nagnet, file, tmp_path, stop):
    path = tmp_path / "saved"
    run = nagnet.run("toys:dawdling", file(TOY.decode()), "--checkpoint", path, DAWDLE="0.1")
    run.await_progress(lambda line: line["nodes_per_second"])
    run.signal_all(stop)
    assert run.result(status=130)["nodes"] == saved(path, "toys:dawdling").nodes > 0


def test_a_checkpoint_of_something_else_is_refused_and_left(tmp_path, monkeypatch):
    path = tmp_path / "saved"
    cut_short(path)
    before = path.read_bytes()
    for plugin, data, cause in (("toys:switches", b"2 9", "input"), ("toys:least", TOY, "plugin")):
        with pytest.raises(UsageError, match=f"saved: .* of another {cause}.* left as it is"):
            solve(plugin, data, checkpoint=path)
    monkeypatch.setattr(toys.switches, "options", {"a": ()})
    with pytest.raises(UsageError, match="no -o options"):
        solve("toys:switches", TOY, options={"a": 1}, checkpoint=path, simulate=1)
    assert path.read_bytes() == before


def test_a_checkpoint_of_another_version_of_the_plugin_is_refused(tmp_path, monkeypatch):
    cut_short(tmp_path / "saved")
    before = (tmp_path / "saved").read_bytes()
    monkeypatch.setattr(toys.switches, "version", "2", raising=False)
    with pytest.raises(UsageError, match=r"made by version '[0-9a-f]+'"):
        cut_short(tmp_path / "saved")
    assert (tmp_path / "saved").read_bytes() == before


def test_what_a_gap_closed_is_not_taken_as_proved(tmp_path):
    assert solve("toys:switches", TOY, gap=0.3, checkpoint=tmp_path / "c").status == "gap-limit"
    result = solve("toys:switches", TOY, checkpoint=tmp_path / "c")
    assert (result.status, result.objective) == ("optimal", solve("toys:switches", TOY).objective)
    assert "begins again" in result.warnings[0]


def test_any_damage_is_refused(tmp_path):
    path = tmp_path / "saved"
    cut_short(path)
    good = path.read_bytes()
    flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in range(len(good))]
    for damaged in [*flipped, *(good[:at] for at in range(len(good))), good + b"\n"]:
        path.write_bytes(damaged)
        with pytest.raises(UsageError, match=r"damaged|newer"):  # the format's digit is flipped too
            saved(path)
    path.write_bytes(good.replace(b"format 2", b"format 3"))
    with pytest.raises(UsageError, match="newer nagnet"):
        saved(path)


def test_a_checkpoint_of_format_1_still_opens(tmp_path):
    path = shutil.copy(STORED / "checkpoint-1", tmp_path)
    assert saved(path).nodes > 0
    result = solve("toys:switches", TOY, checkpoint=path)
    assert (result.status, result.objective) == ("optimal", optimum())


def test_a_disk_with_no_room_costs_a_warning_and_keeps_the_last_checkpoint(tmp_path, file):
    path = tmp_path / "saved"
    cut_short(path)
    before = path.read_bytes()
    run = [sys.executable, "-m", "nagnet", "run", "toys:switches", file(TOY.decode())]
    flags = ["--checkpoint", path, "--simulate", "1", "--node-cost", "0.05"]
    done = subprocess.run(
        ["sh", "-c", 'ulimit -f 0; exec "$@"', "sh", *run, *flags],
        capture_output=True,
        text=True,
        env={**os.environ, "PYTHONPATH": str(HELPERS)},
    )
    assert done.returncode == 0
    assert done.stderr.count("checkpoint not written") == 1
    assert "optimal" in done.stdout
    assert path.read_bytes() == before
    assert not list(Path(tmp_path).glob(".*"))
