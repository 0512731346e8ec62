"""Files as real programs save them. A fixture of our own making shares the reader's assumptions."""

import csv
from decimal import Decimal

import pytest
from auctions import SHARED, needs_shared, solve_text
from formatted import ASK, WORKBOOKS, by_xlsxwriter
from programmes import Programme, by_glpk, by_highs, by_pyomo
from saving import ENDINGS, SAVED, SEED, SOLVERS

from nagnet import InputError
from nagnet_wdp.formats import read_bids


def options_in(text):
    return dict(option.split("=") for option in text.split())


def total_of(data, options):
    try:
        return solve_text(data, **options_in(options)).objective
    except InputError:
        return ASK


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_workbook_means_the_same_from_xlsxwriter_and_libreoffice(name):
    files = {ending: (SAVED / f"{name}.{ending}").read_bytes() for ending in ENDINGS}
    expected = WORKBOOKS[name][1]
    if name == "array":  # LibreOffice works it out
        assert total_of(by_xlsxwriter(name), "") is ASK
    else:
        files["XlsxWriter"] = by_xlsxwriter(name)
    for source, data in files.items():
        assert {options: total_of(data, options) for options in expected} == expected, source


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("struck-tail", "'North, South' is partly struck through"),
        ("struck-column", "'50' is struck through"),
        ("struck-by-condition", "a conditional format may strike through 'Ann'"),
        ("other-function", "saved 0 may be a placeholder"),
        ("two-currencies", "convert them all to one currency"),
    ],
)
def test_a_refusal_names_its_cause(name, cause):
    for ending in ENDINGS:
        with pytest.raises(InputError, match=cause):
            read_bids((SAVED / f"{name}.{ending}").read_bytes(), {})


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("write", [by_highs, by_pyomo, by_glpk])
def test_a_programme_has_the_optimum_of_the_model_that_was_written(write, ending, tmp_path):
    for seed in (*range(12), SEED):
        programme = Programme(seed)
        if programme.maximises and (write, ending) == (by_glpk, "mps"):
            continue  # GLPK leaves the sense out
        write(programme, path := tmp_path / f"model.{ending}")
        assert solve_text(path.read_bytes()).objective == programme.optimum(), seed


@pytest.mark.parametrize("solver", SOLVERS)
def test_so_has_one_from_each_other_solver(solver):
    for ending in ("lp", "mps"):
        data = (SAVED / f"{solver}.{ending}").read_bytes()
        assert solve_text(data).objective == Programme(SEED).optimum(), ending


@needs_shared
def test_every_file_that_was_once_misread():
    with (SHARED / "misread" / "cases.tsv").open() as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert len(cases) >= 18
    for case in cases:
        total = total_of((SHARED / "misread" / case["file"]).read_bytes(), case["options"])
        allowed = [Decimal(case["objective"])] if "read" in case["must"] else []
        assert total in allowed + [ASK] * ("ask" in case["must"]), case
