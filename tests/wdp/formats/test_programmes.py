"""What LP, MPS and OR-Library's files mean, a feature at a time."""

import json
from decimal import Decimal

import pytest
from auctions import solve_text

from nagnet import InputError
from nagnet_wdp import Auction
from nagnet_wdp.cli import main
from nagnet_wdp.formats import read_bids

WITH_A_CONSTANT = "max\n 5 a + 4 b + 3 c + 10.5\nst\n one: a + b <= 1\nbin\n a b c\nend\n"
BY_COLUMNS = "3 4\n7 2 1 2\n6 2 2 3\n9 1 1\n8 1 3\n"
BY_ROWS = "3 4\n7 6 9 8\n2 1 3\n2 1 2\n2 2 4\n"


def mps(rest, head="OBJSENSE MAX\n", row="L"):
    """Three columns, worth 5, 4 and 3, that each add one to the row."""
    columns = "".join(f" {name} obj {n} one 1\n" for name, n in zip("abc", (5, 4, 3), strict=True))
    integers = f" m 'MARKER' 'INTORG'\n{columns} m 'MARKER' 'INTEND'\n"
    return f"NAME\n{head}ROWS\n N obj\n {row} one\nCOLUMNS\n{integers}{rest}ENDATA\n"


def lp(row, objective="2 a + 3 b"):
    return f"Maximize {objective}\nSubject To\n {row}\nBinary\n a b\nEnd\n"


@pytest.mark.parametrize(
    ("text", "total"),
    [
        (lp("0.10000000000000001 a + 0.20000000000000001 b <= 0.29999999999999999"), 5),
        (lp("100000000000000001 a + b <= 100000000000000001"), 3),
        (lp("lot[North,2]: a + b <= 1"), 3),
        (lp("lot(a_1): 1 <= a + 2 b <= 1.5"), 2),
        (lp("a + b + 1 <= 2", "obj: 4 + 2 a - 1.5 + 3 b"), Decimal("5.5")),
        (mps("RHS\n r one 2\n"), 9),
        (mps("RHS\n first one 1\n second one 3\n"), 5),
        (mps("RHS\n r one 2 obj -10\n"), 19),
        (mps("RHS\n r one 2\nRANGES\n r one 1\n", head=""), 3),
        (mps("RHS\n r one 1\nRANGES\n r one -1\n", row="G"), 9),
        (mps("RHS\n r one 1\nRANGES\n r one 1\n", row="E"), 9),
        (mps("RHS\n r one 2\nRANGES\n r one -1\n", head="", row="E"), 3),
        (mps("RHS\n r one 3\nBOUNDS\n FX b a 0\n"), 7),
        (mps("RHS\n r one 3\nBOUNDS\n FX b a 0\n BV b a\n"), 7),
        (mps("RHS\n r one 1\nBOUNDS\n FX b c 1\n BV b c\n"), 3),
        ("max\n 5 a + 3 end\nbin\n a end\nst\n end + a <= 1\nend\n", 5),
        ("max\n 5 gen + 3 max + 2 bin\nbounds\n gen = 0\nbin\n bin\n gen\n max\nend\n", 5),
    ],
)
def test_a_programme_is_read_as_it_is_meant(text, total):
    assert solve_text(text).objective == total


def test_a_limit_that_may_be_a_rounding_error_is_warned_of():
    [warning] = read_bids(lp("lot: 2.4 a + b <= 2.3999999999999995").encode(), {}).warnings
    assert "'lot' has 2.3999999999999995, which may be a rounding error for 2.4;" in warning
    assert not read_bids(
        lp("a + 0.33333333333333331 b <= 2.3999999999999999").encode(), {}
    ).warnings


def test_a_sale_that_has_lost_its_sense_is_warned_of():
    [warning] = read_bids(mps("RHS\n r one 2\n", head="").encode(), {}).warnings
    assert "OBJSENSE MAX" in warning
    assert not read_bids(mps("RHS\n r one 2\n", head="", row="G").encode(), {}).warnings


@pytest.mark.parametrize(
    ("text", "total", "second"),
    [
        (WITH_A_CONSTANT, "18.5", "17.5"),
        (WITH_A_CONSTANT.replace("max", "min").replace("<=", ">="), "14.5", "15.5"),
    ],
)
def test_a_constant_is_in_every_total(text, total, second, tmp_path, nagnet, capsys):
    (path := tmp_path / "model.lp").write_text(text)
    result, proof = tmp_path / "result.json", tmp_path / "proof"
    assert main(["solve", str(path), "--output", str(result), "--certificate", str(proof)]) == 0
    assert json.loads(result.read_text(), parse_float=str)["objective"] == total
    assert main(["verify", str(path), str(result), "--certificate", str(proof)]) == 0
    for ending in ("lp", "mps"):
        assert main(["convert", str(path), str(copy := tmp_path / f"copy.{ending}")]) == 0
        assert Auction.read(copy).solve(simulate=1).objective == Decimal(total)
    listed = nagnet.run("wdp", path, "--workers", 1, "--best", 2).result()["solutions"]
    assert [str(one["objective"]) for one in listed] == [total, second]


@pytest.mark.parametrize(
    ("text", "name", "total"),
    [
        (BY_COLUMNS, "set-partitioning", 15),
        (BY_COLUMNS, "set-covering", 13),
        (BY_ROWS, "set-covering", 13),
        (BY_ROWS.replace(" ", "\n"), "set-covering", 13),
    ],
)
def test_or_librarys_sets_are_tenders(text, name, total):
    assert solve_text(text, format=name).objective == total


@pytest.mark.parametrize("text", [BY_COLUMNS, "1 2\n1 1\n1 1\n"])
def test_numbers_that_fit_two_formats_are_asked_about(text):
    with pytest.raises(InputError, match=r"(?s)-o format=lau-goh.*-o format=set-covering"):
        read_bids(text.encode(), {})


def test_numbers_that_fit_one_format_are_read():
    assert solve_text(BY_ROWS).objective == 13
    assert solve_text("3 2\n7 2 3\n6 1\n").objective == 13


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (BY_COLUMNS[:-4], 5, "is it cut off"),
        (BY_COLUMNS + "4 1 1\n", 6, "more here than"),
        (BY_COLUMNS.replace("9 1 1", "9 1 4"), 4, "no row 4"),
        (BY_COLUMNS.replace("2 2 3", "2 3 3"), 3, "listed twice"),
    ],
)
def test_a_mistake_in_a_set_is_named_with_its_line(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_bids(text.encode(), {"format": "set-partitioning"})
    assert caught.value.line == line
