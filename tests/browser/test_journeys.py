"""From an upload to its downloads, in Chromium. Every total is held against the command's."""

import json
import re
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from browsing import amount
from playwright.sync_api import expect
from processes import wait_until
from serving import DATA, Served, check_certificate, command, command_json, hard_auction
from workbooks import workbook

WINNERS, HOW_MUCH = "A rule on the number of winners", "A rule on how much is won"
FREIGHT = """Supplier,Item,Qty,Unit price,Freight
Acme,Paper,500,4.20,120
Acme,Toner,40,61.50,120
Bolt,Paper,500,3.95,300
Bolt,Toner,40,64,300
"""


def summary_in(book):
    return {label: value for label, value, *_ in openpyxl.load_workbook(book)["Summary"].values}


def rules_file(folder, *rules):
    (folder / "rules.json").write_text(json.dumps(rules))
    return folder / "rules.json"


@pytest.fixture
def tender(tmp_path):
    rows = [line.split(",") for line in (DATA / "haulage.csv").read_text().splitlines()]
    typed = [[float(cell) if cell[:1].isdigit() else cell or None for cell in row] for row in rows]
    (tmp_path / "Haulage 2027.xlsx").write_bytes(workbook(Rates=typed))
    return tmp_path / "Haulage 2027.xlsx"


def test_a_sale_goes_from_a_dropped_file_to_its_payments_and_its_proof(tab, open_tab, tmp_path):
    theirs = command_json("solve", DATA / "bids.csv", "--payments", "core", "--explain")
    tab.drop(DATA / "bids.csv")
    tab.shows("You are selling")
    assert (tab.figure("Bidders"), tab.figure("Bids")) == (6, 12)
    tab.follow("This is right")
    tab.press("Solve")
    assert tab.rows("Scenarios")["Base case"][0] == "Proved best"
    tab.follow("See the award")
    assert tab.figure("Total bid") == theirs["objective"]
    tab.follow("Who lost, and why")
    tab.press("Work out why")
    shortfalls = {name: amount(cells[-2]) for name, cells in tab.rows("Who lost").items()}
    assert shortfalls == {loser["bidder"]: loser["shortfall"] for loser in theirs["losers"]}
    tab.follow("Payments")
    tab.page.get_by_label("Core.").check()
    tab.press("Work out the payments")
    assert {name: amount(cells[1]) for name, cells in tab.rows("Payments").items()} == theirs[
        "payments"
    ]
    tab.follow("Take it away")
    summary = summary_in(tab.download("Download: The workbook", tmp_path))
    assert (summary["Total bid"], summary["Revenue (core)"]) == (
        theirs["objective"],
        theirs["revenue"],
    )
    report = open_tab(tab.download("Download: The report", tmp_path).as_uri())
    assert report.figure("Total bid") == theirs["objective"]
    tab.press("Make it")
    check_certificate(tab.download("Download: The certificate", tmp_path), tmp_path / "audit")


