"""What an auditor needs to repeat a run: when, with what, from which file, and read how."""

import os
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256

import msgspec

from nagnet import __version__
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.words import counted
from nagnet_wdp.results import reasons
from nagnet_wdp.results.as_read import currency_of, rates_of, reading_in_words, reserves_of
from nagnet_wdp.results.conclusion import Conclusion


def printable(text: str) -> str:
    """A path or an option need not be valid Unicode."""
    return text.encode(errors="replace").decode()


def file_name(end: Conclusion) -> str:
    return printable(os.path.basename(end.request.source or ""))


def input_digest(end: Conclusion) -> str:
    fields = msgspec.json.decode(end.search.json, type=dict[str, msgspec.Raw])
    if "input_sha256" in fields:
        return msgspec.json.decode(fields["input_sha256"], type=str)
    return sha256(end.request.data()).hexdigest()


def date_in_words(end: Conclusion) -> str:
    return end.date.replace("T", " ").replace("Z", " UTC")


def currency_in_words(bids: Bids) -> str:
    """The reader takes a bare dollar sign for USD, which a record must not state as a fact."""
    currency = currency_of(bids) or "not stated"
    return "$ or USD, as in the bids" if currency == "USD" and not bids.exchange else currency


def rates_in_words(bids: Bids, codes: Iterable[str]) -> str:
    rates = rates_of(bids)
    return "; ".join(f"1 {code} is {rates[code]:f} {currency_of(bids)}" for code in codes)


def input_rows(end: Conclusion, bids: Bids) -> Iterator[tuple[str, str]]:
    request = end.request
    options = [f"-o {key}={printable(value)}" for key, value in request.options.items()]
    options += [f"--payments {request.rule}"] * bool(request.rule)
    options += [f"--{key.replace('_', '-')} {value}" for key, value in request.limits.items()]
    options += [f"--without {bids.bidders.names[bidder]}" for bidder in bids.left_out]
    options += [f"--force {bids.ids[bid]}" for bid in bids.forced]
    options += ["--partial"] * request.is_partial
    options += [f"--ties {request.ties}"] * bool(request.ties)
    options += [f"--feedback {request.feedback}"] * bool(request.feedback)
    yield "Date", date_in_words(end)
    yield "Version", f"nagnet {__version__}"
    yield "Input", file_name(end) or "bids from Python"
    yield "SHA-256 of the input", input_digest(end)
    yield "Options", " ".join(options) or "none"
    yield from (("" if at else "Read as", fact) for at, fact in enumerate(reading_in_words(bids)))
    yield "Currency", currency_in_words(bids)
    if rates := rates_of(bids):
        yield "Rates of exchange", rates_in_words(bids, rates)
    yield f"{bids.side.reserve.capitalize()}s", _reserves_in_words(bids)
    yield "Rules", str(len(bids.rules) or "none")


def record_rows(end: Conclusion) -> Iterator[tuple[str, str]]:
    yield from [("Scenario", end.request.scenario)] if end.request.scenario else ()
    yield from input_rows(end, end.bids)
    if isinstance(weights := end.request.weights, Mapping):
        listed = "".join(f"{name} {weight:f}; " for name, weight in weights.items())
        yield "Weights in the core", f"{listed}any other 1"
    elif weights:
        yield "Weights in the core", "the reserves of what each wins"
    if end.has_award:
        yield "Ties", reasons.ties_in_brief(end)
    yield (
        "Certificate",
        printable(reasons.certificate(end.certificate)) if end.certificate else "none",
    )
    if end.certificate:
        yield "SHA-256 of the certificate", end.certificate.sha256


def _reserves_in_words(bids: Bids) -> str:
    if not (count := len(reserves_of(bids))):
        return "none"
    if bids.tender:
        return f"on {counted(count, 'item')}; any other must be supplied"
    worth = "its reserve" if bids.seller_bids else "nothing"
    return f"on {counted(count, 'item')}; an unsold item is worth {worth}"
