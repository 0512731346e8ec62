"""Tries a real cluster on auctions whose optima are in an answers.tsv beside them."""

import argparse
import os
import tempfile
from pathlib import Path

from drills import answers, dask, hosts, resume, soak

DRILLS = {"answers": answers, "dask": dask, "hosts": hosts, "resume": resume, "soak": soak}

parser = argparse.ArgumentParser(prog="scripts/drill", description=__doc__)
commands = parser.add_subparsers(dest="drill", required=True)
for name, module in DRILLS.items():
    commands.add_parser(name, help=module.__doc__).add_argument("files", nargs="+", type=Path)
arguments = parser.parse_args()
for path in arguments.files:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("NAGNET_KEY", None)
        os.environ["XDG_CONFIG_HOME"] = folder
        DRILLS[arguments.drill].drill(path.resolve(), Path(folder))
