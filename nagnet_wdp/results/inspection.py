"""All that was made of an input, with no solve."""

from collections.abc import Iterator
from typing import Any

import msgspec

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.auction.terms.rules import rule_in_words
from nagnet_wdp.formats.questions import Question
from nagnet_wdp.results.as_read import currency_of, rates_of
from nagnet_wdp.results.heading import LAYOUTS, PRICES, heading_of
from nagnet_wdp.results.terminal import (
    after,
    aligned,
    grouped,
    listed,
    side_by_side,
    words_in,
    wrapped,
)

INSPECTION_FORMAT = 1
MOST_LINES = 200  # of each list on a terminal; the JSON has them all


def _items(bids: Bids) -> list[dict[str, Any]]:
    costs, found = bids.fallback_costs, []
    counts = [0] * len(bids.conflicts.names) if bids.item_numbers else []
    for good in bids.conflicts.bundles.goods if counts else ():
        counts[good] += 1
    for name, units, reserve in bids.items():
        good = bids.item_numbers[name]
        amount = costs.get(good) if bids.tender else reserve or None
        money = None if amount is None else bids.unit_money(amount)
        found.append(
            {
                "name": name,
                bids.side.limit: bids.units(units),
                "reserve": money,
                "bids": counts[good],
            }
        )
    return found


def inspection_json(bids: Bids) -> str:
    fields: dict[str, Any] = {
        "format": INSPECTION_FORMAT,
        "direction": bids.side.direction,
        "bids": len(bids.ids),
        "bidders": list(bids.bidders.names),
        "items": _items(bids),
        "rules": bids.rules,
        "table": None,
        "notes": bids.notes,
        "warnings": bids.warnings,
    }
    if bids.tender:
        fields["cover"] = "exactly" if bids.tender.is_exact else "at-least"
    if bids.charges:
        fields["terms"] = [charge.in_words(bids) for charge in bids.charges]
    if reading := bids.reading:
        fields["table"] = msgspec.structs.asdict(reading) | {
            "columns": [column._asdict() for column in reading.columns],
            "passed_over": [row._asdict() for row in reading.passed_over],
        }
        del fields["table"]["sheets"]
    return msgspec.json.Encoder(decimal_format="number").encode(fields).decode()


def questions_json(first: Question) -> str:
    questions = [
        {
            "text": question.text,
            "line": question.line,
            "choices": [
                {"text": text, "options": [f"{key}={value}" for key, value in options.items()]}
                for text, options in question.choices
            ],
        }
        for question in first.all_open
    ]
    return msgspec.json.encode({"format": INSPECTION_FORMAT, "questions": questions}).decode()


def inspection_text(bids: Bids) -> str:
    parts = [heading_of(bids, in_full=True), *(_table_parts(bids.reading) if bids.reading else ())]
    if items := _items(bids):
        key, reserve = ("demand", "Fallback") if bids.tender else ("supply", "Reserve")
        shown = items[:MOST_LINES]
        columns = [
            aligned("Item", [item["name"] for item in shown], left=True),
            aligned(key.capitalize(), [f"{item[key]:,}" for item in shown]),
            aligned(
                reserve, ["" if i["reserve"] is None else grouped(i["reserve"]) for i in shown]
            ),
            aligned("Bids", [f"{item['bids']:,}" for item in shown]),
        ]
        parts.append(side_by_side(columns, [[]] * (len(shown) + 1)) + _more(len(items)))
    if bids.named_bidders:
        names = listed(dict.fromkeys(bids.bidders.names[:MOST_LINES], 1))
        parts.append(
            after(f"{bids.side.bidder.capitalize()}s  ", names) + _more(len(bids.bidders.names))
        )
    rules = (words_in(rule_in_words(bids, r), r.bidders + r.items) for r in bids.rules)
    parts.append("\n".join(after(f"Rule {at}  ", words) for at, words in enumerate(rules, 1)))
    terms = [charge.in_words(bids) for charge in bids.charges]
    terms += [f"1 {code} is {rate:f} {currency_of(bids)}" for code, rate in rates_of(bids).items()]
    parts.append(
        "\n".join(after("- ", words_in(term)) for term in terms[:MOST_LINES]) + _more(len(terms))
    )
    return "\n\n".join(filter(None, parts))


def _table_parts(reading: TableReading) -> Iterator[str]:
    place = (
        f"row {reading.header_line} of {reading.sheet!r}"
        if reading.sheet
        else f"line {reading.header_line}"
    )
    facts = [f"the header is {place}", LAYOUTS[reading.layout], PRICES[reading.price_per]]
    facts += [f"amounts are in {reading.currency}"] * bool(reading.currency)
    yield "\n".join(f"- {wrapped(words_in(fact), 2)}" for fact in [*facts, *reading.notes])
    columns = reading.columns[:MOST_LINES]
    names = aligned("Column", [name for name, _ in columns], left=True)
    yield side_by_side([names], [["Holds"], *([role] for _, role in columns)]) + _more(
        len(reading.columns)
    )
    if shorthand := list(reading.shorthand.items())[:MOST_LINES]:
        texts = aligned("Written", [text for text, _ in shorthand], left=True)
        meanings = [["Read as"], *(listed(wants) for _, wants in shorthand)]
        yield side_by_side([texts], meanings) + _more(len(reading.shorthand))
    if passed := reading.passed_over[:MOST_LINES]:
        lines = aligned("Row" if reading.sheet else "Line", [str(line) for line, _ in passed])
        reasons = [["Passed over"], *(words_in(why) for _, why in passed)]
        yield side_by_side([lines], reasons) + _more(len(reading.passed_over))


def _more(count: int) -> str:
    return f"\nand {count - MOST_LINES:,} more, which --json lists" if count > MOST_LINES else ""
