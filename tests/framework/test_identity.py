"""Searchers and checkpoints work together only if their code and their model are the same."""

import json
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from decimal import Decimal

import msgspec
import pytest
import toys
from auctions import cats_text, mixed_bids, uniform_bids
from gates import TOY, await_work, optimum
from processes import HELPERS, STORED, wait_until

import nagnet
from nagnet import InputError, Simulation, UsageError
from nagnet.api.code_digest import digest_of_plugin
from nagnet.sources import code_of
from nagnet_wdp import problem as auctions

MAIN = "from toys import {toy} as problem\n"
LAYOUTS = {
    "a file beside it": ("{folder}/main.py", {"main.py": MAIN + "import core", "core.py": ""}),
    "an import within a function": (
        "{folder}/main.py",
        {"main.py": MAIN + "def later():\n    from core import bound", "core.py": ""},
    ),
    "an import by a computed name": (
        "{folder}/main.py",
        {"main.py": MAIN + "def later(end):\n    __import__('co' + end)", "core.py": ""},
    ),
    "a module": ("main", {"main.py": MAIN + "import via", "via.py": "import core", "core.py": ""}),
    "a package": ("main", {"main/__init__.py": MAIN, "main/deep/core.py": ""}),
    "a package's data": ("main", {"main/__init__.py": MAIN, "main/core.txt": ""}),
}
each_layout = pytest.mark.parametrize("layout", LAYOUTS)


def write_plugin(folder, layout, toy, core="SLACK = 0\n", newline="\n"):
    name, files = LAYOUTS[layout]
    for file, text in files.items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_text(text.format(toy=toy) or core, newline=newline)
    return name.format(folder=folder) + ":problem", {"PYTHONPATH": f"{folder}{os.pathsep}{HELPERS}"}


@each_layout
def test_a_worker_with_other_code_does_not_help(nagnet, tmp_path, file, layout):
    (tmp_path / "closed").touch()
    plugin, env = write_plugin(tmp_path / "master", layout, "gated")
    run = nagnet.run(plugin, file(TOY.decode()), "-o", f"gate={tmp_path}", "--workers", 1, **env)
    address = run.await_event("listening")["address"]
    plugin, env = write_plugin(tmp_path / "older", layout, "gated", core="SLACK = -9\n")
    nagnet.worker(address, "--allow", plugin, **env)
    plugin, env = write_plugin(tmp_path / "same", layout, "gated", newline="\r\n")
    (tmp_path / "same" / "unrelated.py").touch()
    same = nagnet.worker(address, "--allow", plugin, **env)
    assert "version" in run.await_event("worker cannot help")["reason"]
    await_work(tmp_path, same.searchers)
    (tmp_path / "closed").unlink()
    result = run.result()
    assert (result["objective"], result["workers"]) == (optimum(), 2)


@each_layout
def test_a_checkpoint_of_other_code_is_refused(nagnet, tmp_path, file, layout):
    plugin, env = write_plugin(tmp_path / "code", layout, "switches")
    saved = next(tmp_path.rglob("core.*")).with_name("saved")  # which must not count as code
    slow = "--simulate", 1, "--node-cost", 0.05, "--time-limit", 1
    command = plugin, file(TOY.decode()), "--checkpoint", saved, "-q"
    assert nagnet.run(*command, *slow, **env).result()["status"] == "time-limit"
    before = saved.read_bytes()
    write_plugin(tmp_path / "code", layout, "switches", core="SLACK = 10\n")
    refused = nagnet.run(*command, **env)
    assert (refused.wait(), saved.read_bytes()) == (2, before)
    [line] = refused.err.splitlines()
    assert "made by version" in line
    write_plugin(tmp_path / "code", layout, "switches")
    assert nagnet.run(*command, **env).result()["resumed"]["nodes"] > 0


def test_a_file_that_is_imported_late_is_delivered_too(nagnet, tmp_path, file):
    (tmp_path / "closed").touch()
    signer = nagnet.start("key", "signer")
    assert signer.wait() == 0
    plugin, _ = write_plugin(tmp_path / "master", "an import within a function", "gated")
    run = nagnet.run(plugin, file(TOY.decode()), "-o", f"gate={tmp_path}", "--workers", 1)
    worker = nagnet.worker(run.await_event("listening")["address"], "--trust", signer.out.strip())
    await_work(tmp_path, worker.searchers)
    assert list((tmp_path / "cache").rglob("core.py"))


def test_an_installed_plugins_code_is_its_own_distributions(tmp_path):
    folder = tmp_path / "site-packages"
    (folder / "own-1.dist-info").mkdir(parents=True)
    (folder / "own-1.dist-info" / "RECORD").write_text("core.py,,\nmain.py,,\n")
    for name in ("main", "core", "library"):
        (folder / f"{name}.py").write_text("import core, library, os")
    assert code_of(str(folder / "main.py")) == [str(folder / "core.py"), str(folder / "main.py")]


