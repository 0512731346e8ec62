"""The hook by which a plugin hands what it has learnt to other searchers, and to a checkpoint."""

import pytest
from gates import TOY, optimum
from toys import Switches

from nagnet import RunError, Simulation, solve


class Learner(Switches):
    """The first searcher to estimate anything learns something."""

    def __init__(self, finding=b"learnt"):
        super().__init__()
        self.untold, self.adopted, self.is_news = [finding], [], True

    def new_findings(self, root):
        told, self.untold = self.untold, []
        return told

    def adopt_finding(self, root, finding):
        self.adopted.append(finding)
        return self.is_news


@pytest.mark.parametrize("arrivals", [0, 1])
def test_a_finding_reaches_every_other_searcher_once(arrivals):
    plugin, cluster = Learner(), Simulation(12, node_cost=0.05, arrivals=arrivals)
    assert solve(plugin, TOY, simulate=cluster, fan_out=2).objective == optimum()
    assert plugin.adopted == [b"learnt"] * 11


def test_a_finding_that_is_no_news_goes_no_further():
    plugin = Learner()
    plugin.is_news = False
    solve(plugin, TOY, simulate=Simulation(6, node_cost=0.05), fan_out=1, strategy="partition")
    assert len(plugin.adopted) == 1


def test_a_checkpoint_keeps_findings(tmp_path):
    keywords = {"simulate": Simulation(1, node_cost=0.05), "checkpoint": tmp_path / "saved"}
    plugin = Learner()
    assert solve(plugin, TOY, time_limit=1, **keywords).status == "time-limit"
    assert solve(plugin, TOY, **keywords).objective == optimum()
    assert plugin.adopted == [b"learnt"]


def test_a_finding_must_be_bytes():
    with pytest.raises(RunError, match="new_findings must give bytes, not str"):
        solve(Learner("text"), TOY, simulate=1)