def test_a_tender_goes_from_a_workbook_through_scenarios_to_its_letters(
    tab, open_tab, tender, tmp_path
):
    tab.choose(tender)
    tab.shows("You are buying")
    assert [tab.figure(label) for label in ("Suppliers", "Items", "Demand")] == [8, 16, 3170]
    expect(tab.page.locator("tr.passed").first).to_contain_text("no bid")
    tab.follow("This is right")
    tab.press("Copy")
    tab.page.get_by_text("Rename").click()
    tab.page.get_by_label("Name", exact=True).fill("Three, shared")
    tab.press("Save the name")
    tab.add_rule(WINNERS, 3)
    tab.add_rule(HOW_MUCH, 70, Items="items whose Region is South", Counted="item by item")
    tab.sentence(HOW_MUCH).get_by_label("Who").select_option(label="those that I tick, together")
    for name in ("Birch Freight", "Cedar Lines"):
        tab.sentence(HOW_MUCH).get_by_label(name).check()
    tab.add_rule(HOW_MUCH, 10, Limit="at least", Measure="% of the spend")
    tab.shows("At least 10% of the spend for Birch Freight and Cedar Lines together.")
    tab.press("Solve all")
    rules = rules_file(
        tmp_path,
        {"measure": "winners", "max": 3},
        {"measure": "share", "max": 70, "each": True, "per": "item", "where": {"Region": "South"}},
        {"measure": "spend", "min": 10, "bidders": ["Birch Freight", "Cedar Lines"]},
    )
    plain, ruled = command_json("solve", tender), command_json("solve", tender, "--rules", rules)
    totals = {
        name: amount(cells[1])
        for name, cells in tab.rows("Scenarios").items()
        if cells[0] == "Proved best"
    }
    assert totals == {"Base case": plain["objective"], "Three, shared": ruled["objective"]}
    assert tab.figure("Savings") == command_json("compare", tender)["scenarios"][0]["savings"]
    expect(tab.page.get_by_role("img", name="Cost against the number of suppliers")).to_be_visible()

    tab.follow("Three, shared")
    tab.follow("What each rule costs")
    tab.press("Work out the costs")
    costs = [amount(cells[-1]) for cells in tab.rows("What each rule costs").values()]
    assert costs == [rule["cost"] for rule in ruled["rules"]]
    tab.follow("By item")
    tab.page.get_by_label("Search this table").fill("bristol")
    tab.press("Search")
    tab.follow("Demand")
    assert list(tab.rows("By item")) == ["Bristol to Glasgow", "Bristol to Hull"]
    tab.follow("By supplier")
    largest = next(iter(tab.rows("By supplier")))
    tab.press(f"Solve without {largest}")
    tab.follow(f"Three, shared, without {largest}")
    without = command_json("solve", tender, "--rules", rules, "--without", largest)
    assert tab.figure("Total cost") == without["objective"] > ruled["objective"]

    tab.follow("Take it away")
    assert (
        summary_in(tab.download("Download: The workbook", tmp_path))["Total cost"]
        == without["objective"]
    )
    assert (
        len(
            openpyxl.load_workbook(tab.download("The comparison as a workbook", tmp_path))["Terms"][
                "A"
            ]
        )
        == 4
    )
    zipfile.ZipFile(tab.download("Download: The letters", tmp_path)).extractall(
        tmp_path / "letters"
    )
    letters = [open_tab(path.as_uri()) for path in (tmp_path / "letters").iterdir()]
    won = [own.figure("You bid") for own in letters if "You win" in own.main.inner_text()]
    assert (len(letters), sum(won)) == (8, without["objective"])


def test_a_question_stands_under_its_column_and_a_role_can_be_changed_later(tab, tmp_path):
    (file := tmp_path / "quotes.csv").write_text(FREIGHT)
    tab.choose(file)
    question = tab.page.get_by_role("region", name="Your sheet").get_by_role(
        "group", name="'Freight'"
    )
    expect(question).to_be_in_viewport()
    assert tab.page.locator("td.asked").all_inner_texts() == ["Freight", "120", "120", "300", "300"]
    expect(tab.page.get_by_role("link", name="Set rules")).to_have_count(0)
    question.get_by_label("once to each supplier").check()
    tab.press("Use this answer")
    totals = []
    for role in ("supplier-fixed", "ignored"):
        if role == "ignored":
            tab.follow("Check")
            tab.page.get_by_label("Role of the column Freight").select_option(label="Not used")
            tab.press("Read it again with these roles")
            tab.follow("Solve and compare")
            tab.shows("Stale: the bids have changed")
        tab.follow("Set rules")
        tab.press("Solve")
        totals.append(tab.figure("Cost"))
        assert (
            totals[-1] == command_json("solve", file, "-o", f"column:Freight={role}")["objective"]
        )
    assert totals == [4680, 4435]


def test_an_impossible_scenario_points_at_its_rule_and_a_refused_one_keeps_what_was_typed(
    tab, tender, tmp_path
):
    tab.choose(tender)
    tab.follow("This is right")
    tab.add_rule(WINNERS, 4)
    form = tab.sentence(HOW_MUCH)
    form.get_by_label("Measure").select_option(label="% of the spend")
    form.get_by_label("Number").fill("120")
    form.get_by_role("button").click()
    expect(form.get_by_role("alert")).to_have_text("The max 120 is over 100 percent.")
    expect(form.get_by_label("Number")).to_have_value("120")
    tab.add_rule(HOW_MUCH, 10, Measure="% of the demand")
    tab.press("Solve")
    rules = {"measure": "winners", "max": 4}, {"measure": "share", "max": 10, "each": True}
    theirs = command_json("solve", tender, "--rules", rules_file(tmp_path, *rules))
    assert [
        part["name"] for part in theirs["infeasibility"]["conflict"] if part["kind"] == "rule"
    ] == [2]
    tab.shows("No award possible")
    tab.follow("Change its rules")
    at_fault = tab.page.get_by_role("listitem").filter(has_text="At fault")
    expect(at_fault).to_contain_text("At most 10% of the demand for each supplier")
    tab.press("Remove", at_fault)
    tab.press("Solve")
    assert (
        tab.figure("Cost")
        == command_json("solve", tender, "--rules", rules_file(tmp_path, rules[0]))["objective"]
    )


