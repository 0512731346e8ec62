"""Follows the tutorials: saves each file that one gives, and types each command."""

import os
import re
import shlex
import subprocess
import sys

import pytest
from processes import PATIENCE, PROJECT, free_address

PAGE = (PROJECT / "docs/plugins.md").read_text()


def save_files(page, folder):
    for name, text in re.findall(r"(?s)as `([\w.]+)`:\n\n```\w*\n(.*?)```", page):
        (folder / name).write_text(text)


@pytest.fixture
def folder(tmp_path, unaudited):
    save_files(PAGE, tmp_path)
    return tmp_path


def shell(command, folder):
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    env = {**os.environ, "PATH": path}
    settings = {"cwd": folder, "env": env, "text": True, "timeout": PATIENCE}
    return subprocess.run(command, shell=True, capture_output=True, **settings)


@pytest.mark.parametrize(
    ("name", "commands"), [("plugins", 5), ("games", 6), ("scheduling", 1), ("compiled", 2)]
)
def test_each_command_prints_what_the_page_shows(folder, name, commands):
    save_files(page := (PROJECT / f"docs/{name}.md").read_text(), folder)
    sessions = "".join(re.findall(r"(?s)```console\n(.*?)```", page))
    steps = re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n|\n)*)", sessions)
    assert len(steps) >= commands
    for command, shown in steps:
        on_loopback = command + " --listen 127.0.0.1:0" * command.startswith("nagnet run")
        printed = shell(on_loopback + " --samples 8" * command.startswith("nagnet check"), folder)
        for line in filter(None, shown.splitlines()):
            assert " ".join(line.removesuffix("...").split()) in " ".join(printed.stdout.split()), (
                printed
            )


def test_the_two_machines_work_together(folder, nagnet):
    (block,) = re.findall(r"(?s)```sh\n(nagnet key new.*?)```", PAGE)
    key, join, generate, run = (line.partition("#")[0] for line in block.splitlines())
    assert shell(key, folder).returncode == shell(generate, folder).returncode == 0
    address = free_address()

    def words(command):
        text = command.replace("master:7000", address).replace("./", f"{folder}/")
        return shlex.split(text.replace("large.txt", f"{folder}/large.txt"))[1:]

    nagnet.start(*words(join), "--workers", 1, "--log-format", "json").await_event(
        "waiting for a master"
    )
    result = nagnet.start(*words(run), "--listen", address, "--workers", 1, "--json").result()
    assert (result["status"], result["workers"]) == ("optimal", 2)
