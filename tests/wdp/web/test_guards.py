"""What keeps the bids secret, and the page up."""

import io
import json
import os
import shlex
import signal
import stat
import sys
import zipfile
from urllib.parse import urlsplit

import openpyxl
import psutil
import pytest
from processes import wait_until
from serving import DATA, Project, Served, Text, hard_auction
from workbooks import workbook

from nagnet.text import MAX_INPUT_BYTES
from nagnet_wdp.auction.limits import MOST_FILE_BYTES
from nagnet_wdp.cli import main
from nagnet_wdp.web import app
from nagnet_wdp.web.guard import own_names

SALE = (DATA / "bids.csv").read_text()
MARKUP = "<img src=x onerror=alert(1)>'\"&amp;{{7*7}}"


def listening(served):
    connections = psutil.Process(served.process.pid).net_connections()
    return {own.laddr.ip for own in connections if own.status == "LISTEN"}


def every_path(project):
    values = {"{project}": project.name, "{scenario}": "1", "{kind}": "sale"}
    for method, routes in (("GET", app._GET), ("POST", app._POST)):
        for path in [*routes, "/static/page.js"]:
            for mark, value in values.items():
                path = path.replace(mark, value)
            yield method, path


def test_by_default_only_this_machine_can_reach_it_or_its_files(tmp_path):
    with Served(tmp_path, listen=None) as served, Served(tmp_path) as other:
        project = served.open(hard_auction(tmp_path / "hard.txt").read_bytes())
        project.do("solve", gap="", time_limit="0.5")
        project.wait()
        assert listening(served) == {"127.0.0.1"}  # and no port for workers
        assert served.prefix != other.prefix
        for folder in (served.folder, project.folder):
            assert stat.S_IMODE(folder.stat().st_mode) == 0o700
        assert served.end(signal.SIGINT) == 0
    assert served.prefix.strip("/") not in served.log.read_text()


def test_nothing_is_shown_or_changed_without_the_token(served):
    (project := served.open(SALE)).wait()
    before, token = project.saved, served.prefix.strip("/")
    for method, path in every_path(project):
        for start in ("", f"/{token[:-1]}", f"/{token}0", f"/x/{token}", "/%C3%A9"):
            reply = served.request(method, f"{start}{path}?token={token}")
            assert reply.status == 403, (method, start, path)
            assert token.encode() not in reply.body
    assert project.saved == before


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((name, 200) for name in ("localhost:{}", "127.0.0.1:{}", "[::1]:{}", "LOCALHOST:1")),
        *((name, 403) for name in ("rebound.example:{}", "127.0.0.1.example:{}", "10.1.2.3:{}")),
        *((name, 403) for name in ("localhost.example", "x@localhost:{}", "[:{}", "")),
    ],
)
def test_it_answers_only_to_the_names_of_this_machine(served, host, status):
    assert served.request("GET", "", headers={"Host": host.format(served.port)}).status == status


def test_on_a_network_it_takes_numbers_and_its_own_name_but_no_other():
    is_own = own_names("tenders.example", is_private=False)
    assert [is_own(name) for name in ("10.1.2.3", "tenders.example", "other.example")] == [1, 1, 0]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_a_request_from_another_site_is_refused_even_with_the_token(served, headers):
    project = served.open(SALE)
    assert served.request("GET", project.path + "reading", headers=headers).status == 403
    assert served.post(project.path + "delete", headers=headers).status == 403
    assert served.request("GET", project.path + "delete").status == 405
    assert project.folder.exists()
    own = {"Origin": f"http://{served.host}", "Sec-Fetch-Site": "same-origin"}
    project.wait()
    assert served.post(project.path + "delete", headers=own).status == 200
    assert not project.folder.exists()


@pytest.mark.parametrize("path", ["", "static/page.js", "templates/sale", "nothing", "/no-token"])
def test_every_response_has_the_policy_and_is_not_cached(served, path):
    headers = served.request("GET", path).headers
    policy = dict(
        part.strip().split(" ", 1) for part in headers["Content-Security-Policy"].split(";")
    )
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert set(policy.values()) == {"'none'", "'self'"}
    assert (headers["Cache-Control"], headers["X-Content-Type-Options"]) == ("no-store", "nosniff")
    assert headers["Referrer-Policy"] == "same-origin"


