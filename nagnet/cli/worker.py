"""`nagnet worker`."""

import argparse
import asyncio
import os
import signal
from functools import partial

import uvloop

from nagnet.cli.arguments import add_agent_flags, address, argument_type, number
from nagnet.cluster.settings import SECONDS
from nagnet.cluster.worker import Worker
from nagnet.delivery.signing import public_key
from nagnet.files import config_path
from nagnet.host.cores import usable_cores
from nagnet.host.machine import RealMachine
from nagnet.host.process import Limits
from nagnet.log import Log
from nagnet.net.keys import Key
from nagnet.owner.policy import RulesPolicy
from nagnet.owner.rules import OwnerRules, find_rules
from nagnet.plugins import full_name


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--join",
        type=address,
        action="append",
        required=True,
        metavar="HOST:PORT",
        help="a master, which need not have started yet; of several, it serves one that has work",
    )
    parser.add_argument(
        "--rules",
        metavar="FILE",
        help=f"the owner's rules (default: {config_path('worker.toml')}, if it exists)",
    )
    parser.add_argument(
        "--allow",
        action="append",
        default=[],
        metavar="PLUGIN",
        help="also run this module or file, though it is not an installed plugin",
    )
    parser.add_argument(
        "--trust",
        type=argument_type(public_key),
        action="append",
        default=[],
        metavar="KEY",
        help="take any plugin that this public key has signed",
    )
    parser.add_argument(
        "--idle-exit", type=number(SECONDS), metavar="S", help="end after this long without a run"
    )
    parser.add_argument("--tied", action="store_true", help=argparse.SUPPRESS)  # to standard input
    add_agent_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    rules = find_rules(arguments.rules)
    rules.trust += arguments.trust
    key = Key.find()
    _ = key.client_context  # a key that cannot be made or read is reported now
    uvloop.run(_serve(arguments, rules, key))
    return 0


async def _serve(arguments: argparse.Namespace, rules: OwnerRules, key: Key) -> None:
    log, loop = Log(arguments.log_format, arguments.quiet), asyncio.get_running_loop()
    policy = RulesPolicy(rules, [full_name(plugin) for plugin in arguments.allow])
    cores = arguments.workers or usable_cores()
    machine = RealMachine(key, log, Limits(rules.niceness, rules.memory))
    masters = list(dict.fromkeys(arguments.join))
    worker = Worker(machine, masters, min(cores, rules.cores or cores), policy, log)
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(stop_signal, machine.stop)
    if arguments.tied:
        machine.offload(partial(os.read, 0, 1), lambda _: machine.stop())
    if arguments.idle_exit is not None:
        worker.stop_when_idle(arguments.idle_exit)
    machine.after(0, partial(worker.start, arguments.listen))
    try:
        await machine.live()
    finally:
        worker.close()
