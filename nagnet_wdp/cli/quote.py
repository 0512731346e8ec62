"""`nagnet-wdp quote`."""

import argparse

import msgspec

from nagnet import InputError
from nagnet.cli import Run
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.words import counted, names_in_words
from nagnet_wdp.cli import searching
from nagnet_wdp.cli.asking import asking
from nagnet_wdp.cli.reading import bids_from, warn, with_given_terms
from nagnet_wdp.formats.new_bid import items_in, with_new_bid
from nagnet_wdp.incremental.quoting import Quote, quote
from nagnet_wdp.incremental.solver import IncrementalSolver
from nagnet_wdp.options import PLUGIN
from nagnet_wdp.results.heading import heading_of, measure_of
from nagnet_wdp.results.reasons import requirements_in_brief
from nagnet_wdp.results.record import exact_within
from nagnet_wdp.results.terminal import grouped, words_in, wrapped

QUOTE_FORMAT = 1


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--bidder", required=True, metavar="NAME", help="who would make the new bid"
    )
    parser.add_argument(
        "--items", required=True, metavar="ITEMS", help='what it would be for, as in "A, B:2"'
    )
    searching.add_flags(parser, "gap")


@asking
def execute(arguments: argparse.Namespace) -> int:
    searching.check_flags(arguments)
    run = Run(PLUGIN, arguments)
    as_read = bids_from(arguments, run.data)
    bids, _ = with_given_terms(as_read, arguments)
    try:
        with_bid = with_new_bid(bids, arguments.bidder, items_in(arguments.items, bids))
    except InputError as error:
        raise InputError(error.cause, source=run.source) from None
    with run:
        solver = IncrementalSolver(as_read, run, dict(arguments.options), arguments.workers)
        found = quote(solver, bids, with_bid)
    warn(run.source, [] if arguments.json else found.warnings)
    print(
        _as_json(with_bid, found)
        if arguments.json
        else f"{heading_of(bids)}\n\n{_as_text(with_bid, found)}"
    )
    return 130 if run.interrupted else 0


def _as_json(bids: Bids, found: Quote) -> str:
    new = len(bids.ids) - 1
    fields = {"format": QUOTE_FORMAT, "bidder": bids.bidder_of(new), "items": bids.items_of(new)}
    return msgspec.json.encode(exact_within(fields | found._asdict())).decode()


def _as_text(bids: Bids, found: Quote) -> str:
    new = len(bids.ids) - 1
    name, stock = bids.bidder_of(new), {item: bids.units(units) for item, units, _ in bids.items()}
    labels = [
        item if units == stock[item] == 1 else f"{counted(units, 'unit')} of {item}"
        for item, units in bids.items_of(new).items()
    ]
    bid = f"new bid by {name} for {names_in_words(labels)}"
    if found.status != "optimal" or found.objective is None:
        text = f"There is no quote for a {bid}: the status is {found.status}."
    elif found.price is None:
        text = f"At no price could a {bid} lead, and meet {requirements_in_brief(bids)}."
    else:
        best = f"the best award, whose {measure_of(bids)} is {grouped(found.objective)}"
        text = f"At {grouped(found.price)}, a {bid} ties with {best}."
        text += f" A {bids.side.better} price leads."
        if found.price == bids.money(bids.reserve_of(new)) > 0:
            text = f"At its reserves of {grouped(found.price)}, a {bid} ties with or beats {best}."
    return wrapped(words_in(text, [name, *labels]))
