"""Which goods each bid wants."""

from array import array
from collections.abc import Iterable, Iterator


class Bundles:
    """Two flat arrays, which the kernels and NumPy read in place. Goods count from zero."""

    def __init__(self, bundles: Iterable[Iterable[int]] = ()) -> None:
        self.starts = array("i", [0])
        self.goods = array("i")
        for bundle in bundles:
            self.append(bundle)

    def append(self, goods: Iterable[int]) -> None:
        self.goods.extend(goods)
        self.starts.append(len(self.goods))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, bid: int) -> "array[int]":
        return self.goods[self.starts[bid] : self.starts[bid + 1]]

    def __iter__(self) -> Iterator["array[int]"]:
        return map(self.__getitem__, range(len(self)))


class Numbering(dict[int, int]):
    """Gives each key that is looked up the next free number."""

    def __missing__(self, key: int) -> int:
        number = self[key] = len(self)
        return number
