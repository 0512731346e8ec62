"""A wrong type from any hook gets a message that names the hook."""

import re

import pytest
import toys
from games import KeyedGame
from searches import Knapsack

from nagnet import Description, Estimate, Interval, RunError, Simulation, UsageError, solve
from nagnet.testing import check

THING = object()
WRONG = {
    "root": [None],
    "apply": [None],
    "select": [None, 5],
    "estimate": [
        *("text", (1, 2), {}, Interval(0, 1)),
        *(Estimate("text"), Estimate(nodes=None), Estimate(cost="slow"), Estimate(left_open=5)),
    ],
    "value": [None, "text", (1, 2)],
    "key_and_rank": [5, "ab", ([], 1), (1, "text"), (1, None), (1, (1, "text")), (1,)],
    "transform": [None],
    "transforms": [None, [5], print],
    "choose_transform": [None, "text"],
    "nagpoint": [None, 0],
    "unit": [None, "cents"],
    "heading": [None, "text", (1, 2)],
    "warnings": [None, [5]],
    "describe": [None, "text", Description(1, 2), Description(THING), Description(1, "", THING)],
    "implied_options": [None, "text"],
    "quick_solution": [THING],
    "for_best": [None],
    "decision_model": [None, "text"],
    "warm_start_for": ["text"],
    "new_findings": [5, ["text"]],
    "new_gossip": ["text"],
    "new_output": [5, "text"],
    "search_stats": [None, {"a": "text"}],
}
WRONG_IN_GAME = {
    "root": [None],
    "apply": [None],
    "select": [None],
    "maximises": [None, "text", -1],
    "estimate": [
        "text",
        (1, 2),
        Estimate(1),
        float("inf"),
        float("nan"),
        Interval("a"),
        Interval(2, 1),
        Interval(nodes=None),
    ],
    "key": [[]],
    "next_window": [None, 5, (3, 3), (float("nan"),) * 2, ("a", "b")],
    "transform": [None],
    "describe": ["text"],
}


def cases(wrong):
    return [(hook, answer) for hook, answers in wrong.items() for answer in answers]


def message_for(base, hook, answer, data):
    problem = type("Wrong", (base,), {hook: lambda *arguments, **keywords: answer})()
    keywords = {"best": 2} if hook == "for_best" else {}
    strategy = "partition" if hook == "warm_start_for" else "nag"
    with pytest.raises((RunError, UsageError)) as raised:
        solve(
            problem,
            data,
            simulate=Simulation(3, node_cost=0.01),
            workers=3,
            strategy=strategy,
            stats=True,
            **keywords,
        )
    return "\n".join(line for line in str(raised.value).splitlines() if not line.startswith(" "))


@pytest.mark.parametrize(("hook", "answer"), cases(WRONG))
def test_in_a_search(hook, answer):
    assert re.search(
        rf"\b{hook}`? (must|gave|return)", message_for(toys.Switches, hook, answer, b"1 6")
    )


@pytest.mark.parametrize("answer", WRONG["estimate"])
def test_in_a_search_with_dominance(answer):
    assert "`estimate` must" in message_for(Knapsack, "estimate", answer, b"1 8")


@pytest.mark.parametrize(("hook", "answer"), cases(WRONG_IN_GAME))
def test_in_a_game(hook, answer):
    assert f"`{hook}`" in message_for(KeyedGame, hook, answer, b"5")


def test_the_hooks_of_a_resumed_run_and_of_the_check(tmp_path):
    class Late(toys.Switches):
        def model_warnings(self, instance, model):
            return 5

        def for_check(self):
            return None

    keywords = {"simulate": 1, "node_limit": 5, "checkpoint": tmp_path / "saved"}
    solve(Late(), b"1 6", **keywords)
    with pytest.raises(RunError, match="`model_warnings` must"):
        solve(Late(), b"1 6", **keywords)
    with pytest.raises(TypeError, match="`for_check` must"):
        check(Late(), b"1 6")
