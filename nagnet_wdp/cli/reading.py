"""The input of a command."""

import argparse
import os
import sys
from collections.abc import Sequence

from nagnet import InputError, read_input
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.formats import implied_options, read_bids
from nagnet_wdp.formats.questions import placed
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.options import READING, SEARCHING, checked


def source_of(arguments: argparse.Namespace) -> str:
    return "standard input" if arguments.file == "-" else str(arguments.file)


def input_path(arguments: argparse.Namespace) -> str:
    """Standard input may be a file too, which an output must not overwrite."""
    return os.path.realpath("/dev/stdin") if arguments.file == "-" else str(arguments.file)


def bids_from(arguments: argparse.Namespace, data: bytes | None = None) -> Bids:
    given = checked(dict(arguments.options), {**READING, **SEARCHING})
    options = implied_options(arguments.file) | given
    try:
        return read_bids(read_input(arguments.file) if data is None else data, options)
    except InputError as error:
        raise placed(error, source=source_of(arguments)) from None


def add_rules_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rules", metavar="FILE", help="further business rules: a table, a workbook or JSON"
    )


def with_given_terms(
    bids: Bids,
    arguments: argparse.Namespace,
    without: Sequence[str] = (),
    force: Sequence[BidId] = (),
    most_unmet: int | None = None,
) -> tuple[Bids, Terms]:
    """Under `--rules` and these what-ifs."""
    if not (arguments.rules or without or force) and most_unmet is None:
        return bids, Terms()
    from nagnet_wdp.formats.rule_file import read_rule_file

    options = dict(arguments.options)
    rules = read_rule_file(arguments.rules, bids, options) if arguments.rules else []
    terms = Terms(rules, without, force, most_unmet)
    try:
        return terms.applied_to(bids), terms
    except InputError as error:
        raise InputError(error.cause, source=source_of(arguments)) from None


def warn(source: str, warnings: list[str]) -> None:
    for warning in warnings:
        print(f"warning: {source}: {warning}", file=sys.stderr)
