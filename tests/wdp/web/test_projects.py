"""The work on the page: its results beside the commands', and what is saved of it."""

import io
import json
import random
import re
import shlex
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from processes import STORED, free_address, wait_until
from serving import DATA, Project, Served, Text, check_certificate, command_json, hard_auction
from workbooks import workbook

from nagnet_wdp.cli import main
from nagnet_wdp.formats.table.template import starter_workbook
from nagnet_wdp.options import COLUMN_ROLES, MORE_ROLES, READING
from nagnet_wdp.web.folders import NewBids, Store
from nagnet_wdp.web.roles import role_groups
from nagnet_wdp.web.settings import SETTINGS

HAULAGE, SALE = (DATA / "haulage.csv").read_text(), (DATA / "bids.csv").read_text()
QUOTES = """Supplier,Item,Qty,Unit price
Acme,Paper,10,4
Acme,Pens,5,3
Bolt,Paper,10,5
Bolt,Pens,5,2
Cedar,Pens,5,7
"""
SAME = "status", "objective", "solution", "payments", "payment_basis", "losers", "rules", "ties"


def commands_on(project, scenario):
    found = re.findall("<code>(.*?)</code>", project.get(f"take-away/{scenario}").body.decode())
    return [shlex.split(str(Text(command)))[1:] for command in found]


def work_out_all(project, scenario, rule):
    for what in ("losers", "payments", "rules", "certificate"):
        project.do(f"award/{scenario}/work-out", what=what, rule=rule)


@pytest.mark.parametrize(
    ("data", "what_if", "rule"),
    [
        (SALE, {"sentence": "without", "bidders": "Foothill"}, "core"),
        (HAULAGE, {"sentence": "without", "bidders": "Dune Cargo"}, "vcg"),
        (starter_workbook("rates"), {"sentence": "force", "bid": "4"}, "bid"),
    ],
    ids=["sale", "tender", "every term"],
)
def test_the_command_that_is_shown_repeats_all_of_the_result(served, data, what_if, rule, tmp_path):
    project = served.open(data)
    project.add_rule(1, "max", 3, measure="winners")
    project.do("rules/1/add", **what_if)
    project.do("solve")
    work_out_all(project, 1, rule)
    ours, [command] = project.result(), commands_on(project, 1)
    theirs = command_json(*command, cwd=tmp_path)
    assert ours["status"] == "optimal"
    assert {key: ours.get(key) for key in SAME} == {key: theirs.get(key) for key in SAME}
    check_certificate(io.BytesIO(project.get("take-away/1/certificate.zip").body), tmp_path)


def test_compare_reads_the_project_as_a_folder_as_a_file_and_as_scenarios(served):
    project = served.open(HAULAGE)
    project.do("roles", column="Capacity", role="ignored")
    project.do("usual")
    project.wait()
    own = {s["name"]: project.result(s["id"])["objective"] for s in project.saved["scenarios"]}
    file, option = project.folder / "project.json", ["-o", "column:Capacity=ignored"]
    ways = commands_on(project, 1)[1], ["compare", file]
    for way in (*ways, ["compare", project.folder / "bids.csv", "--scenarios", file, *option]):
        assert {s["name"]: s["objective"] for s in command_json(*way)["scenarios"]} == own
    assert len(set(own.values())) > 4


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace('"version": 1', '"version": 2'), "it takes a later nagnet"),
        (lambda text: text.replace('"options"', '"opitons"'), "project.json: line 9: "),
        (lambda text: text.replace('"options": {}', '"options": {"x": "y"}'), "no option 'x'"),
        (lambda text: text[:-20], "bad JSON"),
    ],
)
def test_a_project_that_cannot_be_read_is_named_and_left_as_it_is(served, change, cause, capsys):
    (project := served.open(QUOTES)).wait()
    file = project.folder / "project.json"
    file.write_text(damaged := change(file.read_text()))
    assert cause in project.get("compare").text
    assert project.post("scenarios").status == 400
    assert cause in served.get("").text
    assert main(["compare", str(project.folder), "--listen", "127.0.0.1:0"]) == 2
    assert cause in capsys.readouterr().err
    assert file.read_text() == damaged


