"""Reading and writing tenders and rules."""

import itertools
import json
from decimal import Decimal

import highspy
import pytest
import swiglpk as glpk
from auctions import solve_text
from processes import STORED
from ruled import Enumeration, random_document
from workbooks import workbook

from nagnet import InputError
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.export import WRITERS, Losses, LostRuleError
from nagnet_wdp.formats.rule_file import read_rule_file

BODY = '\nAlder,L1,9\nBirch,L1,14\nCedar,L2,7\nDune,L2,12\nElm,"L1,L2",15\n'
LOWEST, HIGHEST = 15, 26


@pytest.mark.parametrize(
    ("text", "total"),
    [
        *((head + BODY, LOWEST) for head in ("Carrier,Lanes,Price", "Bidder,Lane,Amount")),
        *((f"Supplier,Lots,{word}" + BODY, LOWEST) for word in ("Cost", "Quote", "Total cost (£)")),
        ("Haulier name,Routes,Quoted price" + BODY, LOWEST),
        *((head + BODY, LOWEST) for head in ("Supplier,Lots,Price", "Vendor,Items,Offer")),
        ("Contractor,Packages,Bid" + BODY, LOWEST),
        ("Lieferant,Lose,Kosten" + BODY, LOWEST),
        ("Carrier,Lanes,Rate" + BODY, LOWEST),
        ("Bidder,Items,Price" + BODY + "demand,L1,2\n", 24),
        ("Bidder,Lots,Cost" + BODY + "fallback,L2,1\n", 10),
        ("Bidder,Lots,Cost" + BODY + "reserve,L2,0\n", 9),
        ("Carrier,Lane 1,Lane 2,Price\na,1,,9\nb,,1,7\nc,1,1,17\n", 16),
        ("Bid,Bidder,Lots,Cost\n1,a,L1,9\n2,b,L1,14\n", 9),
        ("Supplier,Lots,Quote\na,Lot 1,9\nb,Lot 1,14\nc,Lot 2,7\n", 16),
        *((head + BODY, HIGHEST) for head in ("Carrier,Lots,Price", "Operator,Licences,Bid")),
        ("Bidder,Items,Bid,Cost\na,L1,9,1\nb,L1,14,2\n", 14),
        ("Sale by tender\nBuyer,Lots,Price" + BODY, HIGHEST),
        ("Bidder,Lots,Price\nFallback,L1,3\n", 3),
    ],
    ids=itertools.count(),
)
def test_a_table_that_says_its_direction_is_read_so(text, total):
    assert solve_text(text).objective == total


@pytest.mark.parametrize(
    "head",
    [
        *("Operator,Routes,Price", "Buyer,Lanes,Price", "Buyer,Lots,Cost", "Bidder,Lots,Rate"),
        "RFQ 2026\nBidder,Lots,Price",
    ],
)
def test_a_table_that_could_be_either_is_refused(head):
    with pytest.raises(InputError, match="-o direction=buy") as raised:
        solve_text(head + BODY)
    assert raised.value.line == 1
    assert solve_text(head + BODY, direction="buy").objective == LOWEST
    assert solve_text(head + BODY, direction="sell").objective == HIGHEST


def test_a_tender_with_both_a_price_and_a_cost_asks_which_counts():
    text = "Carrier,Lanes,Price,Cost\na,L1,1,4\nb,L1,2,3\n"
    with pytest.raises(InputError, match="-o price-column="):
        solve_text(text)
    assert solve_text(text, **{"price-column": "Cost"}).objective == 3


def test_a_numbered_file_can_be_a_tender():
    text = "goods 2\nbids 3\n0 5 0 1 #\n1 1 0 #\n2 3 0 1 #\n"
    assert solve_text(text, direction="buy").objective == 3


def test_version_2_of_the_json_format_opens():
    best = solve_text((STORED / "auction-2.json").read_bytes())
    assert (best.objective, best.data["winners"]) == (Decimal("29.5"), [1])


