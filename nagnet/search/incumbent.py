"""The best solutions known to one searcher, and the cutoff that follows from them."""

from bisect import insort
from collections.abc import Callable
from fractions import Fraction
from math import floor, inf, isfinite
from typing import Any, NamedTuple

from nagnet.problem import Problem
from nagnet.search import plain_data
from nagnet.search.hooks import ONE_NUMBER, description_of, json_of, wrong_type
from nagnet.search.messages import Rules

LARGEST_VALUE = (1 << 63) - 1


class InvalidSolutionError(Exception):
    """The plugin's `value` would not price a solution."""


class Kept(NamedTuple):
    score: float
    solution: Any
    sent: Any  # the same, as it goes in a message
    identity: bytes


class Incumbent:
    """Works in scores, which are values with the sign that makes higher better."""

    def __init__(self, problem: Problem[Any, Any], instance: Any, rules: Rules = Rules()) -> None:  # noqa: B008
        self._problem = problem
        self._instance = instance
        self._gap = rules.gap  # the share of the score that is not worth searching for
        self._absolute_gap = Fraction(rules.absolute_gap or 0)
        if self._absolute_gap:
            self._absolute_gap /= abs(Fraction(str(problem.unit(instance))))
        self._identities: set[bytes] = set()
        self.wanted = rules.best or 1
        self.counts = problem.goal == "count"
        self.sign = -1 if problem.goal == "min" else 1
        self.kept: list[Kept] = []  # the best first
        self.latest: Kept | None = None  # the last to be kept
        self.solution: Any = None
        self.sent: Any = None
        self.score: float = -inf
        self.cutoff: float = -inf  # a subtree is closed unless its bound is above this
        self.to_beat: float | None = None  # the cutoff as a value, for the plugin
        self.on_better: Callable[[float], None] = lambda value: None
        self.on_kept: Callable[[Kept], None] = lambda kept: None

    def offer(self, solution: Any) -> bool:
        """Checks a solution, and keeps it if it is among the best yet."""
        if solution is None or solution is self.solution:
            return False
        return self.keep(solution, self.price(solution))

    def receive(self, sent: Any) -> bool:
        """The same, for one from a message."""
        return self.offer(plain_data.untagged(sent))

    def price(self, solution: Any) -> Any:
        """In a count, whose sum must not depend on its order, a float becomes a fraction."""
        try:
            value: Any = self._problem.value(self._instance, solution)
            if isinstance(value, tuple | list):
                raise TypeError(f"`value` must return one number, not {value!r}. {ONE_NUMBER}")
            if hasattr(value, "__index__"):
                if abs(value := int(value)) > LARGEST_VALUE and not self.counts:
                    raise OverflowError(f"`value` is too large: {plain_data.TOO_LARGE}")
                return value
            if not hasattr(value, "__float__"):
                raise wrong_type("value", "a number", value)
            if not isfinite(value):
                raise ValueError(f"its value is {value}")
        except Exception as error:
            raise InvalidSolutionError(str(error) or type(error).__name__) from error
        return Fraction(float(value)) if self.counts else float(value)

    def keep(self, solution: Any, value: Any) -> bool:
        score = 0 if self.counts else self.sign * value
        if len(self.kept) == self.wanted and score <= self.kept[-1].score:
            return False
        if (identity := self._identity(solution)) in self._identities and self.wanted > 1:
            return False
        self.latest = Kept(score, solution, plain_data.tagged(solution), identity)
        insort(self.kept, self.latest, key=lambda kept: -kept.score)
        self._identities.add(identity)
        if len(self.kept) > self.wanted:
            self._identities.discard(self.kept.pop().identity)
        if len(self.kept) == self.wanted and not self.counts:
            self._raise_cutoff(self.kept[-1].score)
        self.on_kept(self.latest)
        if score > self.score:
            self.score, self.solution, self.sent, _ = self.latest
            self.on_better(self.sign * score)
        return True

    def _identity(self, solution: Any) -> bytes:
        """Two solutions are one if their user could not tell them apart."""
        if self.wanted == 1:
            return b""
        return json_of(description_of(self._problem, self._instance, solution))

    def _raise_cutoff(self, score: float) -> None:
        if self._problem.goal == "first":
            self.cutoff = inf
            return
        # A hair under the gap, so that rounding never takes the reported one over it.
        allowance = self._gap * abs(score) * (1 - 1e-12)
        if isinstance(score, int):
            allowance = max(floor(allowance), min(floor(self._absolute_gap), LARGEST_VALUE - score))
        else:
            allowance = max(allowance, float(self._absolute_gap) * (1 - 1e-9))
        self.cutoff = max(self.cutoff, score + allowance)
        self.to_beat = self.sign * self.cutoff
