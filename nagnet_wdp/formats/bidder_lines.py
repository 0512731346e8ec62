"""Text with a bidder, a price and the goods on each line, between spaces.

6 2          perhaps the numbers of goods and of bidders, or the words `bidder price goods`
Ann 2 3
Ann 6 3 4
"""

import re
from collections.abc import Mapping, Sequence
from itertools import islice

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.formats.builder import Builder, Conventions
from nagnet_wdp.formats.fields import price_of
from nagnet_wdp.formats.plain import filled_rows

_HEADER = re.compile(r"bidders? (price|value|bid)s? (good|item|bundle)s?\.*", re.I)
_PRICE = re.compile(r"[0-9]+(\.[0-9]+)?")


def are_bidder_lines(lines: Sequence[str]) -> bool:
    """With no header, the bidders must have names: numbers alone could be several formats."""
    head = [fields for _, fields in islice(filled_rows(lines), 20)]
    if head and _HEADER.fullmatch(" ".join(head[0])):
        return True
    return bool(head) and all(
        len(fields) > 2
        and fields[0][0].isalpha()
        and _PRICE.fullmatch(fields[1])
        and not re.search("[,;|]", "".join(fields))
        for fields in head
    )


def read_bidder_lines(lines: Sequence[str], options: Mapping[str, str]) -> Bids:
    builder, promised = Builder(Conventions().under(options)), None
    for count, (line, fields) in enumerate(filled_rows(lines)):
        if not count and len(fields) == 2 and all(re.fullmatch("[0-9]{1,9}", n) for n in fields):
            promised = int(fields[1])
        elif count or not _HEADER.fullmatch(" ".join(fields)):
            if len(fields) < 3:
                raise InputError(
                    "expected a bidder, a price and its goods; is the file cut off?", line
                )
            try:
                builder.add_bid(
                    fields[0], [(good, 1) for good in fields[2:]], price_of(fields[1], None)
                )
            except InputError as error:
                raise InputError(error.cause, line) from None
    bids = builder.finish()
    if promised not in (None, len(bids.bidders.names), len(bids.ids)):
        bids.warnings.append(
            f"the header says {promised} bidders, but the file has {len(bids.bidders.names)}"
        )
    return bids
