"""`nagnet worker`."""

import argparse

from nagnet.cli.arguments import add_node_flags, address
from nagnet.cli.loop import on_stop_signal, run_loop
from nagnet.cluster.process import usable_cores
from nagnet.cluster.worker import Worker
from nagnet.log import Log
from nagnet.net.keys import Key
from nagnet.plugins import full_name


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--join",
        type=address,
        required=True,
        metavar="HOST:PORT",
        help="the master, which need not have started yet",
    )
    parser.add_argument(
        "--allow",
        action="append",
        default=[],
        metavar="PLUGIN",
        help="also run this module or file, though it is not an installed plugin",
    )
    add_node_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    allowed = [full_name(plugin) for plugin in arguments.allow]
    key = Key.find()
    _ = key.client_context  # a key that cannot be made or read is reported now
    log = Log(arguments.log_format, arguments.quiet)

    async def serve() -> None:
        worker = Worker(arguments.join, key, arguments.workers or usable_cores(), allowed, log)
        on_stop_signal(worker.stop)
        await worker.serve(arguments.listen)

    run_loop(serve())
    return 0
