"""The reader's questions, for a program and on a terminal."""

import io
import json

import pytest

from nagnet_wdp.cli import main

TABLE = "Supplier,Item,Qty,Unit price,Extra\na,A,10,2,1\nb,A,10,2.25,0.5\n"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def path(tmp_path):
    (found := tmp_path / "quotes.csv").write_text(TABLE)
    return str(found)


def test_a_program_can_follow_each_choice(path, capsys):
    assert main(["inspect", path, "--json"]) == 2
    [question] = json.loads(capsys.readouterr().out)["questions"]
    assert "'Extra'" in question["text"]
    assert len(question["choices"]) > 2
    for choice in question["choices"]:
        flags = [word for option in choice["options"] for word in ("-o", option)]
        main(["inspect", path, "--json", *flags])
        shown = json.loads(capsys.readouterr().out)
        assert "bids" in shown or shown["questions"][0] != question


def test_a_terminal_is_asked_and_told_how_to_skip_that(path, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", Terminal("99\n1\n"))
    monkeypatch.setattr("sys.stderr", screen := Terminal())
    assert main(["inspect", path]) == 0
    assert "1. it is added to the price of each unit" in screen.getvalue()
    assert "Next time, give -o column:Extra=surcharge" in screen.getvalue()
    assert "a price is [Unit price] + [Extra]" in capsys.readouterr().out


def test_no_answer_leaves_the_question_open(path, monkeypatch):
    monkeypatch.setattr("sys.stdin", Terminal(""))
    monkeypatch.setattr("sys.stderr", Terminal())
    assert main(["inspect", path]) == 2
