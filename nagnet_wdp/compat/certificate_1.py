"""The programme that a certificate of format 1 is about. All of its columns are binary."""

from msgspec.structs import replace

from nagnet_wdp.auction.programme import Programme


def in_binary_digits(programme: Programme) -> Programme:
    """The units of a good that fall back get a column for each binary digit of their number."""
    fallbacks = {column for own in programme.fallbacks.values() for column in own}
    prices: list[int] = []
    digits_of: list[dict[int, int]] = []  # the new columns of each old one, with their units
    for column, price in enumerate(programme.prices):
        digits = _digits(programme.upper_of(column)) if column in fallbacks else [1]
        digits_of.append(dict(enumerate(digits, len(prices))))
        prices += (price * units for units in digits)

    def expanded(terms: dict[int, int]) -> dict[int, int]:
        return {new: n * units for old, n in terms.items() for new, units in digits_of[old].items()}

    return replace(
        programme,
        prices=prices,
        rows=[row._replace(terms=expanded(row.terms)) for row in programme.rows],
        upper={column: most for column, most in programme.upper.items() if column not in fallbacks},
        indicators={min(digits_of[c]): bids for c, bids in programme.indicators.items()},
        fallbacks={good: expanded(own) for good, own in programme.fallbacks.items()},
        constant=None if programme.constant is None else min(digits_of[programme.constant]),
    )


def _digits(most: int) -> list[int]:
    """Some of them add up to any number from zero to `most`, and all of them to `most`."""
    digits = [1 << place for place in range((most + 1).bit_length() - 1)]
    return [*digits, rest] if (rest := most - sum(digits)) else digits
