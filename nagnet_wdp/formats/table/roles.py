"""Which columns hold the bidder, the items and the price: by options, headings, and then cells."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from nagnet import InputError
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, either
from nagnet_wdp.formats.table import roles_by_shape, vocabulary
from nagnet_wdp.formats.table.blocks import with_block_names
from nagnet_wdp.formats.table.meanings import has_year, meaning_of
from nagnet_wdp.formats.table.profile import SAMPLE, is_constant_for
from nagnet_wdp.formats.table.row_kinds import kind_of
from nagnet_wdp.formats.table.sheet import rows_with
from nagnet_wdp.formats.table.table import IGNORED, REMARK, Table
from nagnet_wdp.formats.table.term_cells import range_in
from nagnet_wdp.formats.table.totals import is_in_proportion, is_product
from nagnet_wdp.formats.table.vocabulary import (
    HEADINGS,
    is_called,
    key_of,
    loose_role,
    mentions,
    price_unit,
    says_only,
    shape_of,
    words_of,
)
from nagnet_wdp.options import COLUMN_ROLES

_ROLES = "bidder", "items", "price"
_ASIDES = "uom", "status", "harmless"  # such a column does not name the items
_CHARGES = "fixed", "shipping", "surcharge"
_SYNONYMS = {"demand": "supply", "fallback": "reserve"}


def with_roles(table: Table) -> Table:
    table = roles_by_shape.with_matrix_found(with_chosen_roles(table))
    table = with_chosen_roles(with_block_names(table))
    if table.layout.endswith("matrix"):
        role = "bidder" if table.layout == "matrix" else "items"
        if table.is_open(role):
            table = table.assign(role, _called(table, HEADINGS[role])[:1])
        if table.is_open(role):
            table = _items_by_words(table) if role == "items" else table
        if table.is_open(role):
            first = next(at for at, cells in enumerate(table.sheet.columns) if any(cells))
            table = table.assign(role, [first if role == "bidder" else 0])
    else:
        for detect in (_with_names_joined, _by_heading, with_remarks, _by_cells, _by_words):
            table = detect(table)
        table = _by_cells(table)  # with the roles that words have settled
        table = _by_words(_with_noted(table, roles_by_shape.found_in_list(table)))
        table = _with_package_numbers(table)
        _check_price_is_no_estimate(table)
    for role in ("quantity", "reserve", "supply") if "items" in table.roles else ():
        if table.is_open(role) and (role != "quantity" or "bidder" in table.roles):
            found = _called(table, HEADINGS[role])
            table = table.assign(role, [at for at in found if not table.profile(at).is_durations])
    return with_remarks(_with_kinds_under_bidder(table))


def with_chosen_roles(table: Table) -> Table:
    """By the options that name one of its columns."""
    options, roles, heeded = table.options, dict[int, str](), []
    ignored = options.get("ignore-column", "")
    names = [ignored] if tidy(ignored) in table.names else filter(str.strip, ignored.split(","))
    wanted = [(f"ignore-column={name}", name, IGNORED) for name in names]
    wanted += [
        (key, options[key], role) for role in COLUMN_ROLES if options.get(key := f"{role}-column")
    ]
    wanted += [(key, key[7:], role) for key, role in options.items() if key.startswith("column:")]
    for key, name, role in wanted:
        if key not in table.heeded and (column := table.find_column(name)) is not None:
            roles[column] = _SYNONYMS.get(role, role)
            heeded.append(key)
    return table.with_roles(roles).heeding(heeded)


def with_remarks(table: Table) -> Table:
    """Notes and dates; and a status, or whatever else the rows are chosen by."""
    clauses = ";".join(table.options.get(key, "") for key in ("keep", "drop")).split(";")
    filters = {key_of(clause.partition(":")[0]) for clause in clauses if ":" in clause}
    found = _called(table, HEADINGS["remark"] | filters | {"round", "status"})
    dates = [at for at in table.others if table.profile(at).content == "dates"]
    found += dates if len(dates) < len(table.others) else []
    return table.with_roles(dict.fromkeys(found, REMARK))


def _called(table: Table, keys: Collection[str]) -> list[int]:
    return [at for at in table.others if key_of(table.names[at]) in keys]


def _with_names_joined(table: Table) -> Table:
    """A first name and a surname are one bidder's."""
    first, last = (_called(table, HEADINGS[part]) for part in ("first_name", "last_name"))
    if not (first and last and table.is_open("bidder")) or _called(table, HEADINGS["bidder"]):
        return table
    pairs = zip(table.sheet.columns[first[0]], table.sheet.columns[last[0]], strict=True)
    names = list(table.names)
    names[last[0]] = f"{names[first[0]]} and {names[last[0]]}"
    table = table.with_cells({last[0]: [" ".join(pair).strip() for pair in pairs]})
    return replace(table, names=tuple(names)).with_roles({last[0]: "bidder", first[0]: REMARK})


