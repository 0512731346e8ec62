"""`nagnet run` as its user meets it."""

import os
import pty
import select
import signal
import socket
import subprocess
import sys
from decimal import Decimal

import pytest
import toys
from auctions import brute_force, cats_text, highs, revenue_of, uniform_bids
from processes import PROJECT, wait_until

WDP = "nagnet_wdp:problem"
BUNDLED = PROJECT / "nagnet_wdp/data/spectrum.txt"


@pytest.fixture
def endless(file):
    """An auction that no run here finishes."""
    bids = uniform_bids(0, 300, 2500, size=4)
    return bids, file(cats_text(bids))


def test_the_bundled_auction_as_text(nagnet):
    rows = [line.split() for line in BUNDLED.read_text().splitlines() if line.endswith(" #")]
    best = brute_force([(Decimal(row[1]), list(map(int, row[2:-1]))) for row in rows])
    run = nagnet.start("run", "wdp", BUNDLED, "--listen", "127.0.0.1:0")
    assert run.wait() == 0
    assert run.out.startswith("Sale: the highest total wins.\n")
    assert run.out.split()[5:9] == ["Status", "optimal", "Revenue", f"{best:,}"]
    assert "Winning bid" in run.out


@pytest.mark.parametrize("strategy", ["auto", "nag", "partition"])
def test_three_searchers_agree_with_highs(nagnet, file, strategy):
    bids = uniform_bids(3, 50, 200)
    flags = ("--workers", 3, "--strategy", strategy, "-o", "bound=glpk")
    result = nagnet.run(WDP, file(cats_text(bids)), *flags).result()
    assert (result["status"], result["gap"], result["warnings"]) == ("optimal", 0, [])
    assert result["objective"] == result["bound"] == highs(bids)
    assert result["objective"] == revenue_of(bids, result["solution"]["winners"])
    assert result["nodes"] == sum(searcher["nodes"] for searcher in result["searchers"])
    assert set(result["episodes"]) == {"abort", "prune", "solve"}


def test_json_keeps_every_digit(nagnet, file):
    run = nagnet.run(WDP, file("goods 2\nbids 3\n7 123456789012345678.01 0 #\n8 1.01 1 #\n"))
    result = run.result()
    assert result["objective"] == Decimal("123456789012345679.02") <= result["bound"]
    assert ["3 bids" in result["warnings"][0], "tolerance" in result["warnings"][1]] == [True] * 2


def test_an_auction_with_no_bids_raises_nothing(nagnet, file):
    result = nagnet.run(WDP, file("goods 3\nbids 0\n")).result()
    assert (result["status"], result["objective"], result["gap"]) == ("optimal", 0, 0)
    assert result["solution"] == {"winners": []}


def test_minimising_and_infeasibility(nagnet, file):
    answers = {}
    for seed in range(60):
        best = toys.least.best_by_enumeration(toys.least.load(f"{seed} 4".encode(), {}))
        answers["infeasible" if best is None else "optimal"] = seed, best
    assert len(answers) == 2
    for status, (seed, best) in answers.items():
        result = nagnet.run("toys:least", file(f"{seed} 4")).result()
        assert (result["status"], result["objective"], result["bound"]) == (status, best, best)


def assert_honest(result, bids):
    assert result["objective"] == revenue_of(bids, result["solution"]["winners"])
    assert result["bound"] > result["objective"] > 0
    assert float(result["gap"]) == pytest.approx(float(result["bound"] / result["objective"] - 1))


def test_a_time_limit_gives_the_best_so_far(nagnet, endless):
    for limit in (2, 20):  # a busy machine may have found nothing by the first
        result = nagnet.run(WDP, endless[1], "--time-limit", limit).result()
        assert result["status"] == "time-limit"
        if result["gap"] is not None:
            break
    assert_honest(result, endless[0])


def test_a_gap_ends_the_run(nagnet, endless):
    result = nagnet.run(WDP, endless[1], "--gap", 0.4).result()
    assert result["status"] == "gap-limit"
    assert result["gap"] <= Decimal("0.4")
    assert_honest(result, endless[0])


def test_ctrl_c_gives_the_best_so_far(nagnet, endless):
    run = nagnet.run(WDP, endless[1])
    run.await_progress(lambda line: line["searchers"] and line["gap"])
    run.signal_all(signal.SIGINT)
    result = run.result(status=130)
    assert result["status"] == "interrupted"
    assert_honest(result, endless[0])


def test_a_terminal_shows_live_progress(endless):
    near, far = pty.openpty()
    command = [sys.executable, "-m", "nagnet", "run", WDP, endless[1], "--listen", "127.0.0.1:0"]
    shown = bytearray()

    def drawn_twice():
        if select.select([near], [], [], 0)[0]:
            shown.extend(os.read(near, 1 << 16))
        words = b"best", b"gap", b"searcher", b"closed"
        return all(shown.count(word) > 1 for word in words)

    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=far) as run:
        try:
            wait_until(drawn_twice)
        finally:
            run.send_signal(signal.SIGINT)
    os.close(near)
    os.close(far)
    assert run.returncode == 130
    lines = shown.replace(b"\x1b[J", b"").splitlines()
    assert max(len(line) for line in lines if b"closed" in line) < 80


@pytest.mark.parametrize(
    ("content", "arguments", "words"),
    [
        (None, [WDP], ["missing.txt", "No such file"]),
        ("", [WDP], ["input.txt", "empty"]),
        ("\0\1\2", [WDP], ["input.txt", "binary"]),
        ("goods 1\nbids 1\n0 5 0", [WDP], ["input.txt", "line 3", "cut off"]),
        ("goods 1\nbids 1\n0 NaN 0 #", [WDP], ["input.txt", "line 3", "finite"]),
        ("x", ["nowhere:problem"], ["unknown plugin", "nowhere"]),
        ("x", ["nagnet_wdp:nothing"], ["unknown plugin", "nothing"]),
        ("x", ["os:path"], ["not a plugin"]),
        ("x", ["auction"], ["unknown plugin", "wdp"]),
        ("x", [WDP, "-o", "colour=red"], ["unknown option", "colour"]),
        ("x", [WDP, "-o", "bound=magic"], ["magic", "glpk"]),
        ("x", [WDP, "-o", "bound"], ["KEY=VALUE"]),
        ("x", [WDP, "--workers", "0"], ["--workers"]),
        ("x", [WDP, "--gap", "nan"], ["--gap"]),
        ("x", [WDP, "--listen", "7000"], ["HOST:PORT"]),
        ("x", [WDP, "--frobnicate"], ["--frobnicate"]),
    ],
)
def test_bad_input_is_one_line_and_exit_2(nagnet, file, content, arguments, words):
    path = "missing.txt" if content is None else file(content)
    run = nagnet.start("run", arguments[0], path, "-q", "--listen", "127.0.0.1:0", *arguments[1:])
    assert (run.wait(), run.out) == (2, "")
    (line,) = run.err.splitlines()
    assert all(word in line for word in words)


def test_a_named_port_that_is_in_use_is_an_error(nagnet):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        run = nagnet.run(WDP, BUNDLED, listen=address)
        assert run.wait() == 2
    assert run.err == f"nagnet: cannot listen on {address}: the port is already in use\n"
