"""`nagnet study`, and the results file that it keeps."""

import csv
import io
import json
import shutil
import signal
from statistics import geometric_mean

import processes
import pytest
import toys
from processes import HELPERS, is_alive, wait_until

from nagnet import InputError, UsageError, solve
from nagnet.cli import main
from nagnet.host.cores import usable_cores
from nagnet.study.journal import Journal

STORED = processes.STORED / "study-1.csv"
INPUTS = {"small/a.txt": "1 6", "small/b.txt": "2 7", "=large/c.txt": "3 9", "=large/d.txt": "4 9"}
PNG = b"\x89PNG"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch, unaudited):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(HELPERS))
    monkeypatch.setenv("PYTHONHASHSEED", "0")
    for name, text in INPUTS.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)


@pytest.fixture
def study(capsys):
    def run(*flags, plugin="toys:switches", status=0):
        try:
            code = main(["study", plugin, *map(str, flags), "--results", "runs.csv"])
        except SystemExit as exit:
            code = exit.code
        out, err = capsys.readouterr()
        assert code == status, err
        return err if status else json.loads(out) if "--json" in flags else out

    return run


def rows(path="runs.csv"):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def stored_rows(path):
    with Journal(str(path)) as journal:
        return journal.rows


@pytest.mark.usefixtures("unaudited")
def test_every_combination_is_run_once_and_the_findings_follow_from_the_rows(study, tmp_path):
    flags = "small", "=large", "--simulate", "--searchers", "2,5", "--strategy", "nag,partition"
    flags += "--seeds", 2, "--reorderings", 3, "--json", "--plots", "plots"
    findings, runs = study(*flags), rows()
    keys = {(row["file"], row["searchers"], row["strategy"], row["seed"]) for row in runs}
    assert len(keys) == len(runs) == 4 * (1 + 2 * 2 * 2 + 3)
    assert {row["group"] for row in runs} == {"small", "'=large"}
    for name, text in INPUTS.items():
        best = toys.switches.best_by_enumeration(toys.switches.load(text.encode(), {}))
        found = {row["objective"] for row in runs if name.endswith(row["file"])}
        assert found == {"" if best is None else str(best)}

    serial = {row["file"]: float(row["seconds"]) for row in runs if row["strategy"] == "serial"}
    assert len(findings["speed_ups"]) == 8
    for speed in findings["speed_ups"]:
        key = speed["group"], str(speed["searchers"]), speed["strategy"]
        own = [r for r in runs if (r["group"].strip("'"), r["searchers"], r["strategy"]) == key]
        phi = geometric_mean(serial[row["file"]] / float(row["seconds"]) for row in own)
        assert (speed["n"], speed["phi"]["value"]) == (4, pytest.approx(phi))
    assert (findings["simulated"], len(findings["contests"])) == (True, 4)
    assert [len(spread["z_scores"]) for spread in findings["spreads"]] == [6, 6]
    for name in ("speed-up.png", "spread.png"):
        assert (tmp_path / "plots" / name).read_bytes().startswith(PNG)

    assert study(*flags) == findings
    assert rows() == runs


@pytest.mark.skipif(usable_cores() < 2, reason="it needs two cores")
def test_real_runs_do_not_stand_for_simulated_ones(study):
    assert "(real time" in study("small", "--strategy", "auto")
    assert "(simulated time" in study("small", "--strategy", "auto", "--simulate")
    assert [row["machine"] == "simulated" for row in rows()] == [False] * 4 + [True] * 4


def test_a_censored_run_is_made_again_under_a_longer_limit_only(study):
    flags = "=large/d.txt", "--simulate", "--strategy", "nag", "--json", "--time-limit"
    for limit in (0.002, 0.001):
        (speed,) = study(*flags, limit)["speed_ups"]
        assert (speed["n"], speed["censored"]["both"], len(rows())) == (0, 1, 2)
    assert study(*flags, 100)["speed_ups"][0]["n"] == 1
    assert study(*flags, 0.002)["speed_ups"][0]["n"] == 0
    assert [row["status"] == "time-limit" for row in rows()] == [True, True, False, False]


def test_a_changed_file_is_run_again_and_a_moved_one_is_not(study, tmp_path):
    flags = "--simulate", "--strategy", "nag"
    study("small", *flags)
    shutil.move("small", "moved")
    (tmp_path / "moved" / "b.txt").write_text("5 7")
    assert "moved" in study("moved", *flags)
    assert [row["file"] for row in rows()[4:]] == ["b.txt"] * 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_study_leaves_no_process_and_goes_on(nagnet, tmp_path, number):
    flags = tmp_path / "small", "--simulate", "--strategy", "nag", "--seeds", 5
    results = "--results", tmp_path / "runs.csv"
    command = nagnet.start("study", "toys:dawdling", *flags, *results, DAWDLE="0.005")
    wait_until(lambda: (tmp_path / "runs.csv").exists() and rows())
    children = command.searchers()
    command.process.send_signal(number)
    assert command.wait() == (-number if number == signal.SIGKILL else 130)
    wait_until(lambda: not any(map(is_alive, children)))
    assert "Traceback" not in command.err
    before = rows()
    assert len(before) < 12
    assert nagnet.start("study", "toys:dawdling", *flags, *results).wait() == 0
    assert (rows()[: len(before)], len(rows())) == (before, 12)