def _with_kinds_under_bidder(table: Table) -> Table:
    """A row may say `supply` where the others have their ids."""
    if not {"bidder", "id"} <= table.roles.keys():
        return table
    bidders, ids = table.cells("bidder"), table.cells("id")
    if not (rows := {at for at in rows_with(bidders, [""]) if kind_of(ids[at])}):
        return table
    filled = [ids[at] if at in rows else cell for at, cell in enumerate(bidders)]
    return table.with_cells({table.roles["bidder"]: filled})


def _by_heading(table: Table) -> Table:
    names = table.names
    for role in ("bidder", "id", "items", "price", "group"):
        found = _called(table, HEADINGS[role]) if table.is_open(role) else []
        if role == "items" and _texts_among(table, table.others[:1]):
            found = [at for at in found if not _counts_units(table, at)]
        if role == "items" and len(found) > 1:
            packages = [at for at in found if mentions(names[at], "package")]
            if len({key_of(names[at]) for at in found}) == 1:
                continue  # a bid's items lie across them
            if len(found) == 2 and len(packages) == 1 and table.is_open("id"):
                table = table.assign("id", packages)  # beside items, it is the bid's own name
                found.remove(packages[0])
        table = _assign_best(table, role, found)
    if table.is_open("id") and any(vocabulary.is_cost(names[at]) for at in table.others):
        table = table.assign(
            "id", [at for at in _called(table, {"bid"}) if table.profile(at).is_serial]
        )
    for role, word in vocabulary.FALLBACKS:
        is_named_better = role == "bidder" and any(
            loose_role(names[at]) == role for at in table.others
        )
        if table.is_open(role) and not is_named_better:
            table = table.assign(role, _called(table, {word}))
    for role in _ROLES:
        found = [at for at in table.others if table.is_open(role) and loose_role(names[at]) == role]
        found = [at for at in found if not table.profile(at).is_percent]
        if role == "price" and found and all(meaning_of(names[at]) in _CHARGES for at in found):
            found = _priced(table) or found
        if role == "items" and not _may_list_items(table, found):
            continue
        if role != "price" or not _may_be_matrix(table, found):
            table = _assign_best(table, role, found)
    return table


def _counts_units(table: Table, column: int) -> bool:
    """`Licences` may say how many, and not which."""
    profile, is_count = table.profile(column), mentions(table.names[column], "quantity")
    return is_count and profile.is_counts and not profile.is_serial and "bidder" not in table.roles


def _assign_best(table: Table, role: str, found: list[int]) -> Table:
    if len(found) > 1 and role == "bidder":  # the one buyer may be named in every row
        found = [at for at in found if len(set(table.sheet.columns[at][:SAMPLE])) > 1] or found
    if len(found) > 1 and role == "price":
        found = _prices_among(table, found)
    elif (
        len(found) > 1 and role in ("bidder", "items", "id") and _are_interchangeable(table, found)
    ):
        found = [
            max(found, key=lambda at: sum(map(str.isalpha, "".join(table.sheet.columns[at][:20]))))
        ]
    return table.assign(role, found)


def _are_interchangeable(table: Table, columns: Sequence[int]) -> bool:
    """As a number and a name are."""
    samples = [table.sheet.columns[at][:SAMPLE] for at in columns]
    return len({len(set(zip(*samples, strict=True))), *(len(set(own)) for own in samples)}) == 1


