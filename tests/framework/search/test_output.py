"""The hook by which a plugin sends bytes to its caller."""

from collections import Counter

import pytest

from nagnet import Problem, RunError, Simulation, solve

DEPTH = 7


class Leaves(Problem):
    """Each leaf sends its own path."""

    def load(self, data, options):
        return None

    def root(self, instance):
        return b"", []

    def select(self, state):
        return (0, 1) if len(state[0]) < DEPTH else ()

    def apply(self, state, decision):
        return state[0] + bytes([decision]), state[1]

    def estimate(self, state, incumbent):
        path, untold = state
        untold += [path] * (len(path) == DEPTH)

    def new_output(self, root):
        told, root[1][:] = root[1][:], []
        return told

    def value(self, instance, solution):
        raise ValueError


@pytest.mark.parametrize("seed", range(4))
def test_the_output_of_every_closed_subtree_arrives_whatever_is_lost(seed):
    arrived, cluster = Counter(), Simulation(8, node_cost=0.05, failures=2)
    keywords = {"strategy": "partition", "seed": seed, "on_output": lambda b: arrived.update([b])}
    assert solve(Leaves(), b"", simulate=cluster, **keywords).workers > 1
    assert len(arrived) == 2**DEPTH


def test_output_must_be_bytes():
    class Texts(Leaves):
        def new_output(self, root):
            return ["text"]

    with pytest.raises(RunError, match="new_output must give bytes, not str"):
        solve(Texts(), b"", simulate=1)


def test_output_and_findings_may_be_one_string_of_bytes_or_nothing():
    class Joined(Leaves):
        def new_output(self, root):
            return b"".join(super().new_output(root)) or None

        def new_findings(self, root):
            return b"the same"

    arrived = []
    solve(Joined(), b"", simulate=1, on_output=arrived.append)
    assert len(b"".join(arrived)) == DEPTH * 2**DEPTH