def test_runs_that_disagree_stop_the_study(study, tmp_path):
    study("small/a.txt", "--simulate", "--strategy", "nag")
    first, second = rows()
    text = (tmp_path / "runs.csv").read_text()
    right = f",{second['nodes']},{first['objective']},"
    (tmp_path / "runs.csv").write_text(f",{second['nodes']},999,".join(text.rsplit(right, 1)))
    assert "two runs disagree" in study("small/a.txt", "--simulate", status=1)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (f"small --searchers {usable_cores() + 1}", "give --simulate"),
        ("small --searchers 1", "nothing to compare"),
        ("small --strategy nag,race", "'race' is not one of"),
        ("small --strategy nag --nag-share 0.2", "goes with the strategy auto"),
        ("small -o colour=red", "colour"),
        ("absent.txt", "absent.txt"),
        ("-", "needs a file"),
        (".", "give ./*"),
        ("small --seed 3", "--seed 3 (see `nagnet study --help`)"),
        ("small --reorderings 1", "no spread"),
    ],
)
def test_a_mistake_is_named_before_any_run(study, tmp_path, flags, cause):
    assert cause in study(*flags.split(), status=2)
    assert not (tmp_path / "runs.csv").exists()


def test_a_bad_input_is_found_before_any_run(study, tmp_path):
    (tmp_path / "good.txt").write_text("goods 1\nbids 1\n0 5 0 #\n")
    (tmp_path / "bad.txt").write_text("goods 1\nbids 1\n0 five 0 #\n")
    assert "bad.txt: line 3" in study("good.txt", "bad.txt", "--simulate", plugin="wdp", status=2)
    assert not (tmp_path / "runs.csv").exists()
    assert "every file of a folder" in study(".", "--simulate", plugin="wdp", status=2)


def test_a_repeated_flag_adds_to_its_list(study):
    study("small/a.txt", "--simulate", "--strategy", "nag", "--searchers", 3, "--searchers", "4,5")
    assert sorted(row["searchers"] for row in rows()) == ["1", "3", "4", "5"]


def test_runs_are_made_again_when_a_module_of_the_plugin_changes(nagnet, tmp_path):
    (tmp_path / "mine.py").write_text("from part import problem")
    flags = tmp_path / "small/a.txt", "--simulate", "--strategy=nag", "--results"
    for comment, count in (("one", 2), ("one", 2), ("three", 4)):
        (tmp_path / "part.py").write_text(f"from toys import switches as problem  # {comment}")
        plugin = f"{tmp_path}/mine.py:problem"
        assert nagnet.start("study", plugin, *flags, tmp_path / "runs.csv").wait() == 0
        assert len(rows()) == count


def test_the_first_format_still_opens(tmp_path):
    serial, *_, last = stored_rows(shutil.copy(STORED, tmp_path))
    assert (serial.group, serial.strategy, serial.status) == ("=large", "serial", "optimal")
    assert (last.searchers, last.nag_share, last.time_limit) == (4, "0.25", 60)


def resaved(table, delimiter=",", ending="\n", encoding="utf-8", before=""):
    text = io.StringIO(before)
    text.seek(len(before))
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(table)
    return text.getvalue().encode(encoding)


def with_decimal_commas(table):
    return [[c.replace(".", ",") if c[:1].isdigit() else c for c in row] for row in table]


@pytest.mark.parametrize(
    "save",
    [
        lambda table: resaved(table, ending="\r\n", encoding="utf-8-sig"),
        lambda table: resaved(table, "\t", "\r\n", "utf-16"),
        lambda table: resaved(with_decimal_commas(table), ";", before="sep=;\n"),
        lambda table: resaved([[*row[::-1], "note"] for row in table]),
        lambda table: resaved([[name.upper() for name in table[0]], [], *table[1:], ["", ""]]),
        lambda table: resaved(table).rstrip(),
        lambda table: resaved([*table, table[1]])[:-9],
    ],
)
def test_results_open_and_grow_after_a_spreadsheet_or_a_crash(tmp_path, save):
    clean = stored_rows(shutil.copy(STORED, tmp_path))
    (tmp_path / "runs.csv").write_bytes(save(list(csv.reader(STORED.read_text().splitlines()))))
    with Journal("runs.csv") as journal:
        assert journal.rows == clean
        journal.append(clean[0])
    assert stored_rows("runs.csv") == [*clean, clean[0]]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        (",1\n", ",2\n", 2, "newer nagnet"),
        ("optimal", "best", 2, "status cannot be 'best'"),
        (",seconds,", ",time,", 1, "no column seconds"),
        (",simulated,1\n", "\n", 2, "lacks some of its cells"),
    ],
)
def test_other_results_are_refused_and_left_alone(tmp_path, old, new, line, cause):
    text = STORED.read_text().replace(old, new, 1)
    (tmp_path / "runs.csv").write_text(text)
    with pytest.raises(InputError, match=cause) as caught:
        Journal("runs.csv")
    assert (caught.value.source, caught.value.line) == ("runs.csv", line)
    assert (tmp_path / "runs.csv").read_text() == text


def test_two_studies_cannot_share_a_results_file():
    with Journal("runs.csv"), pytest.raises(UsageError, match="another study"):
        Journal("runs.csv")


def test_reordering_changes_the_search_and_not_the_answer():
    plain, *others = (
        solve(toys.switches, b"3 9", simulate=1, seed=seed, reorder=seed > 1) for seed in range(6)
    )
    assert {result.objective for result in others} == {plain.objective}
    assert others[0].nodes == plain.nodes
    assert len({result.nodes for result in others}) == len(others)


def test_the_nag_share_sets_how_much_of_the_search_is_done_twice():
    none, most = (solve(toys.switches, b"3 13", simulate=2, nag_share=share) for share in (0, 1))
    assert none.objective == most.objective
    assert none.episodes["abort"] < most.episodes["abort"]
    with pytest.raises(UsageError, match="auto"):
        solve(toys.switches, b"3 9", strategy="nag", nag_share=0.5)
