"""`Projection` in floating point. It is much quicker, and only ever suggests where to look."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

FAR = 1e3  # in the largest cap
TOLERANCE = 1e-9
SMALL = 1e-6  # a pivot under this counts as zero
STEPS_PER_COORDINATE = 50  # rounding could make it cycle


class FloatProjection:
    def __init__(
        self, caps: Sequence[int], check_time: Callable[[], object], weights: Sequence[int] = ()
    ) -> None:
        """It works with each coordinate divided by the root of its weight."""
        self._check_time = check_time
        self._unit, self._size = float(max(1, *caps)), len(caps)
        least = min(weights, default=1)
        self._roots = np.sqrt([weight / least for weight in weights] or np.ones(self._size))
        self._normals = np.vstack([np.diag(self._roots), -np.diag(self._roots)])
        self._leasts = np.concatenate([np.zeros(self._size), -np.array(caps, float) / self._unit])
        self._active = list(range(self._size))
        self._inverse = np.diag(self._roots**-2)

    def require(self, members: Iterable[int], least: int) -> None:
        normal = np.zeros(self._size)
        normal[list(members)] = 1
        self._normals = np.vstack([self._normals, normal * self._roots])
        self._leasts = np.append(self._leasts, least / self._unit)

    @property
    def binding(self) -> list[int]:
        """Which of the requirements, in the order in which they came."""
        return [at - 2 * self._size for at in self._active if at >= 2 * self._size]

    def solve(self) -> list[float] | None:
        """None if it has lost its way."""
        sizes, new = np.square(self._normals).sum(1), None
        for _ in range(STEPS_PER_COORDINATE * self._size):
            self._check_time()
            active, leasts = self._normals[self._active], self._leasts[self._active]
            point, multipliers = -FAR * self._roots, np.zeros(len(active))
            for _ in range(2):  # the second pass mends what the updates of the inverse have lost
                step = _times(self._inverse, leasts - _times(active, point))
                point, multipliers = point + _times(active.T, step), multipliers + step
            shortfalls = self._leasts - _times(self._normals, point)
            if new is None:
                new = int(np.argmax(shortfalls / np.sqrt(sizes)))
                if shortfalls[new] <= TOLERANCE:
                    return [float(value) for value in point * self._roots * self._unit]
            rates = _times(self._inverse, products := _times(active, self._normals[new]))
            pivot = sizes[new] - (rates * products).sum()
            ratios = np.where(rates > SMALL, multipliers / np.maximum(rates, SMALL), np.inf)
            if pivot > SMALL and shortfalls[new] / pivot <= ratios.min(initial=np.inf):
                self._add(new, np.append(rates, -1), pivot)
                new = None
            elif ratios.min(initial=np.inf) < np.inf:
                self._drop(int(np.argmin(ratios)))
            else:
                break
        return None

    def _add(self, new: int, column: Floats, pivot: float) -> None:
        self._inverse = np.pad(self._inverse, (0, 1)) + np.outer(column, column / pivot)
        self._active.append(new)

    def _drop(self, at: int) -> None:
        column = self._inverse[at]
        reduced = self._inverse - np.outer(column, column / column[at])
        self._inverse = np.delete(np.delete(reduced, at, 0), at, 1)
        del self._active[at]


def _times(matrix: Floats, vector: Floats) -> Floats:
    """Not by BLAS, whose threads crawl when the searchers have the cores."""
    product: Floats = np.einsum("ij,j->i", matrix, vector)
    return product