def document(rule=None, item=None, **fields):
    bids = [{"bidder": "Alder Haulage", "items": ["North"], "price": 1}]
    fields |= {"items": [item] if item else [], "bids": bids} | ({"rules": [rule]} if rule else {})
    return json.dumps({"format": "nagnet-auction", "version": 2} | fields, indent=0).encode()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (document({"measure": "units", "max": 1, "bidders": ["Alder"]}), "is 'Alder Haulage'"),
        (document({"measure": "units", "max": 1, "items": ["Nroth"]}), "nearest is 'North'"),
        (document({"measure": "units", "max": 1, "items": []}), "leave it out"),
        (document({"measure": "lanes", "max": 1}), "one of winners, units, amount"),
        (document({"measure": "units", "most": 1}), "most"),
        (document({"measure": "units"}), "neither"),
        (document({"measure": "units", "max": 0.25}), "whole number"),
        (document({"measure": "units", "max": "NaN"}), "finite"),
        (document({"measure": "amount", "max": -1}), "negative"),
        (document({"measure": "units", "min": 2, "max": 1}), "above"),
        (document({"measure": "amount", "max": 1, "items": ["North"]}), '"version": 3'),
        (document({"measure": "winners", "max": 1, "each": True}), "units and amount"),
        (document({"measure": "winners", "max": 1}, version=1), '"version": 2'),
        (document(item={"name": "North", "demand": 2}), '"direction": "buy"'),
        (document(item={"name": "North", "supply": 2}, direction="buy"), "demand"),
    ],
    ids=itertools.count(),
)
def test_a_bad_rule_or_item_names_its_line_and_cause(data, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read_bids(data, {})
    assert raised.value.line > 1


@pytest.mark.parametrize(
    "fields", [{"cover": "exactly"}, {"direction": "buy", "reserve": "seller"}]
)
def test_the_conventions_of_the_other_direction_are_refused(fields):
    with pytest.raises(InputError, match=r"is for (sales|tenders)"):
        read_bids(document(**fields), {})


BIDS = [["Carrier", "Lanes", "Cost"], ["Smith, Jones", "A;B", 5], ["All", "A", 1], ["Cy", "B", 2]]
RULES = [
    BusinessRule("winners", None, 2),
    BusinessRule("amount", Decimal("1250.5"), None, ("Smith, Jones", "Cy"), (), True),
    BusinessRule("units", 1, 1, (), ("A", "B")),
]
CLEAN = (
    "measure,min,max,bidders,items,each\nwinners,,2,,,\n"
    'amount,1250.50,,"Smith, Jones, Cy",,yes\nunits,1,1,,"A, B",no\n'
)
RULE_ROWS = [
    ["Notes", "Each", "Measure", "Lanes", "Suppliers", "At least", "At most"],
    ["few", None, "Winners", "all", None, None, 2],
    [None, True, "Amount", None, "Smith, Jones\nCy", 1250.5],
    [None, None, "Units", "A B", None, 1, 1],
]


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        ("Our rules\n\n" + CLEAN).replace("\n", "\r\n").encode("utf-16"),
        "Measure;Min;Max;Bidders;Items;Each\nwinners;-;2\namount;1.250,50 €;;Smith, Jones|Cy;;x\n"
        "units;1;1;;A+B".encode("cp1252"),
        workbook(Sheet1=RULE_ROWS),
        workbook(Bids=BIDS, Rules=RULE_ROWS),
        b'[{"measure": "winners", "max": 2}, {"measure": "amount", "min": 1250.5, "each": true, '
        b'"bidders": ["Smith, Jones", "Cy"]}, {"measure": "units", "min": 1, "max": 1, '
        b'"items": ["A", "B"]}]',
    ],
    ids=itertools.count(),
)
def test_a_file_of_rules_as_people_save_it_is_the_clean_one(data, tmp_path):
    (path := tmp_path / "rules").write_bytes(data)
    assert read_rule_file(str(path), read_bids(workbook(Bids=BIDS), {}), {}) == RULES


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (CLEAN.replace("max", "maximun"), 1, "no field 'maximun'"),
        (CLEAN.replace("Cy", "Si"), 3, "no supplier 'Si'"),
        (CLEAN.replace(",2,", ",25%,"), 2, "cannot be a percent"),
        (CLEAN.replace("yes", "perhaps"), 3, "yes or no"),
        (CLEAN.replace('"A, B"', "A, B"), 4, "no header"),
        ("At most six carriers\n", 1, "no row names"),
    ],
    ids=itertools.count(),
)
def test_a_bad_table_of_rules_names_its_file_line_and_cause(text, line, cause, tmp_path):
    (path := tmp_path / "rules.csv").write_text(text)
    with pytest.raises(InputError, match=cause) as raised:
        read_rule_file(str(path), read_bids(workbook(Bids=BIDS), {}), {})
    assert (raised.value.source, raised.value.line) == (str(path), line)


