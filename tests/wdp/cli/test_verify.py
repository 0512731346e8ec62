"""`verify` finds an altered field of a result wrong, or says that it has not checked it."""

import copy
import json
from collections import Counter
from pathlib import Path

import pytest
from ruled import Enumeration, quantity_document, random_document, repeated

from nagnet_wdp.auction.award import change_between
from nagnet_wdp.cli import main
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.results.improvements import improvement
from nagnet_wdp.results.tally import Tally

SOLVE = ("solve", "bids.csv", "--simulate", "1", "-q", "--json")
SALE = (
    'Bidder,Items,Price (CHF)\nAnn,A,28\nBo,B,20\nCy,"A,B",32\nDi,A,14\n'
    "Ed,C,7\nFay,C,7\nreserve,D,2\n"
)
TENDER = 'Carrier,Lanes,Price\nAlder,L1,9\nBirch,L1,14\nCedar,L2,7\nDune,L2,12\nElm,"L1,L2",17\n'
RULES = ("--rules", "rules.csv")
UNCHECKED = "Not checked, or only in part:"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rules.csv").write_text("measure,max\nwinners,2\namount,40.50\n")


def verified(capsys, result, *flags):
    """The fields that are not checked; None if the result is refused."""
    Path("result.json").write_text(json.dumps(result))
    status = main(["verify", "bids.csv", "result.json", *flags])
    listed = capsys.readouterr().out.partition(UNCHECKED)[2]
    return None if status else {name.rstrip(".,") for name in listed.split()}


def leaves(value, path=()):
    if isinstance(value, dict | list) and value:
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))
    else:
        yield path


def altered(result, path):
    holder = result = copy.deepcopy(result)
    for key in path[:-1]:
        holder = holder[key]
    old = holder[path[-1]]
    others = {str: f"{old}x", bool: not old, list: ["x"], dict: {"x": 1}, type(None): 1}
    holder[path[-1]] = others[type(old)] if type(old) in others else old + 1
    return result


@pytest.mark.parametrize(
    ("bids", "asked", "given"),
    [
        (SALE, ["--payments=core", "--explain", "--best=2", "--stats"], []),
        (SALE, ["--payments=vcg", "--certificate=proof"], ["--certificate=proof"]),
        (TENDER, ["--payments=vcg", "--explain", "--without=Dune", *RULES], RULES),
        (TENDER + "reserve,L2,30\n", ["--payments=core", *RULES], [*RULES, "--solve"]),
        (TENDER + "demand,L2,4\n", ["--explain"], []),
        (TENDER, ["--force=2", "--force=4", "--force=5", *RULES], RULES),
    ],
    ids=["sale", "certificate", "tender", "solved again", "short", "conflict"],
)
def test_each_altered_field_is_refused_or_listed(bids, asked, given, capsys):
    Path("bids.csv").write_text(bids)
    assert main([*SOLVE, *asked]) == 0
    result = json.loads(capsys.readouterr().out)
    always_listed = verified(capsys, result, *given)
    assert "seconds" in always_listed
    assert not {"objective", "record.reserves", "rules.text", "record.bidders"} & always_listed
    for path in leaves(result):
        names = [key for key in path if isinstance(key, str)]
        fields = {".".join(names[: depth + 1]) for depth in range(len(names))}
        if not fields & always_listed:
            listed = verified(capsys, altered(result, path), *given)
            assert listed is None or fields & listed, path
    assert "stamp" in verified(capsys, result | {"stamp": "approved"}, *given)


def test_what_a_result_repeats_of_its_bids_must_be_true(capsys):
    Path("bids.csv").write_text(TENDER.replace("Price", "Price (EUR)") + "reserve,L2,30\n")
    assert main([*SOLVE, "--payments=core", "--explain", *RULES]) == 0
    result = json.loads(capsys.readouterr().out)
    for path in [
        ("rules", 1, "text"),
        ("record", "reserves", "L2"),
        ("record", "currency"),
        ("record", "bidders", 0, "won"),
        ("losers", 0, "bidder"),
        ("losers", 0, "taken_by", 0, "bidder"),
        ("payment_basis", "Alder", "coalition", 0, "bidder"),
        ("gap",),
    ]:
        assert verified(capsys, altered(result, path), *RULES) is None, path
    assert {"status", "payments"} <= verified(capsys, result, *RULES)
    assert not {"status", "payments"} & verified(capsys, result, *RULES, "--solve")

    Path("rules.csv").write_text("measure,max\nwinners,2\namount,40.5\n")
    Path("bids.csv").write_text(TENDER + "reserve,L2,30\n")
    assert {"input_sha256", "record.currency"} <= verified(capsys, result, *RULES)


@pytest.mark.parametrize("seed", range(150))
def test_a_step_from_an_award_is_judged_as_enumeration_judges_it(seed):
    document, without, force = quantity_document(seed, 4) if seed % 2 else random_document(seed, 7)
    truth = Enumeration(document, without, force)
    bids = Terms([], without, force).applied_to(read_bids(json.dumps(document).encode(), {}))
    feasible = set(truth.feasible)
    for award in truth.feasible[:: 1 + len(feasible) // 4]:
        tally = Tally(bids, Counter(award))
        for other, worth in truth.worths.items():
            change = change_between(Counter(award), Counter(other))
            gain = worth - truth.worths[award] if other in feasible else None
            assert tally.gain(change) == gain
        fewer = [tuple(bid for bid in award if bid != gone) for gone in award]
        by_dropping = max((truth.worths[rest] for rest in fewer if rest in feasible), default=None)
        if (better := improvement(bids, Counter(award), 0)) is not None:
            assert repeated(better) in feasible
            assert truth.worths[repeated(better)] > truth.worths[award]
        else:
            assert by_dropping is None or by_dropping <= truth.worths[award]
