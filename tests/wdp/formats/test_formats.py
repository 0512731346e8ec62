"""Round trips through every format, and damage to each."""

import random
from collections import Counter
from decimal import Decimal

import highspy
import pytest
from auctions import SHARED, brute_force, cats_text, needs_shared, random_bids, solve_text
from damage import mutated, mutated_part
from exhaustive import Truth, random_case
from processes import STORED

from nagnet import InputError
from nagnet_wdp import problem
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.export import WRITERS, Losses, LostRuleError

MODELS = ("lp", "mps")
READABLE = [name for name in WRITERS if name not in MODELS]
TABLE = b"bidder,items,price\nOne,A,28.5\nOne,B,20\nThree,A B,32\nFour,A,14\n"
RULES = b"bidder,group,items,price\nOne,x,A:2,28\nOne,y,B,20\nsupply,,A,3\nreserve,,B,1.5\n"


def convert(data, name, winners_only=False, **options):
    return WRITERS[name](read_bids(data, options), Losses(winners_only))


def told(name):
    """A tiny Lau-Goh file of whole prices may fit OR-Library's formats too."""
    return {"format": name} if name == "lau-goh" else {}


def optimum(data, name, tmp_path):
    if name not in MODELS:
        return solve_text(data, **told(name)).objective
    (path := tmp_path / f"model.{name}").write_bytes(data)
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    sign = -1 if name == "mps" else 1
    return pytest.approx(Decimal(sign * solver.getObjectiveValue()), rel=Decimal("1e-9"))


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_keeps_the_optimum_there_and_back(name, tmp_path):
    for seed in range(40):
        if not (bids := random_bids(seed)):
            continue
        data = convert(cats_text(bids).encode(), name)
        assert brute_force(bids) == optimum(data, name, tmp_path), seed
        for back in ("cats", READABLE[seed % len(READABLE)]) if name in READABLE else ():
            again = convert(data, back, **told(name))
            assert solve_text(again, **told(back)).objective == brute_force(bids), (seed, back)


@pytest.mark.parametrize("name", WRITERS)
def test_a_conversion_keeps_every_rule_or_is_refused(name, tmp_path):
    kept = 0
    for seed in range(80):
        case = random_case(seed)
        source = read_bids(case.auction()._data(), {})
        try:
            data = WRITERS[name](source, Losses())
        except LostRuleError:
            assert name not in ("json", *MODELS)
            continue
        kept += 1
        assert Decimal(Truth(case).value) == optimum(data, name, tmp_path), seed
        if name in READABLE:
            back = read_bids(data, {})
            for rule in (lambda b: list(b.bidders.of_bid), lambda b: b.seller_bids):
                assert rule(back) == rule(source)
            assert all(back.reserve_of(b) == source.reserve_of(b) for b in range(len(back.ids)))
    assert kept


@pytest.mark.parametrize("name", ["lau-goh", "de-vries", "dimacs"])
def test_rules_that_only_payments_need_may_be_given_up(name):
    with pytest.raises(LostRuleError, match="--winners-only"):
        convert(TABLE, name)
    assert solve_text(convert(TABLE, name, winners_only=True)).objective == 34
    with pytest.raises(LostRuleError, match="several units"):
        convert(RULES, name, winners_only=True)


@pytest.mark.parametrize("name", ["csv", "tsv", "xlsx"])
def test_awkward_names_come_back_from_a_table(name):
    data = b'bidder,"Paris, TX",=1+1,New York,price\n=cmd|x,1,1,,1.125\n"a;b",,,1,2.375\n'
    assert convert(convert(data, name), "json") == convert(data, "json")


DOCUMENT = '{"format": "nagnet-auction", "version": 1,\n"bids": [\n%s,\n%s]}'
BID = '{"bidder": "a", "items": ["A"], "price": 1}'


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("3 2\n5 1\n6 4\n", 3, "no good 4"),
        ("3 2\n5 1\n", 1, "cut off"),
        ("3 2\n5 1 0\n5 1 2", 2, "format=de-vries"),
        ("3\n2\n5 2 0\n6 1 1\n", 3, "how many goods"),
        (f"{10**12} 1\n5 1\n", 1, "over the limit"),
        (DOCUMENT % (BID, BID.replace("price", "prize")), 4, "bids.1.*prize"),
        (DOCUMENT % (BID, BID.replace("1", '"NaN"')), 4, "finite"),
        (DOCUMENT % (BID, BID[:-1]), 4, "bad JSON"),
        ((DOCUMENT % (BID, BID)).replace('n": 1', 'n": 4'), None, "a later nagnet"),
        ('{"status": "optimal"}', None, "not an auction"),
        ('{"x":' + "[" * 100_000, None, "recursion"),
    ],
    ids=range(11),
)
def test_bad_input_names_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read_bids(text.encode(), {})
    assert raised.value.line == line


def test_version_1_of_the_json_format_still_opens():
    data = (STORED / "auction-1.json").read_bytes()
    assert solve_text(data).data["winners"] == ["n1", 2, 4]


def samples():
    yield from ((name, convert(TABLE, name, True)) for name in READABLE)
    yield from ((f"{name} with rules", convert(RULES, name)) for name in ("json", "csv"))
    yield "grid", "sep=;\nBieter;A;B;Preis\nx;1;2;1.250,50 €\ny;;1;7,5\nsupply;;2;\n".encode()


@pytest.mark.parametrize(("name", "data"), list(samples()), ids=[name for name, _ in samples()])
def test_a_damaged_file_is_read_or_refused(name, data):
    rng, seen = random.Random(name), Counter()
    for _ in range(100 if name == "xlsx" else 600):
        damaged = (rng.choice((mutated, mutated_part)) if name == "xlsx" else mutated)(data, rng)
        try:
            assert solve_text(damaged).objective >= 0
            seen["read"] += 1
        except InputError:
            seen["refused"] += 1
    assert len(seen) == 2


@needs_shared
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("lau-goh-style.txt", "21.375"),
        ("de-vries-style.txt", "21.375"),
        ("excel-german.csv", "1590.35"),
    ],
)
def test_typed_files(name, value):
    assert solve_text((SHARED / "typed" / name).read_bytes()).objective == Decimal(value)


@needs_shared
def test_every_shared_sample_reads_but_the_one_that_is_cut_off():
    refused = {}
    for path in [*SHARED.glob("typed/*"), *SHARED.glob("mechlib/*")]:
        try:
            problem.load(path.read_bytes(), {})
        except InputError as error:
            refused[path.name] = error.line
    assert refused == {"cut-off.txt": 8}