def _prices_among(table: Table, found: list[int]) -> list[int]:
    """Less those that are another sum, or that only multiply one of the others."""
    if all(range_in(table.names[at]) and not has_year(table.names[at]) for at in found):
        return []  # they are price breaks
    found = [at for at in found if table.profile(at).is_numeric] or found
    found = [at for at in found if not is_called(table.names[at], "reserve")] or found
    found = [at for at in found if meaning_of(table.names[at]) in ("price", "total")] or found
    totals = [at for at in found if not price_unit(table.names[at])]
    if len(totals) == 1 and says_only(table.names[totals[0]]):
        return totals
    counts = [at for at in table.others if meaning_of(table.names[at]) == "quantity"]
    counts += table.having("quantity")
    rates = [b for b in found if any(is_product(table, a, n, b) for a in found for n in counts)]
    if not rates and any(meaning_of(name) == "per" for name in table.names):
        rates = [at for at in found if meaning_of(table.names[at]) == "price"]
    found = rates or found
    figures = [table.profile(at).figures for at in found]
    if (
        len(found) == 2
        and any(mentions(table.names[at], "tax") for at in found)
        and is_in_proportion(*figures)
    ):
        return [min(found, key=lambda at: sum(table.profile(at).positive))]  # the one without tax
    return found


def _may_be_matrix(table: Table, priced: Sequence[int]) -> bool:
    """Its columns may sound like prices, as a bidder called `Total Energies` does."""
    if "bidder" in table.roles and ("items" in table.roles or _texts_among(table, table.others)):
        return False
    if any(
        mentions(table.names[at], "bidder", "supplier") for at in _texts_among(table, table.others)
    ):
        return False
    figures = [at for at in table.others if table.profile(at).content == "numbers"]
    if "bidder" not in table.roles and sum(not meaning_of(table.names[at]) for at in figures) > 1:
        return True
    has_text = any(table.profile(at).content == "text" for at in table.others)
    totals = [at for at in priced if "bidder" not in table.roles or not price_unit(table.names[at])]
    return len(totals) > 1 or (table.roles == {"items": 0} and not has_text)


def _may_list_items(table: Table, found: Sequence[int]) -> bool:
    """Not if it is one item of a grid, such as `Zone` beside `Hall`, with only ticks below it."""
    if len(found) != 1 or any(is_called(name, "items") for name in table.names):
        return False
    cells = table.sheet.columns[found[0]][:SAMPLE]
    if mentions(table.names[found[0]], "place") and _naming_items(table, found[0]):
        return False
    bidders = map(key_of, table.cells("bidder")[:SAMPLE]) if "bidder" in table.roles else ()
    is_counted = all(cell.isdecimal() or not cell for cell in cells) and "supply" in bidders
    return not is_counted and not {cell.lower() for cell in cells} <= {"", "0", "1", "x"}


def _naming_items(table: Table, place: int) -> bool:
    """Whether another column, which the place does not settle, says what is wanted there."""
    columns = table.sheet.columns
    texts = (
        at for at in _texts_among(table, table.others) if mentions(table.names[at], "description")
    )
    return any(not is_constant_for(columns[place], columns[at]) for at in texts)


def _by_cells(table: Table) -> Table:
    """A role that no header names goes to the one column that could have it, if there is one."""
    if table.is_open("bidder") and _first_column_holds_bidders(table):
        table = _with_noted(table, {"bidder": 0})
    if "bidder" not in table.roles or any(
        table.profile(at).content == "ticks" for at in table.others
    ):
        return table
    found, texts = {}, _texts_among(table, _lone_columns(table))
    texts = [at for at in texts if meaning_of(table.names[at]) not in _ASIDES] or texts
    if table.is_open("items") and len(texts) == 1 and not _has_stock_figures(table, texts[0]):
        found["items"] = texts[0]
    numbers = [at for at in table.others if table.profile(at).content == "numbers"]
    numbers = [at for at in numbers if not _is_term(table, at)]
    if "items" in table.roles | found and table.is_open("price") and len(numbers) == 1:
        found["price"] = numbers[0]
    return _with_noted(table, found) if "price" in table.roles | found else table


def _with_noted(table: Table, columns: dict[str, int]) -> Table:
    for role, column in columns.items():
        table = table.assign(role, [column])
        table = table.with_note(f"{quoted(table.names[column])} is the {role} column")
    return table


def _by_words(table: Table) -> Table:
    """For headings of several words, and for other languages."""
    names = table.names
    texts = [
        at
        for at in _texts_among(table, _lone_columns(table))
        if meaning_of(names[at]) != "baseline"
    ]
    for meaning in ("supplier", "bidder") if "price" in table.roles or _priced(table) else ():
        found = [
            at
            for at in texts
            if mentions(names[at], meaning) and meaning_of(names[at]) in ("", "code")
        ]
        found = [
            at for at in found if meaning == "supplier" or not mentions(names[at], "description")
        ]
        if table.is_open("bidder"):
            table = _assign_best(
                table, "bidder", [at for at in found if not meaning_of(names[at])] or found
            )
    if table.is_open("items"):
        table = _items_by_words(table)
    if {"bidder", "items"} <= table.roles.keys() and table.is_open("price"):
        table = _assign_best(table, "price", _priced(table))
    return table