def test_a_result_is_stale_while_its_rules_differ(served):
    (project := served.open(QUOTES)).do("solve")
    assert project.result()["objective"] == 50
    project.add_rule(1, "max", 1, measure="winners")
    for screen in ("compare", "award/1", "take-away/1"):
        assert "Stale: the rules have changed" in project.get(screen).text
        assert "Proved best " not in project.get(screen).text.partition("means")[0]
    for download in (
        "take-away/1/letters.zip",
        "take-away/1/award.xlsx",
        "comparison/comparison.xlsx",
    ):
        assert project.get(download).status == 400
    assert project.post("award/1/work-out", what="certificate").status == 400
    [key] = re.findall(r'name="key" value="(\w+)"', project.get("rules/1").body.decode())
    project.do("rules/1/remove", key=key)
    assert project.result()["objective"] == 50


def test_a_result_is_stale_while_the_bids_or_their_reading_differ(served):
    (project := served.open(QUOTES)).do("solve")
    project.do("settings", direction="buy")  # which it was already
    assert project.result()["objective"] == 50
    project.do("settings", drop="Supplier:Bolt")
    assert "Stale: the bids have changed" in project.get("compare").text
    project.do("forget", key="drop")
    assert project.result()["objective"] == 50
    served.upload(project.path + "bids", {"round 2.csv": QUOTES.replace("10,4", "10,3")})
    assert "Stale: the bids have changed" in project.get("compare").text
    project.do("solve")
    assert project.result()["objective"] == 40
    assert (project.folder / "bids.csv").read_text() == QUOTES
    (project.folder / "bids-2.csv").write_text(QUOTES.replace("10,4", "10,2.5"))  # in a spreadsheet
    assert "Stale: the bids have changed" in project.get("compare").text


def test_a_rule_that_no_longer_fits_the_bids_is_marked_and_the_others_are_solved(served):
    project = served.open(QUOTES)
    project.do("award/1/leave-out", bidder="Cedar")
    served.upload(project.path + "bids", {"bids.csv": QUOTES.replace("Cedar", "Cedars")})
    project.do("solve")
    assert "There is no supplier 'Cedar'; the nearest is 'Cedars'" in project.get("rules/2").text
    assert project.result(1)["objective"] == 50
    assert project.get("take-away/2/result.json").status == 400


@pytest.mark.parametrize(
    "change", [{"objective": 49}, {"winners": [[0, 10]]}, {"winners": 3}, {"version": 2}], ids=str
)
def test_a_saved_result_that_is_wrong_is_not_shown(served, change):
    (project := served.open(QUOTES)).do("solve")
    project.wait()
    file = project.folder / "results" / "1.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    assert "Not solved yet" in project.get("rules/1").text + project.get("take-away/1").text
    assert "Its saved result cannot be used" in project.get("compare").text
    project.do("solve")
    assert project.result()["objective"] == 50


def test_a_forced_bid_does_not_pass_to_the_row_that_takes_its_place(served, capsys):
    (project := served.open(QUOTES)).do("rules/1/add", sentence="force", bid="3")
    served.upload(
        project.path + "bids", {"b.csv": QUOTES.replace("Acme,Paper", "Dune,Pens,5,9\nAcme,Paper")}
    )
    cause = "id 3 was that of Bolt for Paper, and is now another"
    assert cause in project.get("rules/1").text
    assert main(["compare", str(project.folder), "--listen", "127.0.0.1:0"]) == 2
    assert cause in capsys.readouterr().err


def test_a_result_does_not_hold_for_items_in_another_order(served):
    apples, pears, bids = "demand,Apples,5\n", "demand,Pears,9\n", "A,Apples:5,3\nB,Pears:2,4\n"
    (project := served.open(f"Supplier,Items,Cost\n{apples}{pears}{bids}")).do("solve")
    assert "Too little is offered of Pears" in project.get("compare").text
    served.upload(project.path + "bids", {"b.csv": f"Supplier,Items,Cost\n{pears}{apples}{bids}"})
    assert "of Apples" not in project.get("compare").text


def test_rounded_prices_give_a_result_that_is_not_called_proved(served):
    rng = random.Random(0)
    for _ in range(8):
        prices = (rng.randint(1, 9) * 1e5 / 3 for _ in range(12))
        rows = (
            f"B{n},{' '.join(rng.sample('ABCDEF', rng.randint(1, 3)))},{price!r}\n"
            for n, price in enumerate(prices)
        )
        (project := served.open("Bidder,Items,Price\n" + "".join(rows))).do("solve")
        assert "Base case Best for rounded prices" in project.get("compare").text


def unsettle(project, winners):
    """As if the check for ties had been stopped at these."""
    project.wait()
    file = project.folder / "results" / "1.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"winners": winners, "ties": None}))


