"""The role of each column, from its header and from the cells below it."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from nagnet import InputError
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table import vocabulary
from nagnet_wdp.formats.table.content import SAMPLE, content_of, holds_currencies, holds_serials
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.table import Table, option
from nagnet_wdp.formats.table.vocabulary import (
    SYNONYMS,
    key_of,
    loose_role,
    price_unit,
    shape_of,
    words_of,
)
from nagnet_wdp.options import COLUMN_ROLES

_ROLES = "bidder", "items", "price"


def find_roles(table: Table) -> None:
    options = table.options
    ignored = options.get("ignore-column", "")
    for name in [ignored] if tidy(ignored) in table.names else ignored.split(","):
        table.ignored += [table.column_called(name)] if name.strip() else []
    table.others = [at for at in table.others if at not in table.ignored]
    for role in COLUMN_ROLES:
        if chosen := options.get(f"{role}-column"):
            table.assign(role, [table.column_called(chosen)])
    if options.get("layout", "").endswith("matrix"):
        role = "bidder" if options["layout"] == "matrix" else "items"
        if table.is_open(role):
            table.assign(role, _called(table, SYNONYMS[role])[:1] or [0])
    else:
        _join_names(table)
        _assign_by_header(table)
        _set_remarks_aside(table)
        _assign_by_cells(table)
        _find_package_numbers(table)
        _weigh_prices(table)
    for role in ("quantity", "reserve", "supply") if "items" in table.roles else ():
        if table.is_open(role) and (role != "quantity" or "bidder" in table.roles):
            table.assign(role, _called(table, SYNONYMS[role]))
    _find_line_total(table)
    _set_remarks_aside(table)


def _set_remarks_aside(table: Table) -> None:
    """Notes and dates; and a status, or whatever else the rows are chosen by."""
    clauses = ";".join(table.options.get(key, "") for key in ("keep", "drop")).split(";")
    filters = {key_of(clause.partition(":")[0]) for clause in clauses if ":" in clause}
    found = _called(table, vocabulary.REMARKS | filters | {"round", "status"})
    dates = [at for at in table.others if content_of(table.sheet.columns[at]) == "dates"]
    found += dates if len(dates) < len(table.others) else []
    table.remarks = sorted({*table.remarks, *found})
    table.others = [at for at in table.others if at not in found]


def _join_names(table: Table) -> None:
    """A first name and a surname are one bidder's."""
    first = _called(table, {"firstname", "forename", "givenname", "vorname"})
    last = _called(table, {"surname", "lastname", "familyname", "nachname"})
    if first and last and table.is_open("bidder") and not _called(table, SYNONYMS["bidder"]):
        columns = table.sheet.columns
        pairs = zip(columns[first[0]], columns[last[0]], strict=True)
        columns[last[0]] = [" ".join(pair).strip() for pair in pairs]
        table.assign("bidder", last[:1])
        table.others.remove(first[0])
        table.names[last[0]] = f"{table.names[first[0]]} and {table.names[last[0]]}"
        table.remarks.append(first[0])


def _assign_by_cells(table: Table) -> None:
    """A role that no header names goes to the one column that could have it, if there is one."""
    if table.is_open("bidder") and _first_column_holds_bidders(table):
        _assign_with_note(table, {"bidder": 0})
    contents = {at: content_of(table.sheet.columns[at]) for at in table.others}
    if "bidder" not in table.roles or "ticks" in contents.values():
        return
    found, texts = {}, _texts_among(table, _lone_columns(table))
    if table.is_open("items") and len(texts) == 1 and not _has_stock_figures(table, texts[0]):
        found["items"] = texts[0]
    numbers = [at for at in table.others if contents[at] == "numbers" and not _is_term(table, at)]
    if "items" in table.roles | found and table.is_open("price") and len(numbers) == 1:
        found["price"] = numbers[0]
    if "price" in table.roles | found:
        _assign_with_note(table, found)


def _assign_with_note(table: Table, columns: dict[str, int]) -> None:
    for role, column in columns.items():
        table.assign(role, [column])
        table.notes.append(f"{quoted(table.names[column])} is the {role} column")


