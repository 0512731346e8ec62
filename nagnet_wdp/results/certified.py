"""Checks a result against its certificate."""

from collections.abc import Iterator
from typing import BinaryIO

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import money_text
from nagnet_wdp.proof.checker import check_certificate
from nagnet_wdp.proof.claims import CertificateError, Claims, claimed_award, vcg_payments
from nagnet_wdp.proof.file import read_claims
from nagnet_wdp.results.claim import Claim
from nagnet_wdp.results.coverage import Evidence
from nagnet_wdp.results.verification import award_in


def certified(bids: Bids, claim: Claim, steps: BinaryIO) -> Evidence:
    """What the certificate proves of the result. Raises `CertificateError`."""
    claims = read_claims(steps)
    winners = award_in(bids, claim.solution) if claim.solution else None
    if (winners is None) != (claims.winners is None):
        raise CertificateError("it and the result differ on whether anything is feasible")
    if claim.payments is None or claim.payment_rule == "bid" or claims.absences is None:
        rule = ""
    elif (winners or {}) != claimed_award(bids, claims):
        raise CertificateError("it is for other winners")
    else:
        rule = claim.payment_rule or "vcg"
    check_certificate(bids, claims, steps)
    if winners is None or claims.winners is None:
        return Evidence([], ["The certificate proves that nothing is feasible."], True)
    if bids.worth(winners) != bids.worth(proved := claimed_award(bids, claims)):
        best = money_text(bids.objective(proved))
        raise CertificateError(f"it proves that the best total is {best}, which these winners miss")
    sentences = ["The certificate proves that no award is better."]
    sentences += _payments(bids, claim, claims, rule)
    return Evidence([], sentences, settles_optimum=True, settles_payments=rule == "vcg")


def _payments(bids: Bids, claim: Claim, claims: Claims, rule: str) -> Iterator[str]:
    if not rule:
        if claim.payments is not None and claim.payment_rule != "bid":
            yield "It does not cover the payments."
        return
    vcg, payments = vcg_payments(bids, claims), claim.payments or {}
    stated = [(name, payments.get(name)) for name in vcg if rule != "core"]
    stated += [(name, basis.vcg) for name, basis in claim.payment_basis.items()]
    for name, amount in stated:
        if amount != (true := vcg.get(name)):
            figure = "undefined" if true is None else money_text(true)
            raise CertificateError(f"it proves that the VCG payment of {name!r} is {figure}")
    yield "It proves each VCG payment."
    if rule != "core":
        return
    if claims.core is None:
        yield "It does not cover the core payments."
        return
    for name, amount in vcg.items():
        paid = payments.get(name)
        if paid != claims.core.get(name) or (paid is None) != (amount is None):
            raise CertificateError(f"it is for another core payment of {name!r}")
    yield "It proves that no coalition blocks the core payments."
