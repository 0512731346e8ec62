"""The text formats of Lau and Goh, and of de Vries and Vohra. Bids are numbered from 1.

Lau-Goh, with goods from 1        de Vries, with goods from 0
3 2        goods and bids         3            goods
10.5 1 2   a price, its goods     2            bids
7 3                               10.5 2 0 1   a price, how many goods, and which
                                  7 1 2
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, SharedGoods
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_ITEMS, check_count
from nagnet_wdp.auction.money import Amount, in_common_places
from nagnet_wdp.formats.fields import price_of, whole_number, whole_numbers
from nagnet_wdp.formats.questions import Question, either

Row = tuple[int, list[str]]


def plain_format(lines: Sequence[str]) -> str | None:
    """Which of the two, by the shape of the header."""
    head = [fields for _, fields in islice(filled_rows(lines), 2)]
    counts = [len(fields) if all(map(str.isdecimal, fields)) else 0 for fields in head]
    return "lau-goh" if counts[:1] == [2] else "de-vries" if counts == [1, 1] else None


def check_no_bidders(lines: Sequence[str]) -> None:
    """With `goods bidders` for a header and a bidder before each price, a file looks the same."""
    rows = filled_rows(lines)
    _, promised, line = _header(rows)
    bidders, count, is_counted = set[str](), 0, True
    for _, fields in rows:
        if (
            len(fields) < 3
            or len(bidders) > promised
            or (fields[0][0].isdigit() and not fields[0].isdecimal())
        ):
            return
        is_counted &= fields[0] in (str(count), str(count + 1))
        bidders.add(fields[0])
        count += 1
    if len(bidders) == promised and (count > promised or (is_counted and count > 2)):
        raise Question(
            "each line may be a price and its goods, or a bidder, a price and its goods",
            either("format", bidder_price_goods="it is the second", lau_goh="it is the first"),
            line,
        )


def read_plain(lines: Sequence[str], counted: bool) -> Bids:
    """`counted` bids say how many goods they have, as in de Vries's format."""
    rows = filled_rows(lines)
    goods, promised, header_line = _header(rows)
    amounts: list[Amount] = []
    warnings: list[str] = []
    bundles, first = Bundles(), int(not counted)
    for line, fields in rows:
        check_count(len(amounts) + 1, MOST_BIDS, "bids", line)
        amounts.append(price_of(fields[0], line))
        bundle = whole_numbers(fields[1:], "the good", line)
        if counted and bundle[:1] != [len(bundle) - 1]:
            raise InputError("the number after the price is not how many goods follow", line)
        if not bundle:
            raise InputError("the bid has a price and no goods; is the file cut off?", line)
        for good in (bundle := bundle[counted:]):
            if not first <= good < first + goods:
                cause = f"there is no good {good}: they count from {first} to {first + goods - 1}"
                hint = "; if each price is followed by a count, use -o format=de-vries"
                raise InputError(cause + (hint if good == 0 else ""), line)
        if len(set(bundle)) < len(bundle) and not warnings:
            warnings.append(f"a bid names a good twice, which counts as once (line {line})")
        bundles.append(good - first for good in dict.fromkeys(bundle))
    if len(amounts) < promised:  # nothing else would show that lines were lost
        cause = f"the header promises {promised} bids, but {len(amounts)} follow"
        raise InputError(f"{cause}; is the file cut off?", header_line)
    if len(amounts) > promised:
        warnings.append(f"the header says {promised} bids, but the file has {len(amounts)}")
    prices, places = in_common_places(amounts)
    conflicts = SharedGoods(bundles, [str(first + good) for good in range(goods)])
    return Bids(range(1, len(prices) + 1), prices, places, conflicts, warnings)


def filled_rows(lines: Sequence[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if (fields := line.partition("%")[0].split()) and not fields[0].startswith("#"):
            yield number, fields


def _header(rows: Iterator[Row]) -> tuple[int, int, int]:
    counts: list[int] = []
    for line, fields in rows:
        counts += [whole_number(field, "the count", line) for field in fields[:3]]
        if len(counts) > 2 or min(counts) < 0:
            raise InputError("expected the numbers of goods and of bids", line)
        check_count(counts[0], MOST_ITEMS, "goods", line)
        if len(counts) == 2:
            check_count(counts[1], MOST_BIDS, "bids", line)
            return counts[0], counts[1], line
    raise InputError("the file ends before the numbers of goods and of bids")
