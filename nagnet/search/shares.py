"""Estimates the share of the whole tree that lies below a node, from the forks on the way to it."""

from typing import NamedTuple

from nagnet.search.messages import ForkCounts, ForkSample


class Shares(NamedTuple):
    """Trees are often lopsided. All the searchers should use one figure, or their shares would not
    add up to the whole."""

    first: float = 0.5  # of a fork's nodes, that lie below its first child

    @classmethod
    def judged_from(cls, samples: list[ForkSample]) -> "Shares":
        in_firsts, in_laters = summed(samples)
        return cls((1 + in_firsts) / (2 + in_firsts + in_laters))

    def below(self, place: ForkCounts) -> float:
        return self.first**place.firsts * (1 - self.first) ** place.laters * place.dilution


def summed(samples: list[ForkSample]) -> ForkSample:
    return ForkSample(*map(sum, zip(*samples, strict=True)))
