"""A page for each bidder, with its own outcome. It has no other bidder's name or price, nor any
total, rule, file name or digest from which one might be read.

A shortfall, or a VCG or core payment, rests on the prices of rivals. So a letter with feedback has
neither: it tells what the buyer chose, and no more."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from operator import call

from nagnet import __version__
from nagnet_wdp.analysis.losers import Loser
from nagnet_wdp.analysis.shortfall import NO_PRICE
from nagnet_wdp.auction.as_bid import currency_of_bid, sum_as_bid
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.words import counted, names_in_words
from nagnet_wdp.formats.output import Guard, check_folder, check_output, write_together
from nagnet_wdp.results import feedback, page, provenance, reasons, tables, wording
from nagnet_wdp.results.amounts import AmountColumns
from nagnet_wdp.results.charges import ChargeLine, charge_lines
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.terminal import grouped

MOST_NAME_LENGTH = 50  # a letter may take four bytes, and a file's name 255


def letter_paths(bids: Bids, folder: str, others: Sequence[str | None]) -> list[str]:
    """Raises `UsageError` if one cannot be written, or would overwrite one of `others`."""
    check_folder(folder, others)
    paths = [os.path.join(folder, name) for name in _file_names(bids.bidders.names)]
    for path in filter(os.path.lexists, paths):
        check_output(path, others)
    return paths


def write_letters(
    end: Conclusion, folder: str, others: Sequence[str | None], guard: Guard = call
) -> None:
    """All or none, since a folder with the letters of two runs could name two winners."""
    paths = letter_paths(end.bids, folder, others)
    pages = (page for _, page in letters_of(end))
    write_together(folder, zip(paths, pages, strict=True), guard)


def letters_of(end: Conclusion, opening: str = "") -> Iterator[tuple[str, bytes]]:
    """Each with the name of its file. `opening` is the sender's own text, above the outcome."""
    letters = _Letters(end, opening)
    for bidder, name in enumerate(_file_names(end.bids.bidders.names)):
        yield name, letters.to(bidder).encode()


def _file_names(bidders: Sequence[str]) -> Iterator[str]:
    """No two are alike, even where a file system ignores case."""
    used = set[str]()
    for bidder in bidders:
        stem = "-".join(re.findall(r"\w+", bidder))[:MOST_NAME_LENGTH] or "bidder"
        name = stem = os.fsdecode(stem.encode())  # in any locale
        count = 1
        while name.casefold() in used:
            name = f"{stem}-{(count := count + 1)}"
        used.add(name.casefold())
        yield f"{name}.html"


