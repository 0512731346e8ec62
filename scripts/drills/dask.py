"""A Dask cluster across hosts, its scheduler named as localhost. Needs root, and a 20 s auction."""

import json
import shutil
from decimal import Decimal
from pathlib import Path

from drills.answers import known_optimum, require
from drills.network import Network

HELPERS = ["desk1", "desk2"]
AWAIT_WORKERS = (
    f"import distributed; distributed.Client('localhost:8786').wait_for_workers({len(HELPERS)}, 60)"
)


def drill(path: Path, folder: Path) -> None:
    with Network(folder) as network:
        network.build(["master", *HELPERS])
        # Only these hosts can reach its addresses.
        network.start("master", "dask scheduler --host 0.0.0.0 --no-dashboard")
        for host in HELPERS:
            network.start(host, "dask worker master:8786 --nthreads 1 --no-nanny --no-dashboard")
        waiting = network.start("master", f'python -c "{AWAIT_WORKERS}"')
        require(waiting.wait(90) == 0, "Dask's workers did not start")
        shutil.copy(path, network.home("master") / "auction.txt")
        run = network.start("master", "nagnet run wdp auction.txt --dask localhost:8786 --json")
        result = json.loads(run.communicate(timeout=600)[0], parse_float=Decimal)
        nodes = {searcher["host"]: searcher["nodes"] for searcher in result["searchers"]}
        print(f"nodes by host: {nodes}")
        require(
            all(nodes.get(host) for host in HELPERS), f"some did not help: {result['warnings']}"
        )
        answer = result["status"], result["objective"]
        require(answer == ("optimal", known_optimum(path)), f"the answer was {answer}")
        print("the answer is right")
