"""`nagnet-wdp convert`."""

import argparse
import sys
from collections.abc import Iterable

from nagnet import InputError, UsageError
from nagnet.cli import add_input_arguments
from nagnet_wdp.cli.asking import asking
from nagnet_wdp.cli.reading import (
    add_rules_flag,
    bids_from,
    input_path,
    source_of,
    warn,
    with_given_terms,
)
from nagnet_wdp.formats.export import BY_ENDING, WRITERS, Losses, LostRuleError
from nagnet_wdp.formats.output import check_output, ending_of, write_output


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("out", metavar="OUT", help="the file to write; - for standard output")
    add_rules_flag(parser)
    parser.add_argument("--bids", metavar="FILE", help="for VIPR: the bids that FILE is a proof of")
    parser.add_argument(
        "--to", choices=[*WRITERS, "vipr"], help="the format (default: by the name of OUT)"
    )
    parser.add_argument(
        "--winners-only",
        action="store_true",
        help="allow the loss of rules that only payments depend on",
    )


@asking
def execute(arguments: argparse.Namespace) -> int:
    out, losses = arguments.out, Losses(arguments.winners_only)
    names = BY_ENDING | {".vipr": "vipr"}
    name = arguments.to or names[ending_of(out, names, "; or name the format with --to")]
    if (name == "vipr") != bool(arguments.bids):
        raise UsageError("VIPR is written by `nagnet-wdp convert PROOF OUT.vipr --bids FILE`")
    if out != "-":
        check_output(out, [input_path(arguments), arguments.rules, arguments.bids])
    if name == "vipr":
        return _export_certificate(arguments)
    bids, _ = with_given_terms(bids_from(arguments), arguments)
    try:
        if bids.programme and name not in ("lp", "mps"):
            raise LostRuleError("cannot hold rows that are not supplies or demands")
        data = WRITERS[name](bids, losses)
    except LostRuleError as error:
        raise UsageError(f"{source_of(arguments)}: the format {name} {error}") from None
    _write(out, [data])
    warn(source_of(arguments), bids.warnings)
    warn(out, losses.notes)
    return 0


def _export_certificate(arguments: argparse.Namespace) -> int:
    from nagnet_wdp.proof.claims import CertificateError
    from nagnet_wdp.proof.file import opened, read_claims
    from nagnet_wdp.proof.vipr import as_vipr

    of_bids = argparse.Namespace(**vars(arguments) | {"file": arguments.bids})
    try:
        with opened(arguments.file) as steps:
            claims = read_claims(steps)
            terms = claims.without, claims.forced, claims.most_unmet
            bids, _ = with_given_terms(bids_from(of_bids), of_bids, *terms)
            _write(arguments.out, as_vipr(bids, claims, steps))
    except CertificateError as error:
        raise InputError(str(error), source=arguments.file) from None
    return 0


def _write(out: str, chunks: Iterable[bytes]) -> None:
    if out == "-":
        sys.stdout.buffer.writelines(chunks)
    else:
        write_output(out, chunks)