class _Letters:
    def __init__(self, end: Conclusion, opening: str) -> None:
        self._opening = "".join(map(page.paragraph, filter(str.strip, opening.splitlines())))
        self._end, self._bids, self._winners = end, end.bids, end.winners
        self._losers = {
            loser.bidder: loser for loser in end.losers or () if not end.request.feedback
        }
        self._offers, self._charges = (
            end.bids.offers(end.winners),
            defaultdict[str, list[ChargeLine]](list),
        )
        for line in charge_lines(end.bids, end.winners):
            self._charges[line.bidder] += [line] if line.paid else []
        self._record = [
            ("Date", provenance.date_in_words(end)),
            ("Version", f"nagnet {__version__}"),
            ("Currency", provenance.currency_in_words(end.bids)),
        ]

    def to(self, bidder: int) -> str:
        end, bids, own = self._end, self._bids, self._bids.by_bidder[bidder]
        name = bids.bidders.names[bidder]
        won = {bid: self._winners[bid] for bid in own if bid in self._winners}
        sections = {
            "Your bids": page.table(
                self._table(own), feedback.meaning(end) if end.feedback else ""
            ),
            "Your discounts and fixed sums": page.table(self._charge_table(name, won)),
            "How close you came": self._closeness(self._losers.get(bidder)),
            "Record": page.facts([*self._record, *self._rates(own)]),
        }
        top = page.paragraph(self._verdict(won)) + self._cautions() + self._money(name, won)
        return page.page(f"{bids.side.title} result for {name}", self._opening + top, sections)

    def _table(self, own: list[int]) -> tables.Table:
        bids, amounts = self._bids, AmountColumns(self._bids, own)
        awarded = ["Quantity won", "Priced", "Total"] * amounts.has_quantities
        rows: tables.Table = [["Bid", "Items", *amounts.offer_headings(), "Outcome", *awarded]]
        rows[0] += [feedback.HEADINGS[kind]] if (kind := self._end.request.feedback) else []
        for bid in sorted(own, key=lambda bid: amounts.has_quantities and bid not in self._winners):
            rows.append([*tables.bid_cells(bids, bid), *amounts.offer(bid), self._fate(bid)])
            if awarded and (times := self._winners.get(bid)):
                total = sum_as_bid(bids, bid, bids.total_of(bid, times))
                rows[-1] += (
                    Decimal(bids.quantity(bid, times)),
                    amounts.breaks_won(bid, times),
                    total,
                )
            elif awarded:
                rows[-1] += None, None, None
            rows[-1] += [feedback.cell(self._end, bid)] if kind else []
        return rows

    def _charge_table(self, name: str, won: Award) -> tables.Table:
        if not (lines := self._charges.get(name)):
            return []
        bids = self._bids
        rows: tables.Table = [
            ["For", "Amount"],
            ["the bids that you win", bids.money(bids.total(won))],
        ]
        for line in lines:
            rows.append([line.text, line.amount])
        return [*rows, ["in all", bids.money(self._offers[name])]]

    def _rates(self, own: list[int]) -> list[tuple[str, str]]:
        codes = dict.fromkeys(filter(None, (currency_of_bid(self._bids, bid) for bid in own)))
        return (
            [("Rates of exchange", provenance.rates_in_words(self._bids, codes))] if codes else []
        )

    def _fate(self, bid: int) -> str:
        if bid in self._winners:
            return "won"
        return "under its reserve" if self._bids.is_under_reserve(bid) else "not accepted"

    def _verdict(self, won: Award) -> str:
        bids = self._bids
        if not self._end.has_award:
            return "No award was made to anyone."
        verdict = f"You win {counted(len(won), 'bid')}." if won else "None of your bids wins."
        aim = bids.side.evaluated_aim if bids.has_adjustments else bids.side.aim
        verdict += f" The award goes to the combination of bids with the {aim}"
        return verdict + (" that meets the rules." if bids.rules else ".")

    def _cautions(self) -> str:
        cautions = []
        if self._end.search.status not in ("optimal", "infeasible"):
            cautions.append("This outcome is provisional: the search was stopped before its proof.")
        if self._bids.left_out or self._bids.forced:
            cautions.append("This outcome is a what-if: some bids were left out, or made to win.")
        return "".join(page.paragraph(caution, "warning") for caution in cautions)

    def _money(self, name: str, won: Award) -> str:
        end, bids = self._end, self._bids
        if not won:
            return ""
        currency = f" ({bids.exchange.currency})" if bids.exchange else ""
        figures = [("You bid" + currency, grouped(bids.money(self._offers[name])))]
        if not (end.amounts and end.rule) or end.request.feedback:
            return page.cards(figures)
        label = f"You {bids.side.pay}" + " (provisional)" * bool(end.doubt)
        paid = end.amounts[name]
        figures.append((label, "to be settled" if paid is None else grouped(paid)))
        return page.cards(figures) + page.paragraph(wording.payment_meaning(end), "quiet")

    def _closeness(self, loser: Loser | None) -> str:
        if not loser:
            return ""
        bids, (least, most, bid) = self._bids, loser.shortfall
        if loser.bidder in bids.left_out:
            return page.paragraph("Your bids were left out.")
        if loser.shortfall == NO_PRICE:
            needs = reasons.requirements_in_brief(bids)
            return page.paragraph(f"At no price could an award with your bids meet {needs}.")
        if bid is None:
            return page.paragraph("There was no time to work this out.")
        if bids.has_adjustments:  # its shortfall is no true price
            return page.paragraph(f"Your bid {bids.ids[bid]} came closest.")
        amount = reasons.shortfall(bids, loser.shortfall)
        text = f"Your bid {bids.ids[bid]} came closest, with a shortfall of {amount}. "
        text += reasons.shortfall_meaning(bids)
        if least < 0:
            text += " It is below zero, since a rule on amounts asks for a change the other way."
        elif loser.rule is not None:
            text += " A smaller change would tie, but would not meet a rule on amounts."
        elif most == 0:
            text += f" It lost since {reasons.why_level(self._end, bid)}."
        taken = list(dict.fromkeys(item for own in loser.taken_by.values() for item in own))
        fate = f"Of its items, others won {names_in_words(taken, len(taken))}."
        return page.paragraph(text) + (page.paragraph(fate) if taken else "")
