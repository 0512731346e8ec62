"""LP and MPS files, in which every variable is a bid that wins or not.

One whose rows are supplies is a sale, and one whose rows are demands is a tender. Any other, as
`convert` writes for business rules, is solved just as it stands, and has no items or payments.
"""

from collections.abc import Mapping, Sequence
from math import lcm

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, SharedGoods, Tender
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.auction.limits import MOST_UNITS
from nagnet_wdp.auction.programme import Programme, Row, negated
from nagnet_wdp.formats.builder import checked_name
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.programmes.lp import parse_lp
from nagnet_wdp.formats.programmes.mps import parse_mps
from nagnet_wdp.formats.programmes.parsed import ParsedProgramme


def read_programme(lines: Sequence[str], name: str, options: Mapping[str, str]) -> Bids:
    if options.keys() & {"direction", "cover"}:
        raise InputError(f"an {name.upper()} file has its own direction and cover")
    parsed = parse_lp(lines) if name == "lp" else parse_mps(lines)
    rows, costs = _whole_rows(parsed), [variable.cost for variable in parsed.variables.values()]
    places, common = 0, lcm(*(cost.denominator for cost in costs))
    while 10**places % common:
        places += 1
    prices, notes = [int(cost * 10**places) for cost in costs], []
    is_negated = not parsed.maximises and max(prices, default=0) <= 0 and any(prices)
    if is_negated or "* The objective is the revenue negated" in lines[0]:
        prices, notes = (
            [-price for price in prices],
            ["the objective is taken for the revenue, negated"],
        )
    is_sale = parsed.maximises or bool(notes)
    ids = [checked_name(name, "a variable") for name in parsed.variables]
    bids = Bids(ids, prices, places, SharedGoods(Bundles(() for _ in ids), []), [], notes=notes)
    goods = _as_goods(rows, len(ids), is_sale)
    if not is_sale:
        bids.tender = Tender(bool(goods) and any(row.is_equation for row in rows), {})
    if goods:
        bids.conflicts = goods
    else:
        bids.programme = Programme(prices if is_sale else [-price for price in prices], rows)
        bids.notes = [
            *notes,
            "its rows are not just supplies or demands, so it is solved as it stands",
        ]
    return bids


def _whole_rows(parsed: ParsedProgramme) -> list[Row]:
    """With integers, and as `at most` unless they are equations."""
    columns, rows = {name: at for at, name in enumerate(parsed.variables)}, []
    for name, variable in parsed.variables.items():
        least, most = variable.least, variable.most
        if not (least in (0, 1) and most in (0, 1) and (variable.is_whole or least == most)):
            cause = f"{quoted(name)} is not a binary variable, so this is not an auction"
            raise InputError(cause, variable.line)
        rows += [Row({columns[name]: 1}, 0, name=f"{name}_most")] if not most else []
        rows += [Row({columns[name]: -1}, -1, name=f"{name}_least")] if least else []
    for row in parsed.constraints:
        factor = lcm(row.limit.denominator, *(entry.denominator for entry in row.terms.values()))
        terms = {columns[name]: int(entry * factor) for name, entry in row.terms.items() if entry}
        limit = int(row.limit * factor)
        terms, limit = (negated(terms), -limit) if row.sense == ">" else (terms, limit)
        rows.append(Row(terms, limit, row.sense == "=", checked_name(row.name, "a row")))
    return rows


def _as_goods(rows: Sequence[Row], bids: int, is_sale: bool) -> SharedGoods | None:
    """In a tender, a row that allows one of its bids is an exclusive group."""
    wants: list[dict[int, int]] = [{} for _ in range(bids)]
    names, supply, covers = list[str | None](), [], set()
    for good, (terms, limit, is_equation, name) in enumerate(rows):
        is_demand = not is_sale and (is_equation or min([limit, *terms.values()]) < 0)
        terms, limit = (negated(terms), -limit) if is_demand and not is_equation else (terms, limit)
        if not all(0 <= n <= MOST_UNITS for n in (limit, *terms.values())) or (
            is_sale and is_equation
        ):
            return None
        if not (is_sale or is_demand or {limit, *terms.values()} == {1}):
            return None
        covers |= {is_equation} if is_demand else set()
        names.append(name if is_sale or is_demand else None)
        supply.append(limit)
        for bid, units in terms.items():
            wants[bid][good] = units
    if len(covers) > 1 or len(set(filter(None, names))) < len(names) - names.count(None):
        return None
    bundles = Bundles()
    for own in wants:
        bundles.append_units(own)
    return SharedGoods(bundles, names, supply if bundles.units or set(supply) - {1} else None)
