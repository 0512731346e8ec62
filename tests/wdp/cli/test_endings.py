"""A command ends at its time limit or at Ctrl-C, and one failed output takes no other with it."""

import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from processes import PATIENCE

import nagnet
from nagnet_wdp import Auction, problem
from nagnet_wdp.cli import main, outputs, reading
from nagnet_wdp.plugin import WinnerDetermination
from nagnet_wdp.results import letters

SOLVE = ("solve", "bids.csv", "--workers", "1", "--listen", "127.0.0.1:0", "-q")
TOTAL = "Total bid  60"


@pytest.fixture(autouse=True)
def bids(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"Bidder {n},Lot {n % 3},{n}\n" for n in range(1, 22))
    Path("bids.csv").write_text("bidder,items,price\n" + rows)


def run(*flags, program=("-m", "nagnet_wdp"), **keywords):
    keywords = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | keywords
    command = [sys.executable, *program, *SOLVE, *flags]
    ended = subprocess.run(command, text=True, timeout=PATIENCE, **keywords)
    assert "Traceback" not in ended.stderr
    return ended


def test_a_workbook_that_cannot_be_written_loses_nothing_else():
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024))

    ended = run("--output=award.xlsx", "--output=award.csv", preexec_fn=small_disk)
    assert (ended.returncode, TOTAL in ended.stdout) == (1, True)
    assert "award.xlsx: cannot write the file" in ended.stderr
    assert "Bidder 21" in Path("award.csv").read_text()
    assert not list(Path().glob("*.xlsx*"))


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is full")
@pytest.mark.parametrize("flags", [[], ["--output=award.json"]])
def test_a_full_standard_output_loses_no_file(flags):
    with open("/dev/full", "w") as full:
        ended = run(*flags, stdout=full)
    assert (ended.returncode, "cannot write to standard output" in ended.stderr) == (1, True)
    assert not flags or json.loads(Path("award.json").read_text())["objective"] == 60


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is full")
def test_a_full_log_or_a_closed_output_loses_nothing_else():
    Path("bids.csv").write_text("bidder,items,price,colour\nAnn,A,60,red\n")
    assert "warning" in run().stderr
    ended = run(preexec_fn=lambda: os.dup2(os.open("/dev/full", os.O_WRONLY), 2))
    assert (ended.returncode, "optimal" in ended.stdout) == (0, True)
    assert run("--output=award.csv", preexec_fn=lambda: os.close(1)).returncode == 0
    assert "Ann" in Path("award.csv").read_text()


def test_a_bundle_too_long_for_a_cell_goes_on_in_the_next():
    lots = [f"Warehouse {n} of the north" for n in range(3000)]
    Path("bids.csv").write_text(f'bidder,items,price\nAnn,"{", ".join(lots)}",5\n')
    assert main([*SOLVE, "--output=award.xlsx", "-o", "names=verbatim"]) == 0
    header, row = list(openpyxl.load_workbook("award.xlsx")["Winners"].values)[:2]
    parts = [cell for cell in row if "Warehouse" in str(cell)]
    assert (header[-1], len(parts)) == ("Continued", 3)
    assert sorted(" ".join(parts).split(", ")) == sorted(lots)


def test_ctrl_c_stops_the_letters_and_leaves_the_old_ones(monkeypatch, capsys):
    assert main([*SOLVE, "--letters=letters", "--without=Bidder 21"]) == 0
    old, made = {path: path.read_text() for path in Path("letters").iterdir()}, []

    def interrupted_at_the_third(self, bidder):
        if len(made) == 2:
            signal.raise_signal(signal.SIGINT)
        made.append(bidder)
        return "new"

    monkeypatch.setattr(letters._Letters, "to", interrupted_at_the_third)
    assert (main([*SOLVE, "--letters=letters"]), len(made)) == (130, 2)
    out, err = capsys.readouterr()
    assert (TOTAL in out, "no letter is written" in err) == (True, True)
    assert {path: path.read_text() for path in Path("letters").iterdir()} == old