def _priced(table: Table) -> list[int]:
    figures = (at for at in table.others if table.profile(at).is_numeric)
    figures = (at for at in figures if not table.profile(at).is_percent)
    return [at for at in figures if meaning_of(table.names[at]) in ("price", "total")]


def _items_by_words(table: Table) -> Table:
    names, texts = table.names, _texts_among(table, _lone_columns(table))
    texts = [at for at in texts if meaning_of(names[at]) in ("", "code")]
    ends = [[at for at in texts if mentions(names[at], end)] for end in ("origin", "destination")]
    if all(ends):
        first, *parts = sorted({*ends[0], *ends[1]})
        return table.with_roles({first: "items"} | dict.fromkeys(parts, "item-part"))
    found = [at for at in texts if mentions(names[at], "description", "item_noun")]
    found = [at for at in found if not mentions(names[at], "supplier")]
    if not found and "bidder" not in table.roles and "price" not in table.roles:
        found = texts  # as in a tabulation
    counts = {at: len(set(table.sheet.columns[at][:SAMPLE])) for at in found}
    best = max(found, key=lambda at: (counts[at], meaning_of(names[at]) != "code"), default=None)
    return table if best is None else table.assign("items", [best])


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
    texts = (at for at in columns if table.profile(at).content == "text")
    return [at for at in texts if not table.profile(at).is_currencies]


def _is_term(table: Table, column: int) -> bool:
    name = table.names[column]
    is_count = is_called(name, "quantity") and table.profile(column).content != "text"
    return is_count or is_called(name, "reserve") or is_called(name, "supply")


def _has_stock_figures(table: Table, text_column: int) -> bool:
    """Whether a supply or a demand row has figures under other columns, and no item in this one."""
    rows = zip(table.cells("bidder")[:SAMPLE], table.sheet.columns[text_column], strict=False)
    return any(not cell and is_called(label, "supply") for label, cell in rows)


def missing_role(table: Table, layouts: Sequence[Choice] = ()) -> InputError:
    """Asks for the first that is missing, with the columns that are most likely."""
    texts = _texts_among(table, table.others)
    figures = [at for at in table.others if table.profile(at).content == "numbers"]
    missing = [role for role in _ROLES if role not in table.roles]
    if len(missing) > 1 and "items" in missing and len(texts) <= ("bidder" in missing):
        missing.remove("items")  # it may be a grid
    role = missing[0]
    pool = (
        figures[::-1]
        if role == "price"
        else [*texts, *figures[: 3 * (not texts or role == "items")]]
    )
    pool += table.having("id") if role == "items" else []
    choices = [*table.column_choices(role, pool), *layouts]
    if role == "bidder" and len(figures) > 1 and not layouts:
        choices += either("layout", transposed_matrix="each bidder has a column of prices")
    cause = f"the header has no {role} column"
    return (
        table.ask(cause, choices)
        if choices
        else table.error(f"{cause}; give -o {role}-column=NAME")
    )


def _with_package_numbers(table: Table) -> Table:
    if not (table.is_open("id") and {"items", "bidder"} <= table.roles.keys()):
        return table
    numbers = (at for at in table.others if vocabulary.is_package_number(table.names[at]))
    return table.assign("id", [at for at in numbers if _repeats_for_a_bidder(table, at)])


def _repeats_for_a_bidder(table: Table, column: int) -> bool:
    cells, bidders = table.sheet.columns[column], table.cells("bidder")
    pairs = [pair for pair in zip(bidders[:SAMPLE], cells, strict=False) if pair[1]]
    return len(set(pairs)) < len(pairs) or len(pairs) < min(len(cells), SAMPLE)


def _check_price_is_no_estimate(table: Table) -> None:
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
    for rival in (at for at in rivals if not table.profile(at).is_serial):
        table.assign("price", [rival, table.roles["price"]])


def _is_one_for_each_item(table: Table) -> bool:
    if "items" not in table.roles:
        return False
    items, prices = (table.cells(role)[:SAMPLE] for role in ("items", "price"))
    return len(set(items)) < len(items) and is_constant_for(items, prices)