def start_hard_solve(tab, file):
    tab.choose(hard_auction(file))
    tab.follow("This is right")
    tab.press("Solve", waits=False)
    return best_so_far(tab)


def best_so_far(tab):
    """Once it has a gap, and both searchers."""
    line = tab.page.locator("[data-live] tbody tr")
    expect(line).to_have_text(re.compile(r"\d\s+[\d.]+%\s+2\s+Searching"))
    return amount(line.inner_text().removeprefix("Base case"))


def test_a_solve_outlasts_a_reload_and_a_stop_keeps_the_best_so_far(tab, open_tab, tmp_path):
    seen = start_hard_solve(tab, file := tmp_path / "hard.txt")
    tab.page.reload()
    second = open_tab(tab.page.url)
    assert min(best_so_far(tab), best_so_far(second)) >= seen
    tab.press("Stop, and keep the best so far")
    second.wait()
    for own in (tab, second):
        verdict, total, *_ = own.rows("Scenarios")["Base case"]
        assert re.fullmatch(r"Within [\d.]+% of the best", verdict)
        assert amount(total) >= seen
    tab.follow("Take away")
    result = tab.download("The result as JSON", tmp_path)
    fields = json.loads(result.read_text(), parse_float=Decimal)
    assert (fields["status"], fields["objective"]) == ("interrupted", amount(total))
    command("verify", file, result)


def test_a_killed_server_loses_no_rule_no_result_and_no_award_so_far(
    tab, open_tab, served, tender, tmp_path
):
    tab.choose(tender)
    tab.follow("This is right")
    tab.add_rule(WINNERS, 2)
    tab.press("Solve")
    tab.follow("See the award")
    tab.follow("Payments")
    tab.page.get_by_label("Second price").check()
    tab.press("Work out the payments")
    before = tab.main.inner_text()
    tab.follow("nagnet")
    start_hard_solve(tab, tmp_path / "hard.txt")
    wait_until(lambda: len(list(served.folder.glob("*/results/1.json"))) == 2)
    served.end()
    expect(tab.page.get_by_role("alert")).to_contain_text(
        "nagnet is not answering. Your work is saved."
    )

    with Served(tmp_path, listen=served.host) as again:
        tab.page.reload()
        expect(tab.page.locator("body")).to_contain_text("It is new each time")
        tab = open_tab(again.address)
        tab.follow("hard.txt")
        tab.shows(re.compile(r"Within [\d.]+% of the best"))
        tab.follow("nagnet")
        tab.follow(tender.name)
        tab.follow("See the award")
        tab.follow("Payments")
        assert tab.main.inner_text() == before
        rules = rules_file(tmp_path, {"measure": "winners", "max": 2})
        theirs = command_json("solve", tender, "--rules", rules, "--payments", "vcg")
        assert (tab.figure("Total cost"), tab.figure("Cost (VCG)")) == (
            theirs["objective"],
            theirs["cost"],
        )


def test_a_template_that_is_downloaded_is_read_as_it_stands(tab, tmp_path):
    tab.choose(book := tab.download("a tender of unit prices", tmp_path))
    tab.follow("This is right")
    tab.shows("At most 2 winners, for each Region")
    tab.press("Solve")
    assert tab.figure("Evaluated cost") == command_json("solve", book)["objective"]


def test_names_among_many_are_found_and_stay_ticked(tab, tmp_path):
    rows = "".join(
        f"{who},Lot {n},2,{n + at}\n" for n in range(1, 201) for at, who in enumerate("AB")
    )
    (file := tmp_path / "many.csv").write_text("Supplier,Item,Qty,Unit price\n" + rows)
    tab.choose(file)
    tab.follow("This is right")
    form = tab.sentence(HOW_MUCH)
    form.get_by_label("Items", exact=True).select_option(label="the items that I tick")
    for name in ("Lot 199", "Lot 177"):
        form.get_by_label("Search the items").fill(name)
        form.get_by_label(name).check()
    tab.add_rule(HOW_MUCH, 2, Measure="units")
    tab.shows("At most 2 units of Lot 199 and Lot 177 for each supplier.")
