"""DIMACS weighted graphs, in which the heaviest clique wins.

c a comment
p edge 3 1    the numbers of bids and of edges
n 1 12.5      a bid, counted from 1, and its price
e 1 3         two bids that can both win; or with `edges=conflict`, two that cannot
"""

import re
from collections.abc import Sequence
from itertools import takewhile

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.limits import MOST_GRAPH_BIDS
from nagnet_wdp.auction.money import Amount, in_common_places
from nagnet_wdp.formats.fields import price_of, quoted, whole_number
from nagnet_wdp.formats.questions import Question, either


def is_dimacs(lines: Sequence[str]) -> bool:
    rows = (line.lower().split() for line in lines if line and not line.isspace())
    first = next((fields for fields in rows if fields[0][0] not in "c%#"), [""])
    return first[0] in ("p", "n", "e") and (len(first) == 1 or first[-1][-1].isdigit())


def read_dimacs(lines: Sequence[str], edges: str | None) -> Bids:
    if not edges:
        _check_comments(lines)
    graph: _Graph | None = None
    for number, line in enumerate(lines, 1):
        fields = line.split()
        if graph and len(fields) == 3 and fields[0] in ("e", "E"):
            graph.read_edge(fields[1], fields[2], number)
        elif not fields or fields[0][0] in "cC%#":
            continue
        elif graph is None:
            graph = _Graph(fields, number)
        elif len(fields) == 3 and fields[0] in ("n", "N"):
            graph.read_price(fields[1], fields[2], number)
        else:
            cause = f"expected `n BID PRICE` or `e BID BID`, not {quoted(line.strip())}"
            raise InputError(cause, number)
    assert graph
    return graph.auction(edges == "conflict")


def _check_comments(lines: Sequence[str]) -> None:
    comments = list(takewhile(lambda line: line.strip()[:1] in "cC%#", lines))
    for number, line in enumerate(comments, 1):
        found = re.search("independent set|stable set|vertex cover|conflict graph", line, re.I)
        if found and not re.search("clique|complement", " ".join(comments), re.I):
            raise Question(
                f"the comment speaks of {quoted(found[0])}",
                either(
                    "edges",
                    conflict="an edge joins two bids that cannot both win",
                    compatible="they can",
                ),
                number,
            )


class _Graph:
    def __init__(self, header: Sequence[str], line: int) -> None:
        if len(header) != 4 or header[0].lower() != "p" or header[1].lower() == "cnf":
            raise InputError("a DIMACS graph starts with `p edge BIDS EDGES`", line)
        self._size = whole_number(header[2], "the number of bids", line)
        if not 0 <= self._size <= MOST_GRAPH_BIDS:
            cause = f"a graph may have up to {MOST_GRAPH_BIDS:,} bids, not {self._size}"
            raise InputError(cause, line)
        self._header_line = line
        self._edges_promised = whole_number(header[3], "the number of edges", line)
        self._edges = 0
        self._positions = {str(bid + 1): bid for bid in range(self._size)}
        self._amounts: dict[int, Amount] = {}
        self._partners: list[list[int]] = [[] for _ in range(self._size)]

    def read_price(self, name: str, price: str, line: int) -> None:
        amount = price_of(price, line)
        if self._amounts.setdefault(self._position(name, line), amount) != amount:
            raise InputError(f"bid {name} already has another price", line)

    def read_edge(self, first_name: str, second_name: str, line: int) -> None:
        try:
            first, second = self._positions[first_name], self._positions[second_name]
        except KeyError:
            first, second = self._position(first_name, line), self._position(second_name, line)
        self._partners[first].append(second)
        self._partners[second].append(first)
        self._edges += 1

    def auction(self, edges_conflict: bool) -> Bids:
        bids, warnings = range(self._size), []
        rivals = [_all_but([bid, *self._partners[bid]], self._size) for bid in bids]
        pairs = (self._size * (self._size - 1) - sum(r.bit_count() for r in rivals)) // 2
        if edges_conflict:
            everyone = (1 << self._size) - 1
            rivals = [everyone ^ others ^ 1 << bid for bid, others in enumerate(rivals)]
        if self._edges < self._edges_promised:  # a lost edge would silently change a conflict
            cause = f"the header promises {self._edges_promised} edges, but {self._edges} follow"
            raise InputError(f"{cause}; is the file cut off?", self._header_line)
        if self._edges_promised not in (self._edges, pairs):
            warnings.append(
                f"the header says {self._edges_promised} edges, but the file has {pairs}"
            )
        if unpriced := self._size - len(self._amounts):
            warnings.append(f"bids with no `n` line have the price 1; there are {unpriced}")
        prices, places = in_common_places([self._amounts.get(bid, (1, 0)) for bid in bids])
        notes = [f"an edge joins two bids that {'cannot' if edges_conflict else 'can'} both win"]
        ids, graph = [bid + 1 for bid in bids], ConflictGraph(rivals)
        return Bids(ids, prices, places, graph, warnings, notes=notes, is_read_anew=edges_conflict)

    def _position(self, name: str, line: int) -> int:
        bid = whole_number(name, "the bid", line)
        if not 1 <= bid <= self._size:
            raise InputError(f"there is no bid {bid}: they count from 1 to {self._size}", line)
        return bid - 1


def _all_but(members: Sequence[int], size: int) -> int:
    digits = bytearray(b"1") * size
    for member in members:
        digits[member] = 48
    return int(digits[::-1], 2)
