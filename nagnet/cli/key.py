"""`nagnet key new`."""

import argparse
import os

from nagnet.errors import UsageError
from nagnet.net.keys import cluster_key_path, create_key


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=("new",), help="new: write a fresh cluster key")
    parser.add_argument(
        "path", nargs="?", metavar="PATH", help=f"where (default: {cluster_key_path()})"
    )


def execute(arguments: argparse.Namespace) -> int:
    path = arguments.path or cluster_key_path()
    if not create_key(path):
        raise UsageError(f"{path}: this exists already; remove it first to replace it")
    print(f"Wrote the cluster key to {path}")
    if os.path.abspath(path) == os.path.abspath(cluster_key_path()):
        print("Copy it to the same place on each machine, and keep it secret.")
    else:
        print("Copy it to each machine, name it there in NAGNET_KEY, and keep it secret.")
    return 0
