"""Ten hosts joined as in the README; kills one, cuts a link. Needs root, and an auction of 20 s."""

import json
import re
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from drills.answers import known_optimum, require
from drills.network import Network

README = Path(__file__).parents[2] / "README.md"
HELPERS = [f"desk{number}" for number in range(1, 10)]
RECOVERY_SECONDS = 10.0

StatusReply = dict[str, dict[str, Any]]  # by host, and with a host for each parent


def _reply(network: Network) -> StatusReply:
    output = network.start("master", "nagnet status master:7000 --json").communicate()[0]
    nodes = json.loads(output)["nodes"] if output else []
    hosts = {node["id"]: node["host"] for node in nodes}
    return {node["host"]: node | {"parent": hosts.get(node["parent"])} for node in nodes}


def _await(network: Network, what: str, holds: Callable[[StatusReply], bool]) -> StatusReply:
    deadline = time.monotonic() + 3 * RECOVERY_SECONDS
    while not holds(reply := _reply(network)):
        require(time.monotonic() < deadline, f"waited in vain for {what}: {reply}")
    return reply


def _await_recovery(
    network: Network, blow: str, orphans: list[str], lost_parent: str
) -> StatusReply:
    """An orphan has given up its work, so any node that it searches after rejoining is new work."""
    start = time.monotonic()
    back = _await(
        network,
        "the orphans",
        lambda now: all(host in now and now[host]["parent"] != lost_parent for host in orphans),
    )
    reply = _await(
        network,
        "the orphans to work",
        lambda now: all(
            now.get(host, {}).get("nodes", 0) > back[host]["nodes"] for host in orphans
        ),
    )
    seconds = time.monotonic() - start
    print(f"{blow}: {', '.join(orphans)} seen at work again after {seconds:.1f} s", flush=True)
    require(seconds <= RECOVERY_SECONDS, "that is too slow")
    return reply


def drill(path: Path, folder: Path) -> None:
    section = README.read_text().partition("## Add a machine")[2]
    make_key, join, solve = re.findall(r"(?m)^(nagnet .*?)\s+#", section)[:3]
    with Network(folder) as network:
        network.build(["master", *HELPERS])
        said = network.start("master", make_key).communicate()[0].decode()
        key = Path(said.splitlines()[0].split()[-1]).relative_to(network.home("master"))
        for host in HELPERS:
            (network.home(host) / key).parent.mkdir(parents=True)
            shutil.copy(network.home("master") / key, network.home(host) / key)
        workers = {host: network.start(host, join) for host in HELPERS}
        shutil.copy(path, network.home("master") / "auction.txt")
        run = network.start("master", f"{solve} --fan-out 3")

        tree = _await(network, "all", lambda now: all(now.get(h, {}).get("nodes") for h in HELPERS))
        print(network.start("master", "nagnet status master:7000").communicate()[0].decode())
        middle = next(tree[host]["parent"] for host in HELPERS if tree[host]["parent"] != "master")
        orphans = [host for host in HELPERS if tree[host]["parent"] == middle]
        workers[middle].kill()
        tree = _await_recovery(network, f"killed {middle}", orphans, middle)

        parents = {node["parent"] for node in tree.values()}
        cut_off = next(h for h in HELPERS if h in parents and tree[h]["parent"] == "master")
        network.cut(cut_off, "master")
        below = [host for host, node in tree.items() if node["parent"] == cut_off]
        _await_recovery(network, f"cut {cut_off} from master", [cut_off, *below], "master")

        answer = run.communicate(timeout=600)[0].decode()
        print(answer.splitlines()[-2])
        expected = f"Status optimal Revenue {known_optimum(path):,} "
        require(expected in " ".join(answer.split()), f"the answer was {answer}")
        print("the answer is right")