def _first_column_holds_bidders(table: Table) -> bool:
    lone = _lone_columns(table)
    has_series = len({shape_of(table.names[at]) for at in table.others}) < len(table.others)
    if "price" not in table.roles or not ("items" in table.roles or has_series):
        return False
    return lone == [0] or _texts_among(table, lone) == [0]


def _lone_columns(table: Table) -> list[int]:
    """Those with no role that are not one of a series, such as `Lot 1` and `Lot 2`."""
    shapes = Counter(shape_of(table.names[at]) for at in table.others)
    lone = (at for at in table.others if shapes[shape_of(table.names[at])] == 1)
    return [at for at in lone if not _is_term(table, at)]


def _texts_among(table: Table, columns: Sequence[int]) -> list[int]:
    cells = table.sheet.columns
    texts = (at for at in columns if content_of(cells[at]) == "text")
    return [at for at in texts if not holds_currencies(cells[at])]


def _is_term(table: Table, column: int) -> bool:
    key = key_of(table.names[column])
    is_count = key in SYNONYMS["quantity"] and content_of(table.sheet.columns[column]) != "text"
    return is_count or key in SYNONYMS["reserve"] | SYNONYMS["supply"]


def _has_stock_figures(table: Table, text_column: int) -> bool:
    """Whether a supply or a demand row has figures under other columns, and no item in this one."""
    rows = zip(table.cells("bidder")[:SAMPLE], table.sheet.columns[text_column], strict=False)
    return any(not cell and key_of(label) in SYNONYMS["supply"] for label, cell in rows)


def missing_roles(table: Table, alternative: str = "") -> InputError:
    """The error, with the columns that are most likely."""
    contents = {at: content_of(table.sheet.columns[at]) for at in table.others}
    texts = _texts_among(table, table.others)
    figures = [at for at in reversed(table.others) if contents[at] == "numbers"]
    missing = [role for role in _ROLES if role not in table.roles]
    if len(missing) > 1 and "items" in missing and len(texts) <= ("bidder" in missing):
        missing.remove("items")  # it may be a grid
    pools = {
        "bidder": texts or figures[::-1],
        "items": texts[("bidder" in missing) :],
        "price": figures,
    }
    if len(missing) == 1:
        hints = [option(f"{missing[0]}-column", table.names[at]) for at in pools[missing[0]][:3]]
    else:
        chosen = {pools[role][0]: role for role in missing if pools[role]}
        each = (option(f"{role}-column", table.names[at]) for at, role in chosen.items())
        hints = [" ".join(each)] if len(chosen) == len(missing) else []
    names = " and ".join(f"-o {role}-column=NAME" for role in missing)
    hint = f"if this is right, give {' or '.join(hints)}" if hints else f"give {names}"
    return table.error(f"the header has no {' or '.join(missing)} column; {hint}{alternative}")


def _find_package_numbers(table: Table) -> None:
    if table.is_open("id") and {"items", "bidder"} <= table.roles.keys():
        numbers = (at for at in table.others if vocabulary.is_package_number(table.names[at]))
        table.assign("id", [at for at in numbers if _repeats_for_a_bidder(table, at)])


def _called(table: Table, keys: frozenset[str] | set[str]) -> list[int]:
    return [at for at in table.others if key_of(table.names[at]) in keys]


def _assign_by_header(table: Table) -> None:
    names = table.names
    for role in filter(table.is_open, ("bidder", "id", "items", "price", "group")):
        found = _called(table, SYNONYMS[role])
        if role == "items" and len(found) > 1:
            found = _item_column_among(table, found)
        if (
            role == "price"
            and len(totals := [at for at in found if not price_unit(names[at])]) == 1
        ):
            found = totals
        table.assign(role, found)
    if table.is_open("id") and any(vocabulary.is_cost(names[at]) for at in table.others):
        table.assign(
            "id", [at for at in _called(table, {"bid"}) if holds_serials(table.sheet.columns[at])]
        )
    for role, word in vocabulary.FALLBACKS:
        if table.is_open(role):
            table.assign(role, _called(table, {word}))
    for role in filter(table.is_open, _ROLES):
        found = [at for at in table.others if loose_role(names[at]) == role]
        totals = [at for at in found if not price_unit(names[at])]
        if role == "items" and not _may_list_items(table, found):
            continue
        if role == "price" and _may_be_matrix(table, totals):
            continue
        table.assign(role, totals if role == "price" and len(totals) == 1 else found)


