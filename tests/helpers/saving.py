"""Saves fixtures with the programs that the tests do not install."""

import subprocess
import tempfile
from pathlib import Path

from formatted import WORKBOOKS, by_xlsxwriter
from programmes import Programme, by_cplex, by_gurobi, by_scip

SAVED = Path(__file__).parents[1] / "wdp" / "formats" / "saved"
SOLVERS = {"gurobi": by_gurobi, "cplex": by_cplex, "scip": by_scip}
SEED = 57  # it has a constant, and an optimum at the end of a range that doubles blur
ENDINGS = ("ods", "xlsx", "xls")


def save_workbooks():
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{name}.xlsx") for name in WORKBOOKS]
        for path in paths:
            path.write_bytes(by_xlsxwriter(path.stem))
        office = ["soffice", "--headless", f"-env:UserInstallation=file://{folder}/profile"]
        for ending in ENDINGS:
            command = [*office, "--convert-to", ending, "--outdir", SAVED, *paths]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def save_programmes():
    for name, write in SOLVERS.items():
        for ending in ("lp", "mps"):
            write(Programme(SEED), SAVED / f"{name}.{ending}")


if __name__ == "__main__":
    SAVED.mkdir(exist_ok=True)
    save_workbooks()
    save_programmes()
