"""What was written against a release, or stored by one, works in every later one.

The files in `stored` were written by the first release or the second, and are never made again.
"""

import json
import shutil
import subprocess
import sys
from decimal import Decimal

import pytest
import reductions
import toys
from gates import TOY, optimum
from processes import STORED

import nagnet
from nagnet.delivery.signing import Signer
from nagnet.owner.rules import read_rules
from nagnet_wdp import problem
from nagnet_wdp.cli import main as auction_command
from nagnet_wdp.compat.reduction_1 import OVERRUN
from nagnet_wdp.solver import bounds

CHECKPOINTS = STORED / "checkpoints-1"
CASES = json.loads((CHECKPOINTS / "cases.json").read_text())
each_checkpoint = pytest.mark.parametrize("case", CASES, ids=lambda case: case["input"])


def resumer(case, tmp_path):
    source = CHECKPOINTS / case["input"]
    saved = shutil.copy(source.with_suffix(".checkpoint"), tmp_path)
    return lambda **keywords: nagnet.solve(
        "wdp", source, options=case["options"], **{"checkpoint": saved} | keywords
    )


def optimum_by_highs(source, tmp_path):
    import highspy

    assert auction_command(["convert", str(source), str(tmp_path / "model.lp")]) == 0
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(tmp_path / "model.lp"))
    solver.run()
    return Decimal(f"{solver.getObjectiveValue():.2f}")