def test_names_from_a_file_stay_text_on_every_screen_and_in_every_download(served):
    names, item = [MARKUP, "=1+1", "--help $(touch x)"], "<img alt=item>"
    rows = [["Supplier", "Item", "Qty", "Unit price", "<img alt=column>", "Incumbent"]]
    for price, name in enumerate(names, 5):
        rows += [[name, own, 2, price, own, MARKUP] for own in (item, "Pens")]
    book = openpyxl.load_workbook(io.BytesIO(workbook(**{"<img alt=sheet>": rows})))
    for cell in book.active["A"]:
        cell.data_type = "s"
    book.save(out := io.BytesIO())
    project = served.open(out.getvalue(), "<img alt=file>.xlsx")
    project.do("rules/1/rename", name=MARKUP)
    project.add_rule(1, "max", 3, measure="units", bidders=[MARKUP])
    project.do("award/1/leave-out", bidder=names[2])
    project.do("solve")
    for what in ("losers", "rules", "payments"):
        project.do("award/1/work-out", what=what, rule="vcg")
    screens = [
        "reading",
        "reading?view=items",
        "rules/1",
        "names/bidders",
        "compare",
        "take-away/2",
    ]
    screens += [f"award/1?view={view}" for view in ("bidders", "items", "losers", "payments")]
    screens += ["take-away/1/report.html", "comparison/comparison.html"]
    pages = [project.get(screen).body for screen in screens]
    pages += [project.get("award/1", bidder=MARKUP, find=MARKUP).body]
    for page in pages:
        assert MARKUP in str(Text(page.decode()))
    letters = project.get("take-away/1/letters.zip").files
    for page in [*pages, served.get("").body, *letters.values()]:
        assert b"<img alt" not in page
        assert b"<img src=x" not in page
    award = openpyxl.load_workbook(io.BytesIO(project.get("take-away/1/award.xlsx").body))
    kinds = {
        cell.data_type for sheet in award for row in sheet for cell in row if cell.value == "=1+1"
    }
    assert kinds == {"s"}
    command = project.get("take-away/2").body.decode().split("<code>")[1].split("</code>")[0]
    assert f"--without={names[2]}" in shlex.split(str(Text(command)))


@pytest.mark.parametrize(
    "name",
    ["../../up.csv", "/tmp/root.csv", "..\\\\up.csv", "project.json", "..", "x" * 900, "a.sh"],
)
def test_a_files_name_never_chooses_a_path(served, name):
    before = set(served.folder.parent.rglob("*"))
    project = served.open(SALE, name)
    assert "You are selling" in project.get("reading").text
    added = set(served.folder.parent.rglob("*")) - before
    assert added == {
        project.folder,
        project.folder / "project.json",
        project.folder / project.saved["bids"]["file"],
    }
    assert project.saved["bids"]["file"] in ("bids.csv", "bids.json", "bids.txt")


def test_the_names_of_several_files_name_their_bidders_and_nothing_else(served):
    quote = "Item,Qty,Unit price\nPaper,5,{}\nPens,2,3\n".format
    project = served.open({"../Acme.csv": quote(4), "/etc/Bolt.csv": quote(3)})
    assert "The suppliers are Acme and Bolt." in project.get("reading").text
    assert sorted(os.listdir(project.folder)) == ["bids.tar", "project.json"]


def test_no_address_or_project_reaches_outside_its_folder(served):
    (served.folder.parent / "project.json").write_text("{}")
    for path in (
        "projects/../reading",
        "projects/%2E%2E/reading",
        "static/../app.py",
        "static/%2E%2E/app.py",
    ):
        assert served.request("GET", path).status == 404, path
    (project := served.open(SALE)).wait()
    (project.folder / "project.json").write_text(
        json.dumps(project.saved | {"bids": {"name": "x", "file": "../../log"}})
    )
    assert "must be a file in the project's own folder" in project.get("reading").text


