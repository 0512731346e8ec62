"""The other files that this field passes round, and damage to each of the newer readers."""

import gzip
import itertools
import json
import os
import random
import resource
import subprocess
import sys
from collections import Counter
from decimal import Decimal

import pytest
from auctions import SHARED, needs_shared, solve_text
from damage import mutated, mutated_part
from ruled import Enumeration, random_document
from spreadsheets import Written
from workbooks import spreadsheet_archive

import nagnet
from nagnet import InputError
from nagnet_wdp import Auction, problem
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.export import WRITERS, Losses
from nagnet_wdp.results.inspection import inspection_text

MUTATIONS = int(os.environ.get("MUTATIONS", "80"))
PATH = "p edge 3 2\nn 1 5\nn 2 7\nn 3 4\ne 1 2\ne 2 3\n"
SATS = '[{"bidder": 0, "bids": [{"licenses": [0, 1], "value": "8.5"},\n'
SATS += '{"licenses": [2], "value": 3}]},\n'
SATS += '{"bidder": 1, "bids": [{"licenses": [2], "value": "0.5"}]}]'
LP = "\\ note\nMaximize obj: 5 a + 4.5 b\n + 4.5 c\nst\n one: a + b <= 1\n 0.5 a + .5 c =< 0.5\n"
LP += "Bounds\n 0 <= c <= 1\nBinaries a b\nGeneral\n c\nEnd\n"
MPS = """NAME x
OBJSENSE
    MAX
ROWS
 N obj
 L one
COLUMNS
 m 'MARKER' 'INTORG'
 a obj 9 one 2
 b obj 4 one 1
 m 'MARKER' 'INTEND'
RHS
 r one 2
BOUNDS
 UP bound a 1
 BV bound b
ENDATA
"""
TEXTS = {
    "sats": SATS,
    "count line": "2 3 #\n0 4 0 2 #\n1 5 1 #\n2 3 1 2 #\n",
    "named lines": "Ann 4 A\nAnn 6 B\nBo 5 B\n",
    "headed lines": "bidder price goods\n1 4 0\n1 6 1\n2 5 1\n",
    "lp": LP,
    "covering lp": "min\n 4 a + 5 b + 10 c\nsubject to\n a + c >= 1\n b + c >= 1\nbin\n a b c\nend",
    "mps": MPS,
}


@pytest.mark.parametrize("name", TEXTS)
def test_each_is_read_plain_or_packed(name):
    assert solve_text(TEXTS[name]).objective == 9
    assert solve_text(gzip.compress(TEXTS[name].replace("\n", "\r\n").encode())).objective == 9


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (LP.replace("Binaries a b", "Binaries a"), 2, "'b' is a continuous variable"),
        (LP.replace("a + b <= 1", "a + b"), 6, "expected a sense"),
        (LP.replace("5 a +", "5 a + 3 * +"), 2, "expected a name"),
        (MPS.replace("ENDATA\n", ""), 16, "cut off"),
        (MPS.replace("RHS", "SOS"), 12, "no section 'SOS'"),
        (MPS.replace("4 one", "4 two"), 10, "no row 'two'"),
        (SATS.replace('"licenses": [2], "value": "0', '"quantities": [], "value": "0'), 3, "XOR-Q"),
        ("4 2\n1 4 1\n1 6 2\n2 5 2\n", 1, "-o format=bidder-price-goods"),
        ("c maximum independent set\n" + PATH, 1, "-o edges=conflict"),
    ],
    ids=itertools.count(),
)
def test_a_bad_or_doubtful_file_names_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read_bids(text.encode(), {})
    assert raised.value.line == line


@pytest.mark.parametrize("name", ["lp", "mps"])
def test_what_convert_writes_is_read_back(name):
    for seed in range(60):
        truth = Enumeration(document := random_document(seed)[0])
        data = WRITERS[name](read_bids(json.dumps(document).encode(), {}), Losses())
        result, best = nagnet.solve(problem, data, simulate=1), truth.best_worth()
        assert result.objective == (None if best is None else truth.sign * best), seed


def test_edges_mean_conflict_by_the_option_or_by_the_name(tmp_path):
    (path := tmp_path / "path.mis").write_text(PATH)
    assert (solve_text(PATH).objective, solve_text(PATH, edges="conflict").objective) == (12, 9)
    assert nagnet.solve(problem, path, simulate=1).objective == 9
    assert nagnet.solve(problem, path, options={"edges": "compatible"}, simulate=1).objective == 12
    assert "cannot both win" in repr(Auction.read(path).solve("vcg", simulate=1))


@needs_shared
def test_a_published_file_with_a_bare_count_line():
    data = (SHARED / "public" / "matching_40.txt").read_bytes()
    assert (read_bids(data, {}).warnings, solve_text(data).objective) == ([], Decimal("129.68875"))


def repeating(rows, columns):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>x</text:p>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-cell>'
    return spreadsheet_archive(f"<table:table>{row}</table:table-row></table:table>")


@pytest.mark.parametrize(
    "data",
    [gzip.compress(bytes(1 << 20)) * 3000, repeating(10**6, 10**4), repeating(1, 10**9)],
    ids=["gzip", "rows", "columns"],
)
def test_a_small_file_that_unpacks_to_gigabytes_is_refused_under_a_memory_cap(data, tmp_path):
    (path := tmp_path / "small").write_bytes(data)
    run = subprocess.run(
        [sys.executable, "-m", "nagnet_wdp", "inspect", path],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (500 << 20,) * 2),
    )
    assert (run.returncode, "unpacks to over" in run.stderr or "repeats over" in run.stderr) == (
        2,
        True,
    )


def written_as(form):
    return [
        w.data
        for w in itertools.islice(
            (w for w in map(Written, itertools.count()) if w.form == form), 12
        )
    ]


@pytest.mark.parametrize("name", [*TEXTS, "gzip", "csv", "xlsx", "xls", "ods"])
def test_a_damaged_file_is_read_or_refused(name):
    rng, seen = random.Random(name), Counter()
    texts = {"gzip": [gzip.compress(LP.encode(), mtime=0)]} | {
        n: [t.encode()] for n, t in TEXTS.items()
    }
    samples = texts.get(name) or written_as(name)
    for _ in range(MUTATIONS * (1 if name in ("xlsx", "xls", "ods") else 4)):
        damage = (
            rng.choice((mutated, mutated_part, mutated_part))
            if name in ("xlsx", "ods")
            else mutated
        )
        try:
            assert inspection_text(read_bids(damage(rng.choice(samples), rng), {}))
            seen["read"] += 1
        except InputError:
            seen["refused"] += 1
    assert seen["refused"]
    assert seen["read"] or name == "ods"  # whose strict XML seldom survives