def test_a_tie_that_is_settled_late_is_announced_and_voids_the_old_links(served):
    (project := served.open("Bidder,Items,Price\nAnn,A,5\nBo,A,5\n")).do("solve")
    unsettle(project, [[1, 1]])
    screen = project.get("take-away/1")
    assert "The check for ties was cut short" in screen.text
    [link] = re.findall(r'href="([^"]*award.xlsx[^"]*)"', screen.body.decode())
    assert served.get(link).status == 200
    project.do("award/1/work-out", what="payments", rule="bid")
    assert project.result()["payments"] == {"Ann": 5}
    assert "has changed the winners" in project.get("take-away/1").text
    assert "The result has changed" in served.get(link).text


def test_a_certificate_stays_unless_it_is_of_other_payments(served, tmp_path):
    (project := served.open(SALE)).do("solve")
    project.do("award/1/work-out", what="certificate")
    project.do("award/1/work-out", what="payments", rule="vcg")
    check_certificate(io.BytesIO(project.get("take-away/1/certificate.zip").body), tmp_path)
    project.do("award/1/work-out", what="certificate")
    project.do("award/1/work-out", what="payments", rule="core")
    assert project.get("take-away/1/certificate.zip").status == 404


def test_a_search_that_is_cut_short_keeps_the_award_and_the_bound_of_an_earlier(served, tmp_path):
    project = served.open(hard_auction(tmp_path / "hard.txt").read_bytes())
    project.do("solve", gap="", time_limit="")
    wait_until((project.folder / "results" / "1.json").exists)
    served.post(project.path + "stop")
    before = project.result()
    project.do("settings", direction="sell")  # the same bids, with nothing kept in memory
    project.do("solve", gap="", time_limit="0.001")
    after = project.result()
    assert before["objective"] <= after["objective"] < after["bound"] <= before["bound"]


def test_one_suppliers_file_is_replaced_among_the_others_and_can_be_gone_back_from(served):
    quote = "Item,Qty,Unit price\nPaper,5,{}\nPens,2,3\n".format
    project = served.open({"Acme.csv": quote(4), "Bolt.csv": quote(3), "Cedar.csv": quote(5)})

    def total():
        project.do("solve")
        return project.result()["objective"]

    assert total() == 21
    served.upload(project.path + "bids", {"Cedar.csv": quote(2)})
    assert total() == 16
    assert "16 21 with the earlier bids" in project.get("compare").text
    project.do("bids/remove", name="Cedar.csv")
    assert "The suppliers are Acme and Bolt." in project.get("reading").text
    project.do("bids/return", file="bids-2.tar")
    assert total() == 16
    served.upload(project.path + "bids", {"Bolt.csv": quote("3x4")})
    assert ("", "2 Paper 5 3x4") in rows_of(project)


def test_the_same_file_opens_its_project_and_brings_its_bids_only_if_it_has_changed(tmp_path):
    store = Store(tmp_path)
    folder = store.opened("/bids/round.csv", b"first")
    folder.update_bids([NewBids("round 2.csv", b"second")])
    for given, expected in ((b"first", b"second"), (b"third", b"third")):
        assert store.opened("/bids/round.csv", given).path == folder.path
        assert (folder.path / folder.read().bids.file).read_bytes() == expected


def test_what_no_bid_supplies_has_its_row_and_a_losers_fixed_cost_is_named(served):
    text = "Supplier,Item,Qty,Unit price,Capacity,Fallback cost,Setup\n"
    text += "Acme,Paper,10,4,6,9,0\nBolt,Paper,10,3,1,9,50\n"
    project = served.open(text)
    project.do("roles", column="Setup", role="supplier-fixed")
    project.do("solve")
    assert "Acme 24 (fallback) 36" in project.get("compare").text
    project.do("award/1/work-out", what="losers")
    assert "to take it on at all costs 50" in project.get("award/1", view="losers").text


def test_the_rules_at_fault_are_marked_and_no_other(served):
    project = served.open(QUOTES)
    project.add_rule(1, "max", 90, measure="share", each=True)
    project.add_rule(1, "min", 1, measure="units", bidders=["Cedar"])
    project.do("rules/1/add", sentence="without", bidders="Cedar")
    project.do("solve")
    marked = re.findall(r"Remove ([^.]*)\. At fault", project.get("rules/1").text)
    assert marked == ["At least 1 unit for Cedar", "Cedar is left out"]