INTERRUPTED_IN_AN_IMPORT = """
import os, signal, sys
from nagnet_wdp.cli import main

class Finder:
    left = int(os.environ["IMPORTS"])

    def find_spec(self, name, path, target=None):
        Finder.left -= 1
        if not Finder.left:
            os.kill(os.getpid(), signal.SIGINT)

sys.meta_path.insert(0, Finder())
sys.exit(main())
"""


@pytest.mark.parametrize("imports", [1, 20, 60, 110, 160])
def test_ctrl_c_during_an_import_gives_no_traceback(imports):
    env = os.environ | {"IMPORTS": str(imports)}
    ended = run("--report=award.html", program=("-c", INTERRUPTED_IN_AN_IMPORT), env=env)
    assert ended.returncode == 130


def test_an_output_that_overruns_the_limit_is_given_up(monkeypatch, capsys):
    render = outputs.render

    def endless_for_a_workbook(end, ending):
        while ending == ".xlsx":
            pass
        return render(end, ending)

    monkeypatch.setattr(outputs, "render", endless_for_a_workbook)
    monkeypatch.setattr("nagnet.cli.deadline.LEAST_GRACE_SECONDS", 0.2)
    assert main([*SOLVE, "--output=award.xlsx", "--output=award.csv", "--time-limit=1"]) == 1
    out, err = capsys.readouterr()
    assert "award.xlsx is not written: the time limit has passed" in err
    assert ("Status" in out, Path("award.csv").exists()) == (True, True)


def test_the_command_reads_its_bids_once(monkeypatch):
    calls, read = [], reading.bids_from
    monkeypatch.setattr(reading, "bids_from", lambda *given: calls.append(1) or read(*given))
    assert main([*SOLVE, "--report=award.html", "--explain", "--payments=vcg"]) == 0
    assert calls == [1]


class EndlessPresolve(WinnerDetermination):
    def root(self, instance):
        signal.pause()


@pytest.mark.parametrize(("reserve", "total"), [({"reserve": 9}, 9), ({}, None)])
def test_a_run_that_is_stopped_in_presolve_awards_no_bid_if_it_may(reserve, total):
    document = {"format": "nagnet-auction", "version": 2, "direction": "buy"}
    document["items"] = [{"name": "A", **reserve}]
    document["bids"] = [{"bidder": "Ann", "items": ["A"], "price": 5}]
    data = json.dumps(document).encode()
    with nagnet.Pool(1) as pool:
        assert nagnet.solve(problem, data, pool=pool).objective == 5  # the searcher has started
        result = nagnet.solve(EndlessPresolve(), data, pool=pool, time_limit=1)
    assert (result.status, result.objective) == ("time-limit", total)


class EndlessReading(WinnerDetermination):
    def load(self, data, options):
        signal.pause()


def test_so_does_an_auction_whose_searcher_has_not_read_the_bids(monkeypatch):
    monkeypatch.setattr("nagnet_wdp.incremental.pool.PLUGIN", EndlessReading())
    outcome = Auction.read("bids.csv").solve(explain=True, workers=1, time_limit=0.01, stats=True)
    assert (outcome.status, outcome.objective, outcome.winners) == ("time-limit", 0, [])


WITH_A_HANDLED_SIGNAL = """
import signal, sys
from nagnet_wdp.cli import main

signal.signal(signal.SIGUSR1, lambda *_: None)
sys.exit(main())
"""


@pytest.mark.parametrize("buffering", [[], ["-u"]])
def test_a_signal_does_not_cut_short_what_waits_for_a_full_pipe(buffering, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    bidders = [f"{'A long name ' * 10}{n}" for n in range(2000)]
    rows = "".join(f"{bidder},Lot,{n + 1}\n" for n, bidder in enumerate(bidders))
    Path("bids.csv").write_text("bidder,items,price\n" + rows)
    program = [sys.executable, *buffering, "-c", WITH_A_HANDLED_SIGNAL]
    command = [*program, *SOLVE, "--payments=bid", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:
        output = b""
        while chunk := process.stdout.read(4096):
            output += chunk
            if len(output) < 100_000:  # the rest is more than a pipe holds, so it still runs
                process.send_signal(signal.SIGUSR1)
    record = json.loads(output)["record"]
    assert sorted(bidder["name"] for bidder in record["bidders"]) == sorted(bidders)
