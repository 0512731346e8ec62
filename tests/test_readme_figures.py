"""The README's figures are those of the benchmark's tables."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
CHECK = """
from pathlib import Path
from bench.readme import readme_parts
for part in readme_parts(Path("../docs/benchmark.md").read_text()).values():
    assert part in Path("../README.md").read_text(), part
"""


def test_the_readme_repeats_the_benchmark():
    subprocess.run([sys.executable, "-c", CHECK], cwd=ROOT / "scripts", check=True)


def test_each_table_names_its_commit():
    parts = (ROOT / "docs" / "benchmark.md").read_text().split("<!-- end -->")[:-1]
    assert parts
    assert all(part.splitlines()[-1].startswith("Measured at commit ") for part in parts)
