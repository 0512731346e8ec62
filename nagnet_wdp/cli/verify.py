"""`nagnet-wdp verify`."""

import argparse
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from nagnet import InputError, read_input
from nagnet.cli import add_input_arguments
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.collector import collector_paused
from nagnet_wdp.auction.terms import in_words, requirements
from nagnet_wdp.auction.terms.demands import short_items
from nagnet_wdp.auction.terms.term import Requirement
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.cli.reading import add_rules_flag, bids_from, with_given_terms
from nagnet_wdp.results.claim import Claim, read_claim
from nagnet_wdp.results.coverage import Evidence, unchecked_fields
from nagnet_wdp.results.terminal import wrapped
from nagnet_wdp.results.verification import faults

MOST_FAULTS = 50
_EXACT = "numbers", "exact"
_EXACT_NOTICE = (
    "The result takes the file's long numbers exactly, as earlier releases did, and is checked so. "
    "They are now read as doubles, which may give another optimum."
)


class _Comparison(NamedTuple):
    as_read: Bids
    bids: Bids  # under `--rules` and the result's what-ifs
    faults: list[str]


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("result", metavar="RESULT.json", help="what `solve --json` printed")
    add_rules_flag(parser)
    parser.add_argument(
        "--certificate", metavar="PROOF", help="check what `solve --certificate` wrote, too"
    )
    parser.add_argument(
        "--solve", action="store_true", help="solve again, payments too, and compare"
    )


def execute(arguments: argparse.Namespace) -> int:
    try:
        claim = read_claim(result := read_input(arguments.result))
    except InputError as error:
        raise InputError(error.cause, error.line, arguments.result) from None
    data, evidence = read_input(arguments.file), list[Evidence]()
    as_read, bids, found = _compared(arguments, data, claim)
    if found and as_read.has_doubles:
        told = argparse.Namespace(**vars(arguments) | {"options": [*arguments.options, _EXACT]})
        if not (exact := _compared(told, data, claim)).faults:
            arguments, (as_read, bids, found) = told, exact
            print(wrapped(_EXACT_NOTICE.split()))
    if arguments.certificate and not found:
        evidence.append(_by_certificate(bids, claim, arguments.certificate))
        found = evidence[-1].faults
    if arguments.solve and not found:
        from nagnet_wdp.cli.solve_again import by_solving

        evidence.append(by_solving(as_read, data, arguments, claim))
        found = evidence[-1].faults
    for fault in found[:MOST_FAULTS]:
        print(f"wrong: {fault}")
    if found:
        print("The result does not hold. If it was solved with -o options, give the same here.")
        return 1
    proved = [sentence for each in evidence for sentence in each.sentences]
    print(*_checked(bids, claim), *(proved or _unchecked(bids, claim)), sep="\n")
    if fields := unchecked_fields(bids, claim, data, result, evidence):
        names = [field if field.isprintable() else repr(field) for field in fields]
        print(wrapped(f"Not checked, or only in part: {', '.join(names)}.".split(" ")))
    return 0


def _compared(arguments: argparse.Namespace, data: bytes, claim: Claim) -> _Comparison:
    as_read = bids_from(arguments, data)
    unmet = None if claim.most_unmet is None else int(claim.most_unmet * 10**as_read.unit_places)
    bids, _ = with_given_terms(as_read, arguments, claim.without, claim.forced, unmet)
    with collector_paused():
        return _Comparison(as_read, bids, list(islice(faults(bids, claim, data), MOST_FAULTS)))


def _by_certificate(bids: Bids, claim: Claim, path: str) -> Evidence:
    from nagnet_wdp.proof.claims import CertificateError
    from nagnet_wdp.proof.file import opened
    from nagnet_wdp.results.certified import certified

    try:
        with opened(path) as steps:
            return certified(bids, claim, steps)
    except CertificateError as error:
        return Evidence([f"{path}: {error}"], [])


def _checked(bids: Bids, claim: Claim) -> Iterator[str]:
    for part in requirements(bids):
        if part.kind in ("force", "without"):
            yield f"The result is a what-if: {in_words(bids, part)}."
    if claim.solution is None:
        short = " An item is indeed short." if short_items(bids) else ""
        yield f"The result says that nothing is feasible.{short}"
        return
    yield "The winners can all win, and the totals are right."
    if bids.tender or bids.rules:
        met = ["the demand"] * bool(bids.tender) + ["every rule"] * bool(bids.rules)
        yield f"They meet {' and '.join(met)}."
    if bids.most_unmet:
        yield f"The award is partial: {in_words(bids, Requirement('unmet', 0))}."
    if not claim.is_proved:
        yield f"The status is {claim.status}, so the result does not claim to be the best."
    amounts = (claim.payments or claim.provisional_payments or {}).values()
    if any(amount is not None for amount in amounts):
        noun = "payment" if claim.payments else "provisional payment"
        yield f"Each {noun} {'covers its bid' if bids.tender else 'lies between reserve and bid'}."


def _unchecked(bids: Bids, claim: Claim) -> Iterator[str]:
    if claim.indispensable:
        yield f"That no award can do without {names_in_words(claim.indispensable)} is not checked."
    if claim.solution is not None:
        yield "That they are the best winners, or the rule's own payments, takes a solver to check."
    elif short_items(bids):
        return
    else:
        yield "That takes a solver to check."
    yield "Add --solve, or --certificate if there is one."