def _may_be_matrix(table: Table, priced: Sequence[int]) -> bool:
    """Its columns may sound like prices, as a bidder called `Total Energies` does."""
    if {"bidder", "items"} <= table.roles.keys():
        return False
    has_text = any(content_of(table.sheet.columns[at]) == "text" for at in table.others)
    return len(priced) > 1 or (table.roles == {"items": 0} and not has_text)


def _item_column_among(table: Table, found: list[int]) -> list[int]:
    """Beside a column of items, a `Package` is the bid's own name."""
    if len({key_of(table.names[at]) for at in found}) == 1:
        return []  # a bid's items lie across them
    packages = [at for at in found if words_of(table.names[at]) & vocabulary.PACKAGE_WORDS]
    if len(found) == 2 and len(packages) == 1 and table.is_open("id"):
        table.assign("id", packages)
        return [at for at in found if at not in packages]
    return found


def _may_list_items(table: Table, found: Sequence[int]) -> bool:
    """Not if it is one item of a grid, such as `Zone` beside `Hall`, with only ticks below it."""
    has_other = len(found) != 1 or any(key_of(name) in SYNONYMS["items"] for name in table.names)
    if has_other:
        return False
    cells = table.sheet.columns[found[0]][:SAMPLE]
    bidders = map(key_of, table.cells("bidder")[:SAMPLE]) if "bidder" in table.roles else ()
    is_counted = all(cell.isdecimal() or not cell for cell in cells) and "supply" in bidders
    return not is_counted and not {cell.lower() for cell in cells} <= {"", "0", "1", "x"}


def _repeats_for_a_bidder(table: Table, column: int) -> bool:
    cells, bidders = table.sheet.columns[column], table.cells("bidder")
    pairs = [pair for pair in zip(bidders[:SAMPLE], cells, strict=False) if pair[1]]
    return len(set(pairs)) < len(pairs) or len(pairs) < min(len(cells), SAMPLE)


def _weigh_prices(table: Table) -> None:
    """A `Value` may be the seller's estimate, where the bids are in a column called `Bid`."""
    if "price" not in table.roles or "price-column" in table.options:
        return
    is_weak = key_of(table.name_of("price")) in ("value", "valuation")
    if not (is_weak or _is_one_for_each_item(table)):
        return
    rivals = [at for at in table.others if loose_role(table.names[at]) == "price"]
    if "id-column" not in table.options and key_of(table.name_of("id")) == "bid":
        rivals.append(table.roles["id"])
    rivals = [at for at in rivals if words_of(table.names[at]) & {"bid", "offer", "offered"}]
    for rival in (at for at in rivals if not holds_serials(table.sheet.columns[at])):
        table.assign("price", [rival, table.roles["price"]])


def _is_one_for_each_item(table: Table) -> bool:
    if "items" not in table.roles:
        return False
    pairs = Counter(islice(zip(table.cells("items"), table.cells("price"), strict=True), SAMPLE))
    return len({items for items, _ in pairs}) == len(pairs) < pairs.total()


def _find_line_total(table: Table) -> None:
    """A column that is always the quantity times the price is what is really offered."""
    if not {"quantity", "price"} <= table.roles.keys():
        return

    def values(column: int) -> list[float | None]:
        return list(map(rough_value, table.sheet.columns[column][:SAMPLE]))

    def is_product(totals: list[float | None], rates: list[float | None]) -> bool:
        rows = [(n, r, t) for n, r, t in zip(counts, rates, totals, strict=True) if n and r and t]
        fits = all(abs(n * r - t) <= 0.0051 * n + 1e-9 * abs(t) for n, r, t in rows)
        return fits and any(n != 1 for n, _, _ in rows)

    counts, prices = values(table.roles["quantity"]), values(table.roles["price"])
    for other in table.others:
        if is_product(prices, values(other)):
            table.line_total = table.roles["price"]
        elif is_product(values(other), prices):
            table.line_total = other
            table.assign("price", [] if "price-column" in table.options else [other])
            return
