"""`nagnet-wdp verify`."""

import argparse
from itertools import islice

import msgspec

from nagnet import InputError, read_input, text_lines
from nagnet.cli import add_input_arguments
from nagnet_wdp.auction.money import parse_amount
from nagnet_wdp.auction.requirements import in_words, requirements, short_items
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.cli.reading import add_rules_flag, bids_from, with_given_terms
from nagnet_wdp.formats.document import syntax_error
from nagnet_wdp.results.verification import Claim, faults

RESULT_FORMAT = 1
MOST_FAULTS = 50


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("result", metavar="RESULT.json", help="what `solve --json` printed")
    add_rules_flag(parser)


def execute(arguments: argparse.Namespace) -> int:
    try:
        claim = read_claim(read_input(arguments.result))
    except InputError as error:
        raise InputError(error.cause, error.line, arguments.result) from None
    bids, _ = with_given_terms(bids_from(arguments), arguments, claim.without, claim.forced)
    found = list(islice(faults(bids, claim), MOST_FAULTS))
    for fault in found:
        print(f"wrong: {fault}")
    if found:
        print("The result does not hold. If it was solved with -o options, give the same here.")
        return 1
    for part in requirements(bids):
        if part.kind in ("force", "without"):
            print(f"The result is a what-if: {in_words(bids, part)}.")
    if claim.solution is None:
        sure = "An item is indeed short." if short_items(bids) else "That takes a solver to check."
        print(f"The result says that nothing is feasible. {sure}")
        return 0
    print("The winners can all win, and the totals are right.")
    if bids.tender or bids.rules:
        met = ["the demand"] * bool(bids.tender) + ["every rule"] * bool(bids.rules)
        print(f"They meet {' and '.join(met)}.")
    if claim.payments or claim.provisional_payments:
        noun = "payment" if claim.payments else "provisional payment"
        print(f"Each {noun} {'covers its bid' if bids.tender else 'lies between reserve and bid'}.")
    if claim.indispensable:
        print(f"That no award can do without {names_in_words(claim.indispensable)} is not checked.")
    print("That they are the best winners, or the rule's own payments, takes a solver to check.")
    return 0


def read_claim(data: bytes) -> Claim:
    text = "\n".join(text_lines(data))
    try:
        claim = msgspec.json.decode(text, type=Claim)
        for amount in claim.amounts():
            parse_amount(str(amount))
    except msgspec.ValidationError as error:
        raise InputError(f"this is not the result of an auction: {error}") from None
    except (msgspec.DecodeError, RecursionError) as error:
        raise syntax_error(text, error) from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"an amount {error}") from None
    if claim.format != RESULT_FORMAT:
        raise InputError(f"the result has format {claim.format}, and this nagnet reads format 1")
    return claim
