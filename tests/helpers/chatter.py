"""Hooks that make any plugin send findings, gossip and warm starts, none of which mean a thing."""

import random


class Chatter:
    """Each is lost, repeated, stale or garbled at random. `seen` counts those that arrive."""

    def __init__(self, seed, seen):
        self._rng, self._seen, self._said = random.Random(seed), seen, [b"first"]

    def hooks(self):
        return {
            "new_findings": lambda root: self._say(0.05),
            "adopt_finding": lambda root, finding: self._hear("findings"),
            "topic_of": lambda finding: "ab"[: finding[0] % 3],
            "new_gossip": lambda root, in_full: self._say(0.3),
            "merge_gossip": lambda root, gossip, pass_on: self._hear("gossip"),
            "warm_start_for": lambda state: self._say(0.5),
            "with_warm_start": lambda state, start: (self._hear("warm starts"), state)[1],
        }

    def _say(self, chance):
        if self._rng.random() > chance:
            return None
        self._said.append(self._rng.randbytes(self._rng.choice((1, 8, 200))))
        return self._rng.choice((self._said[-1], self._rng.choice(self._said)))

    def _hear(self, kind):
        self._seen[kind] += 1
        return self._rng.random() < 0.8