def test_a_pools_searcher_does_not_pass_for_code_that_it_has_not_read(tmp_path):
    plugin, _ = write_plugin(tmp_path, "a file beside it", "switches")
    with nagnet.Pool(workers=1) as pool:
        nagnet.solve(plugin, TOY, pool=pool)
        write_plugin(tmp_path, "a file beside it", "switches", core="SLACK = 10\n")
        nagnet.solve(plugin, TOY, pool=pool, checkpoint=tmp_path / "saved")
    with pytest.raises(UsageError, match="imported as"):
        nagnet.solve(plugin, TOY, checkpoint=tmp_path / "saved")


SCRIPT = """
import time, nagnet, toys, core
SLACK, DEFAULT, BEGAN = {slack}, {default}, time.time()
TABLE = [(SLACK, {item})]
def slack(extra=DEFAULT):
    return TABLE, core.MORE + {body}, time.time() - BEGAN
def held():
    return {held}
class Own(toys.Switches):
    def estimate(self, state, incumbent):
        slack()
        return super().estimate(state, incumbent)
problem = Own()
problem.bound = held
nagnet.solve(problem, b"1 5", checkpoint="saved", time_limit=6{limit}, simulate=1)
"""


def test_a_scripts_checkpoint_minds_the_plugins_code_and_not_the_rest(tmp_path):
    def refusal(**changes):
        values = defaultdict(int, changes)
        (tmp_path / "script.py").write_text(SCRIPT.format_map(values))
        (tmp_path / "core.py").write_text(f"MORE = {values['core']}")
        env = os.environ | {"PYTHONPATH": str(HELPERS)}
        command = [sys.executable, "-B", "script.py"]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True).stderr

    assert refusal() == refusal(limit=1) == ""
    for change in ("slack", "default", "item", "body", "held", "core"):
        assert "made by version" in refusal(**{change: 1}), change


def test_a_version_that_is_inherited_from_another_package_does_not_hide_a_change(
    nagnet, tmp_path, file
):
    text = (
        "from nagnet_wdp import problem as p\nclass Own(type(p)):\n    slack = {}\nproblem = Own()"
    )
    command = "own:problem", file("goods 1\nbids 1\n0 5 0 #"), "--checkpoint", tmp_path / "saved"
    for slack, status in ((0, 0), (0, 0), (10, 2)):
        (tmp_path / "own.py").write_text(text.format(slack))
        assert nagnet.run(*command, PYTHONPATH=str(tmp_path)).wait() == status