def test_a_program_written_against_the_first_release_runs(tmp_path):
    program = [sys.executable, STORED / "program_1.py"]
    run = subprocess.run(program, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr


@each_checkpoint
def test_a_checkpoint_resumes_with_its_incumbent_and_its_closed_subtrees(case, tmp_path):
    resume, seen = resumer(case, tmp_path), []
    result = resume(simulate=1, on_progress=seen.append)
    assert (result.status, result.objective) == ("optimal", Decimal(case["optimum"]))
    assert json.loads(result.json)["resumed"]["nodes"] == case["nodes"]
    objectives = [now.objective for now in seen if now.objective is not None]
    assert min(objectives) >= Decimal(case["incumbent"]) < result.objective
    assert result.nodes < resume(simulate=1, checkpoint=None).nodes
    is_in_doubt = case["input"] in (
        "tableau.txt",
        "no-presolve.txt",
        "components.txt",
        "crowded.txt",
    )
    assert result.warnings == [OVERRUN] * is_in_doubt


@pytest.mark.parametrize("name", ["glpk.txt", "paper.txt", "units.csv"])
def test_the_stored_optima_are_those_of_highs(name, tmp_path):
    [case] = [case for case in CASES if case["input"] == name]
    assert optimum_by_highs(CHECKPOINTS / name, tmp_path) == Decimal(case["optimum"])


@each_checkpoint
def test_a_checkpoint_resumes_in_instalments_after_presolve_has_changed(
    case, tmp_path, monkeypatch
):
    monkeypatch.setattr("nagnet_wdp.solver.method.RULES", ("goods", "components"))
    resume = resumer(case, tmp_path)
    assert (first := resume(simulate=2, time_limit=0.001)).status == "time-limit"
    result = resume(simulate=3)
    assert (OVERRUN in result.warnings) == (OVERRUN in first.warnings)
    assert (result.status, result.objective) == ("optimal", Decimal(case["optimum"]))


@pytest.mark.parametrize("engine", ["tableau", "clique", "sparse", "glpk"])
@pytest.mark.parametrize("name", ["clique.txt", "glpk.txt", "units.csv"])
def test_any_engine_resumes_the_decisions_of_any_other(name, engine, tmp_path, monkeypatch):
    [case], choose = [case for case in CASES if case["input"] == name], bounds.choose
    monkeypatch.setattr(bounds, "choose", lambda model, name, **rest: choose(model, engine, **rest))
    result = resumer(case, tmp_path)(simulate=2, time_limit=0.3)
    assert result.objective <= Decimal(case["optimum"]) <= result.bound
    assert json.loads(result.json)["resumed"]["nodes"] == case["nodes"]


def test_a_checkpoint_resumes_on_real_searchers(tmp_path):
    result = resumer(CASES[0], tmp_path)(workers=2)
    assert (result.status, result.objective) == ("optimal", Decimal(CASES[0]["optimum"]))


def test_the_first_releases_reductions_can_be_made_again():
    stored = json.loads((STORED / "reductions-1.json").read_text())
    for name, text in reductions.inputs():
        tree = problem.root_from_model(problem.load(text.encode(), {}), b"").tree
        # The digest also has the bound of that release, which no decision depends on now.
        made = {reductions.digest(tree.reduction, bound) for bound in ("tableau", "clique", "glpk")}
        assert stored.pop(name) in made, name
    assert not stored


def test_a_loose_plugins_checkpoint_resumes_unless_its_file_has_changed(tmp_path, nagnet, file):
    plugin = shutil.copy(STORED / "loose_1.py", tmp_path)
    saved = shutil.copy(STORED / "loose-1.checkpoint", tmp_path)
    command = f"{plugin}:problem", file(TOY.decode()), "--checkpoint", saved
    result = nagnet.run(*command).result()
    assert (result["objective"], result["warnings"]) == (optimum(), [])
    assert result["resumed"]["nodes"] > 0
    shutil.copy(STORED / "loose-1.checkpoint", tmp_path)
    with open(plugin, "a") as source:
        source.write("# mended")
    assert nagnet.run(*command).wait() == 2


def test_an_examples_checkpoint_resumes(tmp_path):
    saved = shutil.copy(STORED / "tsp-1.checkpoint", tmp_path)
    result = nagnet.solve("tsp", STORED / "tsp-1.txt", checkpoint=saved, simulate=1)
    fresh = nagnet.solve("tsp", STORED / "tsp-1.txt", simulate=1)
    assert (result.status, result.objective, result.warnings) == ("optimal", fresh.objective, [])
    assert json.loads(result.json)["resumed"]["nodes"] == 12


def test_a_checkpoint_that_cannot_vouch_for_its_plugin_says_so(tmp_path):
    saved = shutil.copy(STORED / "checkpoint-1", tmp_path)
    result = nagnet.solve(toys.switches, TOY, checkpoint=saved, simulate=1)
    assert result.objective == optimum()
    assert "did not record all of the plugin's files" in result.warnings[0]


def test_a_result_verifies():
    assert (
        auction_command(["verify", str(STORED / "auction-1.json"), str(STORED / "result-1.json")])
        == 0
    )


def test_the_keys_and_a_workers_rules_open(nagnet, gated):
    rules = read_rules(str(STORED / "worker-1.toml"))
    assert (rules.cores, rules.niceness, rules.max_load) == (6, 15, 1.5)
    assert rules.trust == [Signer.read(str(STORED / "signer-1.key")).public]
    run = gated(NAGNET_KEY=str(STORED / "cluster-1.key"))
    run.await_work(nagnet.worker(run.address, NAGNET_KEY=str(STORED / "cluster-1.key")))
    assert run.finish()["workers"] == 2


def test_what_the_second_release_stored_of_a_file_of_doubles_still_opens(tmp_path, capsys):
    """It took each number as it is written. They now mean their shortest decimals."""
    source, result = STORED / "doubles-2.mps", STORED / "doubles-2.json"
    proof = ["--certificate", str(STORED / "doubles-2.certificate")]
    assert auction_command(["verify", str(source), str(result), *proof, "--solve"]) == 0
    assert "long numbers exactly" in capsys.readouterr().out

    saved = {"checkpoint": shutil.copy(STORED / "doubles-2.checkpoint", tmp_path), "simulate": 1}
    with pytest.raises(nagnet.UsageError, match="give -o numbers=exact"):
        nagnet.solve("wdp", source, **saved)
    with pytest.raises(nagnet.UsageError, match="made with no -o options"):
        nagnet.solve("wdp", source, options={"numbers": "exact", "places": "1"}, **saved)
    resumed = nagnet.solve("wdp", source, options={"numbers": "exact"}, **saved)
    assert json.loads(resumed.json)["resumed"]
    best = json.loads(result.read_text())["objective"]
    assert (resumed.status, resumed.objective) == ("optimal", best)


def test_the_second_release_counted_fallback_units_in_binary_digits(tmp_path, capsys):
    source, result = STORED / "fallback-2.json", STORED / "fallback-2.result.json"
    proof = ["--certificate", str(STORED / "fallback-2.certificate")]
    assert auction_command(["verify", str(source), str(result), *proof]) == 0
    assert "It proves each VCG payment" in capsys.readouterr().out
    best = optimum_by_highs(source, tmp_path)
    for name, count in (("fallback-2.checkpoint", None), ("fallback-2-best.checkpoint", 5)):
        saved = shutil.copy(STORED / name, tmp_path)
        resumed = nagnet.solve("wdp", source, checkpoint=saved, best=count, simulate=2)
        assert json.loads(resumed.json)["resumed"]["nodes"] > 0
        assert (resumed.status, resumed.objective) == ("optimal", best)
    fresh = nagnet.solve("wdp", source, best=5, simulate=1)
    assert [s.objective for s in resumed.solutions] == [s.objective for s in fresh.solutions]
