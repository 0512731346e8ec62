"""A plugin that is defined in a cell, whose source only the caller's process has."""

import subprocess
import sys

from processes import HELPERS

CELL = """\
import nagnet, searches
class Mine(searches.Knapsack):
    def apply(self, state, decision):
        share = 1 / (decision.item - 3)
        return super().apply(state, decision)
mine = Mine()
sack = mine.load(b"1 9", {})
try:
    nagnet.solve(mine, instance=sack, workers=1, reorder=True)
except nagnet.RunError as error:
    print(error)
    hint = str(error).partition("To reproduce it: ")[2]
try:
    eval(hint)
except ZeroDivisionError:
    print("reproduced")
"""
AS_IN_A_NOTEBOOK = """\
import linecache, sys
cell = sys.stdin.read()
linecache.cache["<cell 1>"] = len(cell), None, cell.splitlines(True), "<cell 1>"
exec(compile(cell, "<cell 1>", "exec"))
"""


def test_a_failure_shows_its_source_line_and_a_hint_that_runs_there():
    command = [sys.executable, "-c", AS_IN_A_NOTEBOOK]
    run = subprocess.run(command, input=CELL, cwd=HELPERS, text=True, capture_output=True)
    assert "    share = 1 / (decision.item - 3)\n" in run.stdout, run.stderr
    assert "nagnet.testing.check(mine, instance=sack, path='[Step(item=0" in run.stdout
    assert run.stdout.endswith("reproduced\n")
