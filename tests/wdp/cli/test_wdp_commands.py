import csv
import json
import os
import re
import resource
import signal
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from auctions import cats_text, uniform_bids
from pages import Page
from processes import PATIENCE

from nagnet_wdp.cli import main

MARKUP, FORMULA = "<img src=x onerror=alert(1)>", '=HYPERLINK("x")'
ROWS = [
    ("bidder", "items", "price"),
    (MARKUP, "@A", 28),
    (FORMULA, "</i>B", 20),
    ("Three", "@A, </i>B", 32),
    ("Four", "@A", 14),
    ("Five", "</i>B", 12),
    ("Six", "C", 1),
    ("reserve", "C", 2),
]
SOLVE = ("solve", "--workers", "1", "--listen", "127.0.0.1:0", "-q")


@pytest.fixture
def bids(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with open("bids.csv", "w", newline="") as file:
        csv.writer(file).writerows(ROWS)
    return "bids.csv"


def start(*arguments, **keywords):
    command = [sys.executable, "-m", "nagnet_wdp", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, **pipes, **keywords)


def limited(kind, most):
    return lambda: resource.setrlimit(kind, (most, most))


def test_one_command_writes_every_form_and_names_stay_text(bids, capsys):
    outputs = [f"--output=result.{ending}" for ending in ("csv", "xlsx", "json")]
    assert main([*SOLVE, bids, "--payments", "core", "--report", "result.html", *outputs]) == 0
    assert "Revenue (core)  32.00" in capsys.readouterr().out

    result = json.loads(Path("result.json").read_text(), parse_float=Decimal)
    assert (result["payments"], result["revenue"]) == ({MARKUP: 17, FORMULA: 15}, 32)
    assert (result["solution"]["winners"], result["solution"]["unsold"]) == ([1, 2], {"C": 1})

    rows = list(csv.reader(Path("result.csv").read_text().splitlines()))
    assert rows[1:] == [
        [MARKUP, "1", "'@A", "28", "17.00", "optimal"],
        ["'" + FORMULA, "2", "</i>B", "20", "15.00", "optimal"],
    ]
    book = openpyxl.load_workbook("result.xlsx")
    name, paid = book["Winners"]["A3"], book["Winners"]["E3"]
    assert (name.value, name.data_type, paid.value, book["Unsold"]["A2"].value) == (
        FORMULA,
        "s",
        15,
        "C",
    )

    page = Page(Path("result.html").read_text())
    assert {MARKUP, FORMULA, "</i>B", "17.00", "Unsold"} <= set(page.texts)
    assert not {"img", "script", "svg"} & set(page.tags)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--output", "./bids.csv"], "overwrite"),
        (["--report", "soft.html"], "overwrite"),
        (["--output", "hard.csv"], "overwrite"),
        (["--output", "a.json", "--checkpoint", "a.json"], "overwrite"),
        (["--output", "absent/a.csv"], "no such folder"),
        (["--output", "a.pdf"], "must end in"),
        (["--payments", "vcg", "-o", "combine=maybe"], "one of no, yes"),
    ],
)
def test_a_bad_flag_is_refused_before_any_work(bids, flags, cause, capsys):
    before = Path(bids).read_bytes()
    os.symlink(bids, "soft.html")
    os.link(bids, "hard.csv")
    assert main([*SOLVE, bids, *flags]) == 2
    assert cause in capsys.readouterr().err
    assert main(["convert", bids, "hard.csv"]) == 2
    assert Path(bids).read_bytes() == before


def test_a_write_that_fails_leaves_the_old_file_and_still_prints_the_result(bids):
    Path("result.html").write_text("old")
    small_disk = limited(resource.RLIMIT_FSIZE, 3000)
    process = start(*SOLVE, bids, "--report", "result.html", preexec_fn=small_disk)
    out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, Path("result.html").read_text()) == (1, "old")
    assert "result.html: cannot write" in err
    assert "optimal" in out
    assert not list(Path().glob(".*.part"))