def test_tabs_that_change_a_project_at_once_lose_nothing(served):
    (project := served.open(QUOTES)).wait()
    with ThreadPoolExecutor(8) as tabs:
        list(tabs.map(lambda n: project.add_rule(1, "max", n, measure="winners"), range(1, 17)))
    assert sorted(rule["max"] for rule in project.saved["scenarios"][0]["rules"]) == [*range(1, 17)]
    key = re.findall(r'name="key" value="(\w+)"', project.get("rules/1").body.decode())[3]
    for _ in range(2):  # the second tab has not seen the first remove it
        project.do("rules/1/remove", key=key)
    assert len(project.saved["scenarios"][0]["rules"]) == 15


def test_scenarios_are_copied_renamed_and_deleted(served):
    project = served.open(QUOTES)
    project.add_rule(1, "max", 1, measure="winners")
    project.do("rules/1/copy")
    assert "is called 'base case'" in project.post("rules/2/rename", name="base case").json["error"]
    project.do("rules/2/rename", name="One")
    project.do("solve")
    project.do("rules/1/delete")
    project.do("scenarios")
    assert [(s["id"], s["name"]) for s in project.saved["scenarios"]] == [
        (2, "One"),
        (3, "Scenario 2"),
    ]
    assert project.result(2)["objective"] == 55
    assert not (project.folder / "results" / "1.json").exists()
    assert "has been deleted" in project.post("rules/1/copy").json["error"]


def test_a_workbooks_own_scenarios_are_taken_over_once(served):
    rows = [line.split(",") for line in QUOTES.splitlines()]
    ideas = [
        ["Scenario", "Measure", "Max", "Without"],
        ["One", "winners", 1, None],
        ["No Acme", None, None, "Acme"],
    ]
    project = served.open(workbook(Quotes=rows, Scenarios=ideas), "book.xlsx")
    project.do("solve")
    assert [project.result(n)["objective"] for n in (1, 2)] == [55, 60]
    project.do("rules/1/delete")
    project.do("settings", direction="buy")
    project.wait()
    assert [own["name"] for own in project.saved["scenarios"]] == ["No Acme"]


def test_a_letter_tells_a_shortfall_or_a_payment_only_if_that_is_ticked(served):
    (project := served.open(QUOTES)).do("solve")
    work_out_all(project, 1, "vcg")
    project.do("letter", opening="From <b>Purchasing</b>")
    plain = project.get("take-away/1/letters.zip").files
    full = project.get("take-away/1/letters.zip", shortfalls="on", payments="on").files
    for name, words in (("Cedar.html", b"shortfall"), ("Acme.html", b"(VCG)")):
        assert words in full[name]
        assert words not in plain[name]
        assert b"From &lt;b&gt;Purchasing" in plain[name]


def test_a_table_is_paged_searched_and_sorted_on_the_server(served):
    rows = "".join(
        f"{who},Lot {n},2,{n + at}\n" for n in range(1, 121) for at, who in enumerate("AB")
    )
    (project := served.open("Supplier,Item,Qty,Unit price\n" + rows)).do("solve")

    def lots(**query):
        return list(
            map(int, re.findall(r"Lot (\d+)", project.get("award/1", view="items", **query).text))
        )

    assert lots() == [*range(1, 51)]
    assert lots(page=3) == lots(page=99) == [*range(101, 121)]
    assert lots(sort=0, down=1, page=2) == lots(sort=4, down=1, page=2) == [*range(70, 20, -1)]
    assert lots(find="LOT 117") == [117]
    assert "Rows 201 to 241 of 241" in project.get("reading", page=5).text


def rows_of(project, **query):
    """Each row of the sheet, with its class."""
    html = project.get("reading", **query).body.decode()
    return [
        (look, str(Text(row)))
        for look, row in re.findall(r'(?s)<tr class="(\w*)">(.*?)</tr>', html)
    ]


def roles_of(project, **query):
    html = project.get("reading", **query).body.decode()
    return dict(re.findall(r'Role of the column (.*?)">\s*<option value="">(.*?)<', html))


def test_a_question_stands_on_the_sheet_that_has_its_column(served):
    terms = [["Supplier", "Handling"], ["Acme", 6], ["Bolt", 7], ["Cedar", 1]]
    rows = [line.split(",") for line in QUOTES.splitlines()]
    project = served.open(workbook(Quotes=rows, Suppliers=terms), "book.xlsx")
    *_, (look, text) = rows_of(project)
    assert (look, text.partition(".")[0]) == (
        "beside",
        "The column 'Handling' could change the award",
    )
    assert roles_of(project) == {"Handling": "Not known yet"}
    assert roles_of(project, sheet=0)["Unit price"] == "Price"
    project.do("roles", column="Handling", role="supplier-fixed")
    project.do("solve")
    assert project.result()["objective"] == 61


