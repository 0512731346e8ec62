"""`nagnet key new` and `nagnet key signer`."""

import argparse
import os
import sys

from nagnet.delivery.signing import Signer
from nagnet.errors import UsageError
from nagnet.net.keys import cluster_key_path, create_key, signer_path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action",
        choices=("new", "signer"),
        help="new: write a fresh cluster key; signer: print the public half of the key that signs "
        "plugins, which is made if there is none",
    )
    defaults = f"{cluster_key_path()}, or {signer_path()}"
    parser.add_argument("path", nargs="?", metavar="PATH", help=f"where (default: {defaults})")


def execute(arguments: argparse.Namespace) -> int:
    if arguments.action == "new":
        _make_cluster_key(arguments.path or cluster_key_path())
    else:
        _show_signer(arguments.path or signer_path())
    return 0


def _make_cluster_key(path: str) -> None:
    if not create_key(path):
        raise UsageError(f"{path}: this exists already; remove it first to replace it")
    print(f"Wrote the cluster key to {path}")
    if os.path.abspath(path) == os.path.abspath(cluster_key_path()):
        print("Copy it to the same place on each machine, and keep it secret.")
    else:
        print("Copy it to each machine, name it there in NAGNET_KEY, and keep it secret.")


def _show_signer(path: str) -> None:
    if Signer().write(path):
        print(f"Wrote the signing key to {path}; keep it on this machine.", file=sys.stderr)
        if os.path.abspath(path) != os.path.abspath(signer_path()):
            print("Name it in NAGNET_SIGNER when you run.", file=sys.stderr)
        print("A worker takes your plugins if it is given this with --trust:", file=sys.stderr)
    print(Signer.read(path).public)
