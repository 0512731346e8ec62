"""The formats that have names: JSON and tables."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import msgspec

from nagnet import InputError
from nagnet_wdp.auction.as_bid import price_as_bid
from nagnet_wdp.auction.bids import Bids, Units, item_labels
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.document import (
    FORMAT,
    SALE_VERSION,
    TENDER_VERSION,
    VERSION,
    new_in_version_3,
)
from nagnet_wdp.formats.export import further_terms
from nagnet_wdp.formats.export.losses import Losses
from nagnet_wdp.formats.given import Bid, Item
from nagnet_wdp.formats.table.writing import Cell, as_delimited, as_workbook

MOST_GRID_CELLS = 20_000_000

_encode = msgspec.json.Encoder(decimal_format="number").encode


class _Words(NamedTuple):
    bidder: str
    price: str
    units: str


_SALE_WORDS = _Words("Bidder", "Price", "supply")
_TENDER_WORDS = _Words("Supplier", "Cost", "demand")


def as_document(bids: Bids, losses: Losses) -> bytes:
    items, offers = _items(bids), _offers(bids)
    further = further_terms.add_to(bids, items, offers)
    for offer in offers:
        if set(_wants(offer).values()) <= {1}:
            offer.items = list(offer.items)
    version = TENDER_VERSION if bids.tender or bids.rules else SALE_VERSION
    written = chain(items, offers if bids.quantities or bids.unit_places else (), bids.rules)
    version = (
        VERSION if further or bids.exchange or any(map(new_in_version_3, written)) else version
    )
    head: dict[str, Any] = {"format": FORMAT, "version": version}
    if exchange := bids.exchange:
        head |= {"currency": exchange.currency} | (
            {"rates": exchange.rates} if exchange.rates else {}
        )
    head |= {"reserve": "seller"} if bids.seller_bids else {}
    head |= {"direction": "buy"} if bids.tender else {}
    head |= {"cover": "exactly"} if bids.allows_no_surplus else {}
    lists: dict[str, Sequence[object]] = {"items": items, "bids": offers, **further}
    lists |= {"rules": bids.rules} if bids.rules else {}
    fields = [b' "%s": %s' % (key.encode(), _encode(value)) for key, value in head.items()]
    for key, parts in lists.items():
        fields.append(b' "%s": [\n  %s\n ]' % (key.encode(), b",\n  ".join(map(_encode, parts))))
    return b"{\n%s\n}\n" % b",\n".join(fields)


def as_table(bids: Bids, losses: Losses, delimiter: str | None) -> bytes:
    """With a list of items if that reads back as the same auction, or else a column an item."""
    losses.of_version_3(bids)
    items, offers = _items(bids), _offers(bids)
    if bids.seller_bids:
        raise losses.refuse("reserve=seller, which is an option and no part of the table")
    if bids.allows_no_surplus:
        raise losses.refuse("cover=exactly, which is an option and no part of the table")
    if bids.rules and delimiter:
        raise losses.refuse("business rules, which need a workbook's second sheet")
    if any(len(offer.groups) > 1 for offer in offers):
        raise losses.refuse("a bid that is in several exclusive groups")
    words = _TENDER_WORDS if bids.tender else _SALE_WORDS
    rules = {"Rules": list(_rule_rows(bids.rules))} if bids.rules else {}
    fits_grid = len(items) * len(offers) <= MOST_GRID_CELLS
    for layout in (_listed, _grid)[: 1 + fits_grid]:
        rows = list(layout(items, offers, any(offer.groups for offer in offers), words))
        data = as_delimited(rows, delimiter) if delimiter else as_workbook({"Bids": rows, **rules})
        try:
            back = read_bids(data, {})
        except InputError:
            continue
        is_same = _essence(_items(back), _offers(back)) == _essence(items, offers)
        if is_same and (back.side, list(back.rules)) == (bids.side, list(bids.rules)):
            return data
    raise losses.refuse("these names and bundles so that they read back the same")


def _items(bids: Bids) -> list[Item]:
    if isinstance(bids.conflicts, ConflictGraph):
        return [Item(f"c{good + 1}") for good in range(len(bids.conflicts.names))]
    items = []
    for name, units, reserve in bids.items():
        count = None if bids.units(units) == 1 else bids.units(units)
        if bids.tender:
            cost = bids.fallback_costs.get(bids.item_numbers[name])
            items.append(Item(name, None, count, None if cost is None else bids.unit_money(cost)))
        else:
            items.append(Item(name, count, None, bids.unit_money(reserve) if reserve else None))
    return items


def _units(item: Item) -> Units:
    return next(units for units in (item.supply, item.demand, 1) if units is not None)


def _offers(bids: Bids) -> list[Bid]:
    graph, groups = isinstance(bids.conflicts, ConflictGraph), _groups(bids)
    return [
        Bid(
            id=bids.ids[bid],
            bidder=bids.bidder_of(bid),
            items={f"c{good + 1}": 1 for good in bundle} if graph else bids.items_of(bid),
            price=price_as_bid(bids, bid, bids.prices[bid]),
            groups=groups[bid],
        )
        for bid, bundle in enumerate(bids.conflicts.bundles)
    ]


def _groups(bids: Bids) -> list[list[str | int]]:
    """None for a bidder that wins at most one bid. A bid that is free has a group to itself."""
    dummies, groups = bids.dummies(), [[] for _ in bids.ids]  # type: ignore[var-annotated]
    bids_of: dict[int, list[int]] = {}
    for bid, bidder in enumerate(bids.bidders.of_bid):
        bids_of.setdefault(bidder, []).append(bid)
    for own in bids_of.values():
        if len(own) > 1 and not set(dummies[own[0]]).intersection(*(dummies[bid] for bid in own)):
            numbers: dict[int, int] = {}
            for bid in own:
                groups[bid] = [
                    numbers.setdefault(g, len(numbers) + 1) for g in dummies[bid] or [~bid]
                ]
    return groups


def _wants(offer: Bid) -> dict[str, Units]:
    assert isinstance(offer.items, dict)
    return offer.items


def _essence(items: list[Item], offers: list[Bid]) -> object:
    terms = {item.name: (_units(item), item.reserve) for item in items}
    return terms, [(str(o.id), o.bidder, o.items, o.price, o.groups) for o in offers]


def _row(offer: Bid, grouped: bool) -> list[Cell]:
    return [
        offer.id,
        offer.bidder,
        *([next(iter(offer.groups), None)] if grouped else []),
        offer.price,
    ]


def _listed(
    items: list[Item], offers: list[Bid], grouped: bool, words: _Words
) -> Iterator[list[Cell]]:
    yield ["Id", words.bidder, *(["Group"] if grouped else []), words.price, "Items"]
    wanted: dict[str, Units] = {}
    for offer in offers:
        yield [*_row(offer, grouped), ", ".join(item_labels(_wants(offer)))]
        wanted |= {name: max(units, wanted.get(name, 0)) for name, units in _wants(offer).items()}
    for item in items:
        if _units(item) != 1 or wanted.get(str(item.name)) != 1:
            yield [None, words.units, *([None] if grouped else []), _units(item), item.name]
        if item.reserve is not None:
            yield [None, "reserve", *([None] if grouped else []), item.reserve, item.name]


def _grid(
    items: list[Item], offers: list[Bid], grouped: bool, words: _Words
) -> Iterator[list[Cell]]:
    names = [str(item.name) for item in items]
    yield ["Id", words.bidder, *(["Group"] if grouped else []), words.price, *names]
    for offer in offers:
        yield [*_row(offer, grouped), *map(_wants(offer).get, names)]
    if any(_units(item) != 1 for item in items):
        yield [None, words.units, *[None] * (1 + grouped), *map(_units, items)]
    if any(item.reserve is not None for item in items):
        yield [None, "reserve", *[None] * (1 + grouped), *(item.reserve for item in items)]


def _rule_rows(rules: Sequence[BusinessRule]) -> Iterator[list[Cell]]:
    repeats = any(rule.per for rule in rules)
    yield ["Measure", "Min", "Max", "Bidders", "Items", "Each", *["Per"] * repeats]
    for rule in rules:
        limits: list[Cell] = [rule.min, rule.max]
        if rule.measure in ("share", "spend"):
            limits = [None if limit is None else f"{limit:f}%" for limit in limits]
        names = (", ".join(own) or None for own in (rule.bidders, rule.items))
        yield [rule.measure, *limits, *names, "yes" if rule.each else None, *[rule.per] * repeats]
