from decimal import Decimal

import pytest
from auctions import SHARED, needs_shared, solve_text

from nagnet import InputError
from nagnet_wdp import problem

HEADER = "goods 3\nbids 3\ndummy 1\n"
CLEAN = f"% Enchères\n{HEADER}\n10\t12.50\t0\t3\t#\n20\t9.75\t1\t3\t#\n35\t4\t1\t2\t#\n"


def warnings_of(text):
    return problem.warnings(problem.load(text.encode(), {}))


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "utf-32")),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("\n", " \n\n  ").encode(),
        CLEAN.replace("\t#", "#").rstrip().encode(),
        CLEAN.replace("\t", "\N{NO-BREAK SPACE}").encode(),
        CLEAN.replace("#", "# % a note").encode(),
        CLEAN.replace("\t3\t", "\t-1\t").encode(),
        CLEAN.replace("12.50", "1.25E+1").upper().encode(),
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_result(data):
    description = solve_text(data)
    assert (description.objective, description.data) == (Decimal("16.5"), {"winners": [10, 35]})
    assert not problem.warnings(problem.load(data, {}))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "empty"),
        (" \n\n", None, "empty"),
        ("goods\0\1\2", None, "binary"),
        ("% only a comment\n", None, "no bids"),
        ("Dear all,\n", 1, "any known format"),
        (HEADER, 2, "promises 3 bids"),
        (HEADER + "0 5 0 #\n1 6 0", 5, "cut off"),
        (HEADER + "0 5 0 # 1 6 1 #", 4, "follows the '#'"),
        (HEADER + "0 #", 4, "an id and a price"),
        (HEADER + "0 5 x #", 4, "the good 'x'"),
        (HEADER + "0 5 1.5 #", 4, "the good '1.5'"),
        (HEADER + "a 5 1 #", 4, "id 'a'"),
        (HEADER + "0 5 0 #\n0 6 1 #", 5, "already used on line 4"),
        (HEADER + "0 1e999 0 #", 4, "over 40 digits"),
        (HEADER + HEADER, 4, "second 'goods'"),
        (f"goods {10**12}\nbids 1\n0 5 1 #", 1, "over the limit"),
        (f"goods 2\nbids {10**12}\n0 5 1 #", 2, "over the limit"),
        ("goods many\n", 1, "'many'"),
        *((f"{HEADER}0 {price} 0 #", 4, "finite") for price in ("nan", "inf", "1,5", ".", "1_0")),
    ],
)
def test_bad_input_names_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        problem.load(text.encode(), {})
    assert raised.value.line == line


def test_counts_that_disagree_with_the_bids_are_warnings():
    assert warnings_of(HEADER + "0 5 0 #") == ["the header says 3 bids, but the file has 1"]
    assert "names good 9" in warnings_of(CLEAN.replace("\t2\t", "\t9\t"))[0]
    assert "twice" in warnings_of(CLEAN.replace("\t2\t", "\t1\t"))[0]


@needs_shared
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("typed/negative-dummies.txt", "103.25"),
        ("typed/glued-hash.txt", "13.75"),
        ("typed/cents-on-billions.txt", "3000000000.00"),
        ("mechlib/easy0000.txt", "4514.844"),
        ("mechlib/0000.txt", "1787.8971"),
        ("mechlib/hard0000.txt", "8418.8562"),
        ("mechlib/hardnodummys0000.txt", "32847.555"),
    ],
)
def test_published_optima(name, optimum):
    assert solve_text((SHARED / name).read_bytes()).objective == Decimal(optimum)


@needs_shared
@pytest.mark.parametrize("path", sorted(SHARED.glob("cats/*-b.txt")), ids=lambda path: path.stem)
def test_cats_optima(path):
    rows = (line.split() for line in (SHARED / "cats/answers.tsv").read_text().splitlines())
    optimum = next(row[1] for row in rows if row[0] == path.name)
    assert solve_text(path.read_bytes()).objective == Decimal(optimum)