def test_a_rules_sheet_is_read_unless_it_is_prose():
    assert read_bids(workbook(rules=RULE_ROWS, Bids=BIDS), {}).rules == RULES
    prose = read_bids(workbook(Bids=BIDS, Rules=[["Bids close at noon."]]), {})
    assert (prose.rules, prose.warnings) == ((), ["these sheets are ignored: 'Rules'"])
    with pytest.raises(InputError, match=r"line 2: sheet 'Rules': .*nearest is 'Cy'"):
        read_bids(workbook(Bids=BIDS, Rules=[RULE_ROWS[0], [None, 0, "units", "A", "cy", 1]]), {})


def by_highs(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    is_feasible = solver.getModelStatus() != highspy.HighsModelStatus.kInfeasible
    return solver.getObjectiveValue() if is_feasible else None


def by_glpk(path):
    lp, parameters = glpk.glp_create_prob(), glpk.glp_iocp()
    glpk.glp_term_out(glpk.GLP_OFF)
    if path.suffix == ".lp":
        assert glpk.glp_read_lp(lp, None, str(path)) == 0
    else:
        assert glpk.glp_read_mps(lp, glpk.GLP_MPS_FILE, None, str(path)) == 0
    glpk.glp_init_iocp(parameters)
    parameters.presolve = glpk.GLP_ON
    glpk.glp_intopt(lp, parameters)
    value = glpk.glp_mip_obj_val(lp) if glpk.glp_mip_status(lp) == glpk.GLP_OPT else None
    glpk.glp_delete_prob(lp)
    return value


def small_documents(count):
    """Their numbers are small, so that no solver's tolerance matters."""
    documents = (random_document(seed)[0] for seed in itertools.count())
    return itertools.islice((d for d in documents if "0000000" not in json.dumps(d)), count)


@pytest.mark.parametrize("name", ["lp", "mps"])
def test_highs_and_glpk_get_the_optimum_from_an_exported_file(name, tmp_path):
    for given in small_documents(150):
        truth, path = Enumeration(given), tmp_path / f"model.{name}"
        path.write_bytes(WRITERS[name](read_bids(json.dumps(given).encode(), {}), Losses()))
        best, sign = truth.best_worth(), -1 if name == "mps" else truth.sign
        expected = None if best is None else pytest.approx(sign * best, abs=1e-4)
        assert by_highs(path) == expected == by_glpk(path), given


@pytest.mark.parametrize("name", ["lp", "mps"])
@pytest.mark.parametrize(("text", "best"), [("goods 0\nbids 1\n0 7 #", 7), ("goods 1\nbids 0", 0)])
def test_glpk_reads_a_model_with_no_rows(name, text, best, tmp_path):
    (path := tmp_path / f"a.{name}").write_bytes(
        WRITERS[name](read_bids(text.encode(), {}), Losses())
    )
    assert abs(by_glpk(path)) == abs(by_highs(path)) == best


@pytest.mark.parametrize("name", [name for name in WRITERS if name not in ("lp", "mps")])
def test_a_conversion_keeps_the_tender_and_its_rules_or_is_refused(name):
    kept = 0
    for given in small_documents(60):
        truth = Enumeration(given)
        if not (truth.feasible and (given["rules"] or truth.sign < 0)):
            continue
        try:
            data = WRITERS[name](read_bids(json.dumps(given).encode(), {}), Losses(True))
        except LostRuleError:
            assert name != "json"
            continue
        assert solve_text(data).objective == truth.sign * truth.best_worth(), given
        kept += 1
    assert bool(kept) == (name in ("json", "csv", "tsv", "xlsx"))


def test_a_plain_sale_is_still_written_as_version_1():
    sale = read_bids((STORED / "auction-1.json").read_bytes(), {})
    assert json.loads(WRITERS["json"](sale, Losses()))["version"] == 1
