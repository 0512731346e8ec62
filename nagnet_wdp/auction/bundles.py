"""Which goods each bid wants."""

from array import array
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, chain, pairwise, repeat
from operator import sub
from typing import Any, Self


class Bundles:
    """Flat arrays, which the kernels and NumPy read in place. Goods count from zero."""

    def __init__(self, bundles: Iterable[Iterable[int]] = ()) -> None:
        self.starts = array("i", [0])
        self.goods = array("i")
        self.units: array[int] | None = None  # beside `goods`, unless each is one
        for bundle in bundles:
            self.append(bundle)

    @classmethod
    def empty(cls, bids: int) -> Self:
        bundles = cls()
        bundles.starts *= bids + 1
        return bundles

    @classmethod
    def from_lists(cls, goods: Sequence[Collection[int]], units: Iterable[int] = ()) -> Self:
        """`units` are those of all the bids' goods in turn, unless each is one."""
        bundles = cls()
        bundles.starts = array("i", accumulate(map(len, goods), initial=0))
        bundles.goods = array("i", list(chain.from_iterable(goods)))
        bundles.units = array("q", list(units)) or None
        return bundles

    @classmethod
    def from_takers(cls, takers: Sequence[Mapping[int, int]], bids: int) -> Self:
        """The inverse of `takers`."""
        goods: list[list[int]] = [[] for _ in range(bids)]
        for good, own in enumerate(takers):
            for bid in own:
                goods[bid].append(good)
        if all(sum(own.values()) == len(own) for own in takers):
            return cls.from_lists(goods)
        units = (takers[good][bid] for bid, own in enumerate(goods) for good in own)
        return cls.from_lists(goods, units)

    def copy(self) -> Self:
        made = type(self)()
        made.starts, made.goods = self.starts[:], self.goods[:]
        made.units = None if self.units is None else self.units[:]
        return made

    def takers(self, goods: int) -> list[dict[int, int]]:
        """For each good, the bids that want it, with their units."""
        found: list[dict[int, int]] = [{} for _ in range(goods)]
        for bid, good, units in self.entries():
            found[good][bid] = units
        return found

    def entries(self) -> Iterator[tuple[int, int, int]]:
        """Each bid and good, with the units. Much quicker than `wants` for every bid."""
        sizes = map(sub, self.starts[1:], self.starts)
        bids = chain.from_iterable(map(repeat, range(len(self)), sizes))
        return zip(bids, self.goods, self.units or repeat(1), strict=False)

    def append(self, goods: Iterable[int]) -> None:
        self.goods.extend(goods)
        self.starts.append(len(self.goods))

    def append_units(self, wants: Mapping[int, int]) -> None:
        """In place of `append`, for all the bids or none."""
        if self.units is None and sum(wants.values()) > len(wants):
            self.units = array("q", [1]) * len(self.goods)
        if self.units is not None:
            self.units.extend(wants.values())
        self.goods.fromlist(list(wants))  # which is twice as quick as `extend`
        self.starts.append(len(self.goods))

    def wants(self, bid: int) -> Iterator[tuple[int, int]]:
        """Each good, with its units."""
        span = slice(self.starts[bid], self.starts[bid + 1])
        return zip(self.goods[span], self.units[span] if self.units else repeat(1), strict=False)

    def units_wanted(self) -> Counter[int]:
        """Of each good, if every bid wins once."""
        if not self.units:
            return Counter(self.goods)
        wanted = Counter[int]()
        for good, count in zip(self.goods, self.units, strict=True):
            wanted[good] += count
        return wanted

    def units_won(self, quantities: Mapping[int, int]) -> Counter[int]:
        """Of each good, if these bids win so many times."""
        once = Bundles()
        spans = [slice(self.starts[bid], self.starts[bid + 1]) for bid in quantities]
        once.goods = array("i", chain.from_iterable(map(self.goods.__getitem__, spans)))
        if units := self.units:
            once.units = array("q", chain.from_iterable(map(units.__getitem__, spans)))
        won = once.units_wanted()
        for bid, quantity in quantities.items():
            for good, count in self.wants(bid) if quantity > 1 else ():
                won[good] += (quantity - 1) * count
        return won

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, bid: int) -> "array[int]":
        return self.goods[self.starts[bid] : self.starts[bid + 1]]

    def __iter__(self) -> Iterator["array[int]"]:
        goods = self.goods
        return (goods[start:end] for start, end in pairwise(self.starts))


class Numbering(dict[Any, int]):
    """Gives each key that is looked up the next free number."""

    def __missing__(self, key: Hashable) -> int:
        number = self[key] = len(self)
        return number


def connected(keys: Sequence[Iterable[Hashable]]) -> list[list[int]]:
    """Groups the positions that shared keys link. Groups and their members are in order."""
    leaders = list(range(len(keys)))

    def leader_of(position: int) -> int:
        while leaders[position] != position:
            leaders[position] = leaders[leaders[position]]
            position = leaders[position]
        return position

    first_with: dict[Hashable, int] = {}
    for position, own in enumerate(keys):
        for other in {first_with.setdefault(key, position) for key in own}:
            low, high = sorted((leader_of(other), leader_of(position)))
            leaders[high] = low
    groups: dict[int, list[int]] = {}
    for position in range(len(keys)):
        groups.setdefault(leader_of(position), []).append(position)
    return list(groups.values())
