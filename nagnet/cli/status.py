"""`nagnet status`."""

import argparse
import asyncio
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from textwrap import wrap

import msgspec
import uvloop

from nagnet.api.results import amount
from nagnet.cli.arguments import address
from nagnet.cli.figures import abbreviated
from nagnet.cli.report import LINE_WIDTH, counted, percent
from nagnet.errors import RunError
from nagnet.net.actor import Mailbox
from nagnet.net.address import Address
from nagnet.net.dialling import DialError, dial
from nagnet.net.keys import Key
from nagnet.net.link import Closed, Received
from nagnet.net.messages import (
    PROTOCOL_VERSION,
    AgentStatus,
    Refused,
    RunStatus,
    StatusReply,
    StatusRequest,
)
from nagnet.net.socket_link import SocketLink
from nagnet.net.sockets import HANDSHAKE_SECONDS

STATUS_FORMAT = 1
WATCH_SECONDS = 1.0
DEEPEST_INDENT = 3
_OUTCOMES = ("abort", "prune", "solve")
_HEADINGS = ("agent", "state", "searchers", "speed", "load", "nodes/s", *_OUTCOMES)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("address", type=address, metavar="HOST:PORT", help="a run, or a worker")
    parser.add_argument("--watch", action="store_true", help="ask again each second, until Ctrl-C")
    parser.add_argument("--json", action="store_true", help="print one JSON object an answer")


def execute(arguments: argparse.Namespace) -> int:
    key, show = Key.find(), _as_json if arguments.json else _as_text
    if not arguments.watch:
        print(show(uvloop.run(_ask(arguments.address, key))))
        return 0
    clear = "\x1b[H\x1b[J" if sys.stdout.isatty() and not arguments.json else ""
    while True:
        try:
            text = show(uvloop.run(_ask(arguments.address, key)))
            print(clear + text, end="\n" if clear or arguments.json else "\n\n", flush=True)
        except RunError as error:  # the next run may be about to start
            print(f"{clear}nagnet: {error}", file=sys.stdout if clear else sys.stderr, flush=True)
        time.sleep(WATCH_SECONDS)


async def _ask(where: Address, key: Key) -> StatusReply:
    mailbox: Mailbox[Received | Closed] = Mailbox()
    link, request = SocketLink(mailbox, remote=True), StatusRequest(PROTOCOL_VERSION)
    try:
        await dial(link, where, key, HANDSHAKE_SECONDS)
        link.send(request)
        event = await asyncio.wait_for(mailbox.take(), request.patience + HANDSHAKE_SECONDS)
    except (DialError, TimeoutError) as error:
        if isinstance(error, DialError) and not error.is_silent:
            raise RunError(f"{where}: {error}") from None
        raise RunError(f"no run or worker answers at {where}") from None
    finally:
        link.cut("it has answered")
    match event:
        case Received(_, StatusReply() as reply):
            return reply
        case Received(_, Refused(reason)):
            raise RunError(f"{where} will not answer: {_printable(reason)}")
    raise RunError(f"{where} hung up without an answer; it may run an older nagnet")


def _as_json(reply: StatusReply) -> str:
    fields = {"format": STATUS_FORMAT, "run": reply.run, "nodes": reply.agents}
    return msgspec.json.Encoder(decimal_format="number").encode(fields).decode()


def _as_text(reply: StatusReply) -> str:
    tree = list(_as_tree(reply.agents))
    rows = [_HEADINGS, *(_row(agent, branches) for agent, branches in tree)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    widths[0] = min(widths[0], LINE_WIDTH - sum(1 + width for width in widths[1:]))
    lines = _headlines(reply.run) if reply.run else []
    for (name, *cells), reason in zip(rows, ["", *(a.reason for a, _ in tree)], strict=True):
        row = _shortened(name, widths[0]), *cells
        lines.append(" ".join(map("{:{}{}}".format, row, "<<>>>>>>>", widths)).rstrip())
        lines += wrap(reason, LINE_WIDTH, initial_indent=" " * 6, subsequent_indent=" " * 6)
    return "\n".join(map(_printable, lines))


def _shortened(name: str, width: int) -> str:
    """Its end tells it from the other agents of its host."""
    return name if len(name) <= width else f"{name[: max(0, width - 7)]}~{name[-6:]}"


def _headlines(run: RunStatus) -> list[str]:
    subject = f"{run.plugin} on {run.input or 'bytes'}"
    lines = [
        f"{subject}, for {run.seconds:.0f} s",
        f"best {amount(run.objective)}  bound {amount(run.bound)}  gap {percent(run.gap)}",
        f"{run.closed:.0%} closed  {counted(run.nodes, 'node')}  "
        f"{counted(run.searchers, 'searcher')}",
    ]
    shown = [f"{subject}, which is still loading"] if run.loading else lines
    return [*(row for line in shown for row in wrap(line, LINE_WIDTH)), ""]


def _as_tree(agents: list[AgentStatus]) -> Iterator[tuple[AgentStatus, str]]:
    below: defaultdict[str | None, list[AgentStatus]] = defaultdict(list)
    for agent in agents[1:]:
        below[agent.parent].append(agent)
    stack = [(agents[0], "", "")]
    while stack:
        agent, stem, fork = stack.pop()
        yield agent, stem + fork
        stem = (stem + {"": "", "`- ": "   ", "|- ": "|  "}[fork])[: 3 * DEEPEST_INDENT]
        for index, child in enumerate(reversed(below.pop(agent.id, []))):
            stack.append((child, stem, "|- " if index else "`- "))


def _row(agent: AgentStatus, branches: str) -> tuple[str, ...]:
    if agent.state == "silent":
        return branches + agent.name, agent.state, *[""] * (len(_HEADINGS) - 2)
    gauges = ["" if gauge is None else f"{gauge:.2f}" for gauge in (agent.speed, agent.load)]
    counts = [agent.nodes_per_second, *(agent.episodes.get(kind, 0) for kind in _OUTCOMES)]
    return (
        branches + agent.name,
        agent.state,
        str(agent.searchers),
        *gauges,
        *map(abbreviated, counts),
    )


def _printable(text: str) -> str:
    """Names come from other machines, and must not steer this one's terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
