"""What searchers tell each other beside subtrees and solutions: gossip, ranks and warm starts."""

import pytest
from gates import TOY
from toys import Switches

import nagnet
from nagnet import RunError, Simulation
from nagnet.search.findings import MOST_FINDING_BYTES, FindingStore
from nagnet.search.messages import Assign, Finding, Piece, Return, decode, encode
from nagnet.search.path_codec import PathCodec


class Counting(Switches):
    """Each searcher's gossip is the ranks that it has heard of."""

    def __init__(self):
        super().__init__()
        self.known, self.untold, self.teams = {}, {}, {}

    def note_team(self, root, rank, searchers):
        self.teams[id(root)] = rank, searchers
        if rank == searchers - 1 or rank == 0:
            self.merge_gossip(root, bytes([rank]), True)

    def new_gossip(self, root, in_full):
        news = self.known.get(id(root), ()) if in_full else self.untold.pop(id(root), ())
        return bytes(sorted(news))

    def merge_gossip(self, root, gossip, pass_on):
        news = set(gossip) - self.known.setdefault(id(root), set())
        self.known[id(root)] |= news
        if pass_on:
            self.untold.setdefault(id(root), set()).update(news)


@pytest.mark.parametrize("arrivals", [0, 0.5])
def test_gossip_crosses_the_whole_tree_and_reaches_newcomers(arrivals):
    plugin, cluster = Counting(), Simulation(9, node_cost=0.02, arrivals=arrivals)
    nagnet.solve(plugin, TOY, simulate=cluster, fan_out=2, strategy="partition")
    assert arrivals or sorted(plugin.teams.values()) == [(rank, 9) for rank in range(9)]
    heard = list(plugin.known.values())
    assert len(heard) == 9
    assert all(ranks > {0} and (arrivals or 8 in ranks) for ranks in heard)


@pytest.mark.parametrize("hook", ["new_gossip", "warm_start_for"])
def test_what_is_sent_must_be_bytes(hook):
    plugin = Switches()
    setattr(plugin, hook, lambda *arguments: "text")
    with pytest.raises(RunError, match=f"{hook} must give bytes, not str"):
        nagnet.solve(plugin, TOY, simulate=Simulation(2, node_cost=0.01))


class Warm(Switches):
    starts = 0

    def warm_start_for(self, state):
        return repr(sorted(state[1].items())).encode()

    def with_warm_start(self, state, start):
        assert start == self.warm_start_for(state)
        self.starts += 1
        return state


@pytest.mark.parametrize("order", ["depth", "best"])
@pytest.mark.parametrize(("strategy", "searchers"), [("auto", 2), ("auto", 8), ("partition", 3)])
def test_a_warm_start_arrives_with_the_state_that_it_was_made_for(order, strategy, searchers):
    plugin, cluster = Warm(), Simulation(searchers, node_cost=0.002)
    result = nagnet.solve(plugin, TOY, simulate=cluster, order=order, strategy=strategy)
    assert result.objective == nagnet.solve(Switches(), TOY, simulate=1).objective
    assert plugin.starts > 0


def test_a_finding_takes_the_place_of_one_with_its_topic():
    store, large = FindingStore([b"saved"]), MOST_FINDING_BYTES * 2 // 3
    given = [(b"a" * large, "root"), (b"part", ""), (b"b" * large, "root"), (b"more", "")]
    assert all(store.keep(Finding(*finding)) for finding in given)
    assert [finding.data[:5] for finding in store] == [b"saved", b"part", b"bbbbb", b"more"]
    assert not store.keep(Finding(b"part"))
    assert not store.keep(Finding(b"c" * large, "another"))


def test_a_path_is_sent_as_its_difference_from_the_last():
    sender, receiver, spine = PathCodec(), PathCodec(), tuple((n, "out") for n in range(500))
    sizes = []
    for paths in ([spine], [(*spine[:499], 1), (*spine, (2, 3))], [()], [spine[:2]]):
        message = Return(1, [Piece(path, 7, warm_start=b"w") for path in paths])
        sizes.append(len(sent := encode(sender.shortened(message))))
        assert receiver.restored(decode(sent)) == message
    assert sizes[1] < sizes[0] / 20


@pytest.mark.parametrize("path", [(), (1,), (-1,), ("0",), (False,)])
def test_a_path_that_shares_more_than_there_is_is_refused(path):
    with pytest.raises(ValueError, match="shares more"):
        PathCodec().restored(Assign(1, [Piece(path)], None))
