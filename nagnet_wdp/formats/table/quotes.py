"""Makes the tender of a plan whose rows are quotes: offers to meet a demand, or a part of it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.exchange import Exchange
from nagnet_wdp.auction.money import as_decimal, places_of
from nagnet_wdp.auction.terms.discounts import DiscountTier
from nagnet_wdp.formats.assembly import Assembly, Part, Parts
from nagnet_wdp.formats.builder import Builder, tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.given import Bid, Bidder, GivenDiscount, GivenRule, Item, Name
from nagnet_wdp.formats.questions import either, on_sheet
from nagnet_wdp.formats.table.figures import Figures
from nagnet_wdp.formats.table.joins import matching_key
from nagnet_wdp.formats.table.notes import MOST_SUPPLIERS
from nagnet_wdp.formats.table.plan import Plan
from nagnet_wdp.formats.table.rates import Rate, RateError, add_quantities, common_step, unsplit

_Wants = tuple[tuple[str, int], ...]
_OF_SUPPLIERS = {"supplier-fixed", "supplier-max", "supplier-min", "rebate", "group", "lot"}
_OF_SUPPLIERS |= {"supplier-max-amount", MOST_SUPPLIERS}
_THRESHOLD = re.compile(r"(\d[\d,.]*) ?(k|m|mn|million)?\b(?! ?%)", re.I)


def build_quotes(
    plan: Plan, exchange: Exchange | None, further: Callable[[Builder], Parts] | None
) -> Bids:
    """`further` gives the terms that other sheets have."""
    quotes = _Quotes(plan, Figures(plan.table, exchange), bool(exchange or further))
    builder = Builder(replace(plan.conventions, cover=quotes.cover()))
    quotes.further = further and further(builder)
    bids = Assembly(builder, exchange).read(quotes)
    plan.reading.currency = (
        exchange.currency if exchange else plan.reading.currency or quotes.figures.currency
    )
    plan.reading.notes += quotes.notes
    bids.lines, bids.warnings = quotes.lines, quotes.warnings + bids.warnings
    return bids


class _Quotes:
    def __init__(self, plan: Plan, figures: Figures, has_other_terms: bool) -> None:
        self._has_other_terms = has_other_terms
        self._plan, self._table, self.figures = plan, plan.table, figures
        self.further: Parts | None = None
        self._quoting = set[str]()
        self.lines, self.notes, self.warnings = list[int](), list[str](), list[str]()
        self._wants: dict[int, list[tuple[str, int]]] = defaultdict(list)
        for at, piece in zip(plan.lists.cells.tolist(), plan.lists.pieces.tolist(), strict=True):
            self._wants[at] += plan.lists.meanings[piece]
        bidders = plan.bids.bidders
        self._bidder_of = {
            at: bidders.names[b] for at, b in zip(plan.bids.firsts, bidders.of_bid, strict=True)
        }
        self._rows_of_item: dict[str, list[int]] = {
            name: [] for name in (plan.lots.items if plan.lots else ())
        }
        for at in range(len(plan.table.sheet)):
            if not self._wants[at]:
                raise plan.table.row_error(at, "the row names no items")
            for name, _ in self._wants[at]:
                self._rows_of_item.setdefault(name, []).extend([at] * (len(self._wants[at]) == 1))
        self._demands = {name: self._demand_for(name) for name in self._rows_of_item}
        self._rates: dict[tuple[str, _Wants, str, int], list[Rate]] = defaultdict(list)
        for at, bidder in self._bidder_of.items():
            rate = self._rate(at)
            if rate.most != 0:
                alone = 0 if "min" in plan.table.roles else at
                self._rates[
                    bidder, tuple(sorted(self._wants[at])), plan.table.cell(at, "group"), alone
                ].append(rate)

    def cover(self) -> str:
        table = self._table
        if "cover" in table.options or table.roles.keys() & {"pack", "quantity"}:
            return self._plan.conventions.cover
        for rate, demand in self._cheaper_in_excess():
            choices = either(
                "cover",
                exactly="no more is to be bought",
                at_least="more may be bought, where that is cheaper",
            )
            text = f"this price is from {rate.least:,f} on, and {demand:,f} are wanted"
            raise table.ask(text, choices, rate.row)
        return "exactly"

    def _cheaper_in_excess(self) -> Iterator[tuple[Rate, Decimal]]:
        """The rates that start above the demand, unless another surely meets it for less."""
        are_apart = not (self._table.roles.keys() & _OF_SUPPLIERS or self._has_other_terms)
        offers = defaultdict[_Wants, list[Rate]](list)
        for (_, wants, _, _), rates in self._rates.items():
            offers[wants] += rates
        for wants, rates in offers.items():
            demand = max(self._demands[name] for name, _ in wants)
            costs = [rate.cost_of(demand) for rate in rates if rate.holds_for(demand)]
            for rate in (rate for rate in rates if (rate.least or 0) > demand):
                if not (are_apart and costs) or (rate.least or 0) * rate.price < min(costs):
                    yield rate, demand

    def each(self, kind: type[Part], take: Callable[[Part], object]) -> None:
        readers: dict[type, Callable[[], Iterator[tuple[int, Any]]]] = {
            Item: self._items,
            Bid: self._bids,
            Bidder: self._bidders,
            GivenDiscount: self._rebates,
            GivenRule: self._limits,
        }
        for at, part in readers[kind]() if kind in readers else ():
            try:
                take(part)
            except InputError as error:
                raise self._table.row_error(at, error) from None
        if self.further:
            self.further.each(kind, take)

    def _demand_for(self, name: str) -> Decimal:
        lots, kinds = self._plan.lots, self._plan.kinds
        if lots and lots.has_units and lots.items[name].units is None:
            error = InputError(f"the demand is missing for {quoted(name)}")
            raise on_sheet(error, lots.sheet, lots.items[name].row.line)
        found = {lots.items[name].units: 0} if lots and lots.has_units else {}
        for at in self._rows_of_item[name] if not found else ():
            roles = (
                ("supply", "quantity", "max", "min", "price")
                if kinds.get(at) in ("demand", "supply")
                else ("supply",)
            )
            role = next((role for role in roles if self._table.cell(at, role)), "supply")
            found.setdefault(self.figures.quantity(at, role), at)
        if len(demands := [n for n in found if n is not None]) > 1:
            raise self._table.row_error(
                found[demands[1]], f"{quoted(name)} already has another demand"
            )
        if (
            not demands
            and any(self._rows_of_item.values())
            and self._plan.reading.price_per == "unit"
        ):
            self.warnings.append(f"no quantity is given for {quoted(name)}, so one is wanted")
        return demands[0] if demands else Decimal(1)

    def _first(self, rows: Sequence[int], column: int) -> int | None:
        return next((at for at in rows if self._table.sheet.columns[column][at]), None)

    def _attributes(self, rows: Sequence[int], scope: str) -> dict[str, Name]:
        table, found = self._table, dict[str, Name]()
        for column in self._attribute_columns[scope]:
            if (at := self._first(rows, column)) is not None:
                found[table.names[column]] = table.sheet.columns[column][at]
        return found

    def _items(self) -> Iterator[tuple[int, Item]]:
        table, lots, kinds = self._table, self._plan.lots, self._plan.kinds
        usable = [
            at
            for at in table.having("attribute", "lot")
            if table.names[at].casefold() not in ("item", "incumbent")
        ]
        of_items = [at for at in usable if table.describes(at, "items")]
        self._attribute_columns = {
            "items": of_items,
            "bidder": [at for at in usable if at not in of_items],
        }
        spellings = {matching_key(name): name for name in self._plan.bids.bidders.names}
        for name, rows in self._rows_of_item.items():
            item = Item(
                name, demand=self._demands[name], attributes=self._attributes(rows, "items")
            )
            if lots and (reserve := lots.items[name].reserve):
                item.reserve = as_decimal(*reserve)
            for at in rows:
                role = (
                    "price"
                    if kinds.get(at) in ("reserve", "fallback") and not table.cell(at, "reserve")
                    else "reserve"
                )
                item.reserve = (
                    item.reserve if (cost := self.figures.money(at, role)) is None else cost
                )
                item.baseline = item.baseline or self.figures.money(at, "baseline")
                incumbent = table.cell(at, "incumbent")
                if matching_key(incumbent) in spellings or not self.figures.is_blank(incumbent):
                    item.incumbent = spellings.get(matching_key(incumbent), incumbent)
            yield rows[0] if rows else 0, item

    def _rate(self, at: int) -> Rate:
        figures, table = self.figures, self._table
        least, most = figures.range(at, "min")
        currency, price = figures.price(at)
        fixed = [figures.money_in(at, column, currency) for column in table.having("fixed")]
        limits = [n for n in (most, figures.quantity(at, "max")) if n is not None]
        breaks_on = table.cell(at, "breaks-on").lower().removesuffix(" units")
        if breaks_on not in ("", "all", "further"):
            raise table.row_error(
                at, f"breaks are on 'all units' or 'further units'; not {quoted(breaks_on)}"
            )
        return Rate(
            at,
            table.sheet.lines[at],
            least,
            min(limits, default=None),
            price,
            sum(filter(None, fixed)) or None,
            currency,
            breaks_on,
        )

    def _steps(self) -> dict[str, Decimal]:
        """An item with no step of its own is counted in the last decimal place of its figures."""
        places = {name: places_of(demand) for name, demand in self._demands.items()}
        for (_, wants, _, _), rates in self._rates.items():
            own = max(places_of(n or 0) for rate in rates for n in (rate.least, rate.most))
            places |= {name: max(own, places[name]) for name, _ in wants}
        steps, fine = {}, []
        for name, rows in self._rows_of_item.items():
            given = next(filter(None, (self.figures.quantity(at, "step") for at in rows)), None)
            steps[name] = given or as_decimal(1, places[name])
            fine += [name] * bool(places[name] and not given)
            if self._demands[name] % steps[name]:
                self.warnings.append(f"the demand for {quoted(name)} is no multiple of its step")
        if fine and self._plan.reading.price_per == "unit":
            more = f", and {len(fine) - 1:,} more items likewise" * (len(fine) > 1)
            self.notes.append(f"{quoted(fine[0])} is split in steps of {steps[fine[0]]}{more}")
        return steps

    def _bids(self) -> Iterator[tuple[int, Bid]]:
        table, steps, by_unit = self._table, self._steps(), self._plan.reading.price_per == "unit"
        for (bidder, wants, group, _), rates in self._rates.items():
            rates.sort(key=lambda rate: rate.least or 0)
            at, step = rates[0].row, common_step([steps[name] for name, _ in wants])
            bid = Bid(
                bidder=bidder,
                items=dict(wants),
                price=rates[0].price,
                currency=rates[0].currency or None,
            )
            bid.groups, demand = (
                [tidy(group)] if group else [],
                max(self._demands[name] for name, _ in wants),
            )
            if pack := self.figures.units(at, "pack"):
                bid.items, bid.fixed = {name: pack * n for name, n in wants}, rates[0].fixed
                bid.min, bid.max = (
                    rates[0].least,
                    rates[0].most or max(demand // pack + 1, rates[0].least or Decimal()),
                )
            elif not by_unit or "quantity" in table.roles:
                count = self.figures.quantity(at, "quantity")
                bid.items = {name: (count or self._demands[name]) * n for name, n in wants}
                bid.price, bid.fixed = (
                    bid.price * (count or 1) if by_unit else bid.price,
                    rates[0].fixed,
                )
            elif not demand or (rates[-1].most or step) < step:
                self.warnings += [
                    f"the price in row {rates[0].line} is for less than one step, and cannot win"
                ] * bool(demand)
                continue
            else:
                if table.options.get("split") == "no" and not (rates := unsplit(rates, demand)):
                    continue
                try:
                    add_quantities(bid, rates, step, demand)
                except RateError as error:
                    raise table.row_error(error.row, error.cause) from None
            self.lines.append(rates[0].line)
            self._quoting.add(bidder)
            yield at, bid

    def _suppliers(self) -> Iterator[tuple[str, list[int]]]:
        rows = defaultdict[str, list[int]](list)
        for at, bidder in self._bidder_of.items():
            rows[bidder].append(at)
        return ((name, own) for name, own in rows.items() if name in self._quoting)

    def _filled(self, rows: Sequence[int], role: str) -> Iterator[tuple[int, int]]:
        """Of each column with this role, the first of these rows that has a cell there."""
        found = ((self._first(rows, column), column) for column in self._table.having(role))
        return ((at, column) for at, column in found if at is not None)

    def _bidders(self) -> Iterator[tuple[int, Bidder]]:
        for name, rows in self._suppliers():
            fixed = sum(self._amounts(rows, "supplier-fixed")) or None
            yield rows[0], Bidder(name, fixed, self._attributes(rows, "bidder"))

    def _limits(self) -> Iterator[tuple[int, GivenRule]]:
        for column in self._table.having("lot"):
            yield 0, GivenRule("winners", max=1, per=self._table.names[column])
        for column in self._table.having(MOST_SUPPLIERS):
            yield 0, GivenRule("winners", max=int(self._table.sheet.columns[column][0]))
        for name, rows in self._suppliers():
            for at, column in self._filled(rows, "supplier-max"):
                if (most := self.figures.quantity_in(at, column)) is not None:
                    yield at, GivenRule("units", max=most, bidders=[name])
            for at, column in self._filled(rows, "supplier-max-amount"):
                if (most := self.figures.money_in(at, column)) is not None:
                    yield at, GivenRule("amount", max=most, bidders=[name])
            for at, column in self._filled(rows, "supplier-min"):
                if least := self.figures.money_in(at, column):
                    yield at, GivenRule("amount", min=least, bidders=[name], each=True)

    def _rebates(self) -> Iterator[tuple[int, GivenDiscount]]:
        for name, rows in self._suppliers():
            for tiers in filter(None, (self._rebate_tiers(rows), self._waiver(rows))):
                yield rows[0], GivenDiscount(name, "amount", sorted(tiers, key=lambda t: t.least))

    def _amounts(self, rows: Sequence[int], role: str) -> list[Decimal]:
        amounts = (self.figures.money_in(*cell) for cell in self._filled(rows, role))
        return [amount or Decimal() for amount in amounts]

    def _rebate_tiers(self, rows: Sequence[int]) -> list[DiscountTier]:
        cells = list(self._filled(rows, "rebate"))
        starts = self._amounts(rows, "rebate-from")
        starts += [_threshold_in(self._table.names[column]) for _, column in cells[len(starts) :]]
        percents = (self.figures.percent_in(*cell) for cell in cells)
        return [
            DiscountTier(least, off) for least, off in zip(starts, percents, strict=False) if off
        ]

    def _waiver(self, rows: Sequence[int]) -> list[DiscountTier]:
        """Of the supplier's fixed cost, on a large order."""
        fixed, starts = sum(self._amounts(rows, "supplier-fixed")), self._amounts(rows, "free-from")
        return [DiscountTier(starts[0], lump_sum=fixed)] if fixed and any(starts[:1]) else []


def _threshold_in(heading: str) -> Decimal:
    """As in `Rebate over 1M`."""
    if heading.startswith("rebate in ") or not (found := _THRESHOLD.search(heading)):
        return Decimal()
    if not found[2]:
        return Decimal(re.sub(r"\D", "", found[1]))
    return Decimal(found[1].replace(",", ".")) * (1000 if found[2].lower() == "k" else 10**6)