def test_a_fault_far_down_a_sheet_is_shown_below_its_row(served):
    rows = "".join(f"Acme,Lot {n},1,{'1O' if n == 130 else 9}\n" for n in range(200))
    found = rows_of(served.open("Supplier,Item,Qty,Unit price\n" + rows))
    at = [look for look, _ in found].index("beside")
    assert found[at - 1][1] == "132 Acme Lot 130 1 1O"
    assert found[0] == ("header", "1 Supplier Item Qty Unit price")


def test_a_row_is_dimmed_only_on_the_sheet_where_it_was_passed_over(served):
    header = ["Item", "Qty", "Unit price"]
    sheets = {
        "Acme": [header, ["Paper", 10, 4], ["Pens", 5, "no bid"], ["Ink", 1, 9]],
        "Bolt": [header, ["Paper", 10, "no bid"], ["Pens", 5, 2], ["Ink", 1, 8]],
    }
    project = served.open(workbook(**sheets), "book.xlsx")
    dimmed = [
        [text[0] for look, text in rows_of(project, sheet=n) if look == "passed"] for n in (0, 1)
    ]
    assert dimmed == [["3"], ["2"]]


def test_a_role_that_one_column_has_moves_to_another_and_back(served):
    project = served.open("Bidder,Items,Price,Second thoughts\nAnn,A,10,1\nBo,A,7,8\n")
    for column, role, total in (
        ("Second thoughts", "price", 8),
        ("Price", "price", 10),
        ("Price", "automatic", 10),
    ):
        project.do("roles", column=column, role=role)
        project.do("solve")
        assert project.result()["objective"] == total
    assert project.saved["options"] == {}


def test_the_page_has_words_for_every_role_and_offers_only_real_options():
    offered = {role for group in role_groups(None).values() for role in group}
    assert offered == {*COLUMN_ROLES, *MORE_ROLES} - {"demand", "fallback"}
    assert all(set(setting.choices) <= set(READING[key]) for key, setting in SETTINGS.items())


def test_whether_bids_combine_is_put_to_the_user(served):
    project = served.open("Bidder,Item,Price\nAnn,A,3\nAnn,B,4\nBo,A,2\n")
    assert "May one bidder win several of its bids?" in project.get("reading").text
    project.do("solve")
    warned = project.get("compare").text
    assert "Each bidder may win: Several bids" in warned
    assert "-o " not in warned
    project.do("answer", options='{"combine": "yes"}')
    project.do("solve")
    assert project.result()["objective"] == 7
    assert "May one bidder" not in project.get("reading").text


def test_a_stored_project_opens_whole_and_its_file_opens_it_again(tmp_path):
    shutil.copytree(STORED / "project-1", folder := tmp_path / "nagnet-projects" / "stored")
    with Served(tmp_path, folder / "project.json") as served:
        assert served.first.endswith("/projects/stored/")
        project = Project(served, "stored")
        expected = json.loads((STORED / "project-1.result.json").read_text(), parse_float=Decimal)
        found = project.result(1)
        assert {key: found[key] for key in SAME} == {key: expected[key] for key in SAME}
        assert "award.certificate" in project.get("take-away/1/certificate.zip").files
        assert project.result(2)["infeasibility"]["irreducible"]


def test_the_best_so_far_outlives_a_kill_and_a_worker_helps(tmp_path, nagnet):
    file, workers = hard_auction(tmp_path / "hard.txt"), free_address()
    with Served(tmp_path, file, "--workers", 1, "--listen-workers", workers) as served:
        project = Project(served, served.first.split("/")[-2])
        (rules := tmp_path / "rules.toml").write_text('[[allow]]\nhosts = "*"\nplugins = "wdp"')
        nagnet.worker(workers, "--rules", rules)
        project.do("solve", gap="", time_limit="")
        wait_until(lambda: "% 2 Searching" in served.get(project.path + "progress").text)
        wait_until((saved := project.folder / "results" / "1.json").exists)
    killed = json.loads(saved.read_text(), parse_float=Decimal)["objective"]
    with Served(tmp_path, file, "--workers", 1) as served:
        assert served.first.split("/")[-2] == project.name
        project = Project(served, project.name)
        assert (project.result()["status"], project.result()["objective"]) == (
            "interrupted",
            killed,
        )
        project.do("solve")
        wait_until(lambda: "Searching" in served.get(project.path + "progress").text)
        served.process.send_signal(signal.SIGTERM)
        assert served.process.wait() == 0
    assert json.loads(saved.read_text(), parse_float=Decimal)["objective"] >= killed > 0
