"""The rules and what-ifs that are given beside an auction's file.

They reach the searchers as JSON in one option, so a checkpoint is bound to them too.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, replace

from nagnet import InputError
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.rules import rules_from_python
from nagnet_wdp.options import TERMS


class Terms(Struct, omit_defaults=True, forbid_unknown_fields=True):
    rules: Sequence[Any] = ()
    without: Sequence[str] = ()
    force: Sequence[BidId] = ()
    most_unmet: int | None = None  # for a partial award, in the smallest parts of a unit

    def as_option(self) -> dict[str, str]:
        given = {key: value for key, value in asdict(self).items() if value or value == 0}
        return {TERMS: msgspec.json.encode(given).decode()} if given else {}

    def applied_to(self, bids: Bids) -> Bids:
        if not (self.rules or self.without or self.force) and self.most_unmet is None:
            return bids
        left_out, forced = list(bids.left_out), list(bids.forced)
        for name in self.without:
            left_out.append(
                bids.bidder_numbers[known_name(name, bids.bidder_numbers, bids.side.bidder)]
            )
        if self.force:
            by_text = {str(bid_id): bid for bid, bid_id in enumerate(bids.ids)}
            by_id = {bid_id: bid for bid, bid_id in enumerate(bids.ids)}
            for given in self.force:
                if given in bids.bidder_numbers and given not in by_text:
                    raise InputError(
                        f"{given!r} is a {bids.side.bidder}; to force a bid, give its id"
                    )
                known = by_id.get(given)
                forced.append(
                    by_text[known_name(str(given), by_text, "bid")] if known is None else known
                )
        return replace(
            bids,
            rules=[*bids.rules, *rules_from_python(self.rules, bids)],
            left_out=sorted(set(left_out)),
            forced=sorted(set(forced)),
            most_unmet=self.most_unmet if bids.demands else None,
        )


def with_terms(bids: Bids, options: Mapping[str, str]) -> Bids:
    try:
        return msgspec.json.decode(options[TERMS], type=Terms).applied_to(bids)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"the option {TERMS} cannot be read: {error}") from None
