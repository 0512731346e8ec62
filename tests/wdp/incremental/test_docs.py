"""Saves each file that these pages give, types each command, and runs each example."""

import re
import shlex

import pytest
from processes import PROJECT

from nagnet_wdp.cli import main


@pytest.mark.parametrize("name", ["scenarios", "rounds", "loops"])
def test_each_example_prints_what_the_page_shows(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page, names = (PROJECT / f"docs/{name}.md").read_text(), {}
    for file, text in re.findall(r"(?s)as `([\w.]+)`:\n\n```\w*\n(.*?)```", page):
        (tmp_path / file).write_text(text)
    commands = re.findall(r"(?s)```console\n\$ nagnet-wdp (.*?)\n(.*?)```", page)
    examples = re.findall(r"(?s)```python\n(.*?)```\n\n```\n(.*?)```", page)
    assert len(commands + examples) == page.count("```console") + page.count("```python") > 1
    for command, shown in commands:
        assert main([*shlex.split(command), "--listen", "127.0.0.1:0"]) == 0
        assert shown.replace("...\n", "") in capsys.readouterr().out
    for code, shown in examples:
        exec(code, names)
        assert capsys.readouterr().out == shown