def test_an_upload_over_the_readers_limit_is_refused_before_it_is_taken(served):
    assert MOST_FILE_BYTES == MAX_INPUT_BYTES
    before, kind = os.listdir(served.folder), {"Content-Type": "multipart/form-data; boundary=cut"}
    reply = served.request(
        "POST", "projects", headers=kind | {"Content-Length": MOST_FILE_BYTES + 1}
    )
    assert (reply.status, reply.text) == (
        413,
        "This is over the limit of 2 GiB, so nothing was saved.",
    )
    assert (
        served.request("POST", "projects", headers=kind | {"Transfer-Encoding": "chunked"}).status
        == 411
    )
    assert served.request("POST", "projects", headers={"Content-Length": 1 << 21}).status == 413
    assert served.request("POST", "projects", b"no parts", kind).status == 400
    assert served.upload("projects", {}).json == {"error": "Choose a file first."}
    assert os.listdir(served.folder) == before


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused_with_its_cause(served):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", b" " * (20 << 20))
    assert "The workbook unpacks to 20 MiB" in served.open(packed.getvalue()).get("reading").text


def test_a_file_that_is_never_read_to_its_end_blocks_no_other_screen(served):
    (stuck := served.open(SALE)).wait()
    (path := stuck.folder / "bids.csv").unlink()
    os.mkfifo(path)
    assert "Reading bids.csv" in served.get(stuck.path + "compare").text
    (other := served.open(SALE)).do("solve")
    assert other.result()["status"] == "optimal"
    assert served.get(stuck.path + "reading/progress").status == 200
    path.write_text("")
    path.unlink()


def test_a_long_solve_blocks_no_screen_and_no_change(served, tmp_path):
    hard = served.open(hard_auction(tmp_path / "hard.txt").read_bytes())
    hard.do("solve", gap="", time_limit="")
    for screen in ("reading", "rules/1", "compare", "award/1", "take-away/1"):
        assert served.get(hard.path + screen).status == 200
    assert served.post(hard.path + "rules/1/copy").status == 200
    (other := served.open(SALE)).do("solve")
    assert "This waits for another solve" in served.get(other.path + "compare").text
    assert served.get(hard.path + "progress").status == 200
    served.post(hard.path + "delete")
    assert other.result()["status"] == "optimal"
    assert not hard.folder.exists()


def test_nonsense_in_any_form_or_query_is_refused_without_a_fault(served):
    (project := served.open(SALE)).do("solve")
    keys = (
        "options key role column part number limit sentence bid what gap name page sort view sheet"
    )
    for value in ("", "-1", "1e999", "[]", '{"a":1}', '{"where":3}', "\x00", "9" * 30):
        fields = dict.fromkeys(keys.split(), value)
        for method, path in every_path(project):
            if (
                "{" not in path
                and not path.endswith(("delete", "usual"))
                and "examples" not in path
            ):
                project.wait()
                own = path[1:]
                reply = served.post(own, fields) if method == "POST" else served.get(own, **fields)
                assert reply.status < 500, (path, value, reply.body)
    assert project.post("settings", encoding="\x00").status == 400
    assert project.post(f"rules/{'9' * 5000}/copy").status == 400
    assert Project(served, "none").get("rules").status == 404


def test_the_browser_is_started_with_an_address_that_holds_once(tmp_path, monkeypatch):
    (browser := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/opened\n')
    browser.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(browser))
    with Served(tmp_path, opens_browser=True) as served:
        opened = tmp_path / "opened"
        path = urlsplit(wait_until(lambda: opened.exists() and opened.read_text().strip())).path
        assert served.prefix.strip("/") not in path
        assert [served.get(path).status for _ in range(2)] == [200, 403]


def test_deleting_a_project_deletes_only_what_the_page_wrote(served):
    (project := served.open(SALE)).do("solve")
    project.wait()
    served.upload(project.path + "bids", {"later.csv": SALE})
    own = [project.folder / "bids-2026-signed.csv", project.folder / "results" / "board.docx"]
    (served.folder / "other").mkdir()
    for path in (*own, other := served.folder / "other" / "project.json"):
        path.write_text('{"name": "of another program"}')
    project.do("delete")
    assert {path for path in project.folder.rglob("*") if path.is_file()} == set(own)
    assert served.post("projects/other/delete").status == 404
    assert other.exists()


def test_without_the_extra_it_says_how_to_install_that(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "starlette", None)
    assert main(["serve", "--no-browser", "--listen", "127.0.0.1:0"]) == 2
    assert "pip install '.[web]'" in capsys.readouterr().err


def test_a_port_that_is_taken_gets_a_message(served, tmp_path, capsys):
    assert main(["serve", "--listen", served.host, "--folder", str(tmp_path)]) == 2
    assert f"cannot listen on {served.host}" in capsys.readouterr().err