def test_ctrl_c_gives_the_winners_so_far_and_no_payments(tmp_path):
    (path := tmp_path / "hard.txt").write_text(cats_text(uniform_bids(0, 400, 2000)))
    process = start(*SOLVE[:-1], path, "--payments", "vcg", "--json")
    next(line for line in process.stderr if re.search(r" best \d", line))
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert (process.returncode, result["status"], result["payments"]) == (130, "interrupted", None)
    assert result["solution"]["winners"]


@pytest.mark.parametrize(
    "data",
    [f"goods {10**12}\nbids 1\n0 1 0 #".encode(), b"bidder,items,price" + b"\n" * 30_000_000],
    ids=["header", "lines"],
)
def test_what_is_past_the_limits_is_refused_under_a_memory_cap(data, tmp_path):
    (path := tmp_path / "huge").write_bytes(data)
    cap = limited(resource.RLIMIT_DATA, 200 << 20)
    process = start("convert", path, tmp_path / "out.json", preexec_fn=cap)
    assert "over the limit" in process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 2


TAMPERINGS = [
    ('"winners":[1,2]', '"winners":[1,2,4]', "2 units of '@A'"),
    ('"winners":[1,2]', '"winners":[1,2,6]', "under its reserve"),
    ('"winners":[1,2]', '"winners":[1,2,2]', "wins 2 times"),
    ('"winners":[1,2]', '"winners":[1,2,9]', "no bid 9"),
    ('"objective":48', '"objective":48.01', "come to 48"),
    ('"bound":48', '"bound":47', "is below"),
    ('"price":28', '"price":29', "as it was made"),
    ('{"C":1}', "{}", "unsold"),
    ('"revenue":26', '"revenue":27', "come to 26"),
    (":14,", ":29,", "not from 0 to 28"),
    ('"payments":{', '"payments":{"Six":0,', "wins nothing"),
    ('"payment_rule":"vcg"', '"payment_rule":"bid"', "not from 28 to 28"),
    ('"status":"optimal"', '"status":"time-limit"', "given as final"),
]


def test_verify_accepts_a_result_and_finds_each_tampering(bids, capsys):
    for flags in ([], ["--payments", "vcg"]):
        assert main([*SOLVE, bids, "--json", *flags]) == 0
        Path("result.json").write_text(text := capsys.readouterr().out, encoding="utf-16")
        assert main(["verify", bids, "result.json"]) == 0
        capsys.readouterr()
    for old, new, complaint in TAMPERINGS:
        Path("result.json").write_text(text.replace(old, new))
        assert main(["verify", bids, "result.json"]) == 1
        assert complaint in capsys.readouterr().out
    for broken in (text[:-9], "{}", text.replace(":48", ":1e99999"), text.replace(":48", ':"NaN"')):
        Path("result.json").write_text(broken)
        assert main(["verify", bids, "result.json"]) == 2


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("bidder,items,price\na,A,1\na,B,1", "only one of"),
        ("p edge 2 0\nn 1 1\nn 2 1", "cannot both"),
    ],
)
def test_verify_knows_exclusive_bids(text, complaint, file, tmp_path, capsys):
    (result := tmp_path / "r.json").write_text('{"objective": 2, "solution": {"winners": [1, 2]}}')
    assert main(["verify", str(file(text)), str(result)]) == 1
    assert complaint in capsys.readouterr().out


def test_a_refused_conversion_writes_nothing(bids, capsys):
    assert main(["convert", bids, "out.txt"]) == 2
    assert "cannot hold reserve prices" in capsys.readouterr().err
    assert not Path("out.txt").exists()
    assert main(["convert", bids, "out.xlsx"]) == 0
    assert main([*SOLVE, "out.xlsx"]) == 0
    assert FORMULA in capsys.readouterr().out