def test_a_package_may_write_in_its_own_folder_as_it_runs(tmp_path, monkeypatch):
    (tmp_path / "writer").mkdir()
    (tmp_path / "writer/__init__.py").write_text(
        "import toys\n"
        "class Own(toys.Switches):\n"
        "    def load(self, data, options):\n"
        "        with open(__file__.replace('__init__.py', 'notes.txt'), 'a') as notes:\n"
        "            notes.write('loaded')\n"
        "        return super().load(data, options)\n"
        "problem = Own()\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert nagnet.solve("writer:problem", TOY, simulate=2, workers=2).objective == optimum()


def test_a_pool_resumes_a_plugin_that_imports_by_a_computed_name(tmp_path):
    plugin, _ = write_plugin(tmp_path, "an import by a computed name", "switches")
    with open(tmp_path / "main.py", "a") as main:
        main.write("\nproblem.warnings = lambda instance: later('re') or ()")
    with nagnet.Pool(workers=1) as pool:
        nodes = [
            nagnet.solve(plugin, TOY, pool=pool, checkpoint=tmp_path / "c").nodes for _ in "ab"
        ]
    assert nodes[0] > nodes[1] == 0


def test_a_plugin_with_no_way_back_to_a_saved_model_refuses_its_checkpoint(tmp_path, monkeypatch):
    def run(model):
        monkeypatch.setattr(toys.switches, "decision_model", lambda root: model, raising=False)
        slow = Simulation(1, node_cost=0.05)
        return nagnet.solve("toys:switches", TOY, simulate=slow, time_limit=1, checkpoint=saved)

    saved = tmp_path / "saved"
    assert run(b"one").nodes + run(b"one").nodes
    before = saved.read_bytes()
    with pytest.raises(UsageError, match=r"another model.*left as it is"):
        run(b"two")
    assert saved.read_bytes() == before


def test_searchers_of_one_machine_that_disagree_end_the_run(monkeypatch):
    models = iter(range(9))
    monkeypatch.setattr(toys.switches, "decision_model", lambda root: b"%d" % next(models))
    with pytest.raises(nagnet.RunError, match="differs from one searcher to another"):
        nagnet.solve("toys:switches", TOY, simulate=2, workers=2)


def other_presolve(folder):
    """The environment of a nagnet that lacks one rule."""
    folder.mkdir()
    text = "import nagnet_wdp.solver.method as method\nmethod.RULES = ('goods', 'dominance')\n"
    (folder / "sitecustomize.py").write_text(text)
    return {"PYTHONPATH": str(folder)}


def test_a_worker_with_another_presolve_does_not_help(nagnet, tmp_path, file):
    bids = uniform_bids(0, 300, 2500, size=4) + mixed_bids(1, 300, 300)
    run = nagnet.run("wdp", file(cats_text(bids)), "--workers", 1)
    nagnet.worker(run.await_event("listening")["address"], **other_presolve(tmp_path / "other"))
    reason = run.await_event("worker cannot help")["reason"]
    assert "another model" in reason
    assert "\n" not in reason


def test_a_worker_gets_the_model_of_a_resumed_checkpoint(nagnet, tmp_path, file):
    bids = uniform_bids(0, 300, 2500, size=4) + mixed_bids(1, 300, 300)
    command = "wdp", file(cats_text(bids)), "--checkpoint", tmp_path / "saved"
    nagnet.run(*command, "--simulate", 1, "--time-limit", 0.05).result()
    run = nagnet.run(*command, "--workers", 1)
    address = run.await_event("listening")["address"]
    nagnet.worker(address, **other_presolve(tmp_path / "other"))
    wait_until(lambda: any(node["nodes"] for node in nagnet.status(address)["nodes"][1:]))


@pytest.mark.parametrize("name", ["tableau.txt", "components.txt", "units.csv", "crowded.txt"])
def test_a_checkpoint_outlives_a_change_of_presolve_and_of_bound(tmp_path, monkeypatch, name):
    source, slow = shutil.copy(STORED / "checkpoints-1" / name, tmp_path), 0.15
    options = {"bound": "glpk"} if name == "units.csv" else {}  # or it is over at once
    best = nagnet.solve("wdp", source, simulate=1, options=options)
    with monkeypatch.context() as patch:  # so that a short search reports what it has closed
        patch.setattr("nagnet.cluster.searchers.driver.TICK_SECONDS", best.seconds / 100)
        keywords = {"simulate": 1, "checkpoint": tmp_path / "saved", "options": options}
        first = nagnet.solve("wdp", source, time_limit=slow * best.seconds, **keywords)
    assert first.status == "time-limit"
    monkeypatch.setattr("nagnet_wdp.solver.method.RULES", ("goods",))
    monkeypatch.setattr("nagnet_wdp.solver.bounds.CLIQUE_DENSITY", 2)
    result = nagnet.solve("wdp", source, **keywords)
    assert (result.status, result.objective) == ("optimal", best.objective)
    assert json.loads(result.json)["resumed"]["nodes"] == first.nodes > 0


def test_a_model_is_refused_if_the_input_is_now_read_otherwise():
    def instance(bids):
        return auctions.load(cats_text([(Decimal(p), goods) for p, goods in bids]).encode(), {})

    triangle = [(5, [0, 1]), (6, [1, 2]), (7, [0, 2])]
    model = auctions.decision_model(auctions.root(instance(triangle)))
    renumbered = [(5, [2, 0]), (6, [0, 1]), (7, [1, 2])]
    assert auctions.decision_model(auctions.root_from_model(instance(renumbered), model)) == model
    for last in ((8, [0, 2]), (7, [0, 3])):
        with pytest.raises(InputError, match="read as another auction"):
            auctions.root_from_model(instance([*triangle[:2], last]), model)


@pytest.mark.parametrize("name", ["paper.txt", "units.csv"])
def test_a_damaged_model_never_reaches_the_kernels_out_of_range(name):
    instance = auctions.load((STORED / "checkpoints-1" / name).read_bytes(), {})
    model, refused = auctions.decision_model(auctions.root(instance)), 0
    for at in range(0, len(model), 7):
        damaged = model[:at] + bytes([model[at] ^ 0x90]) + model[at + 1 :]
        try:
            auctions.estimate(auctions.root_from_model(instance, damaged), None)
        except InputError:
            refused += 1
    assert refused > len(model) / 7 / 2
    newer = msgspec.msgpack.encode({"format": 99})
    with pytest.raises(InputError, match="newer nagnet"):
        auctions.root_from_model(instance, newer)


def test_a_script_is_not_known_by_the_files_that_came_with_nagnet(monkeypatch):
    hashed = []
    monkeypatch.setattr("nagnet.api.code_digest.files_of", lambda home: hashed.append(home) or [])
    digest_of_plugin([auctions, toys.switches])
    assert hashed == [toys.__file__]
