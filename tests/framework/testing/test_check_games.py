"""`nagnet check` on games, on fronts and on open paths: sound, and broken in each way."""

import os

import pytest
from games import GAMES
from searches import Budgeted, Parcels

from nagnet import Interval
from nagnet.examples.connect4 import ConnectFour
from nagnet.testing import CheckError, check

POSITION = b"52677675164321472411331752454"


class TooHopeful(ConnectFour):
    def estimate(self, state, window):
        found = super().estimate(state, window)
        is_open = isinstance(found, Interval) and found.low < 0 <= found.high
        return Interval(0, found.high) if is_open else found


class ForTheMover(ConnectFour):
    def estimate(self, state, window):
        found = super().estimate(state, window)
        is_turned = isinstance(found, Interval) and not state.maximises
        return Interval(-found.high, -found.low) if is_turned else found


class BelievesItsWindow(ConnectFour):
    def estimate(self, state, window):
        found = super().estimate(state, window)
        is_open = isinstance(found, Interval) and found.low < window[0] < found.high
        return Interval(window[0], found.high) if is_open else found


class ColourBlind(ConnectFour):
    def key(self, state):
        return state.taken


class KeyOfOneProcess(ConnectFour):
    def key(self, state):
        return super().key(state), os.getpid()


class NeverDrawn(ConnectFour):
    def estimate(self, state, window):
        return super().estimate(state, window) or None


class PassesForEver(ConnectFour):
    def select(self, state):
        return ["pass"] if state.taken.bit_count() > 31 else super().select(state)

    def apply(self, state, decision):
        return state if decision == "pass" else super().apply(state, decision)


class LosesMoves(ConnectFour):
    def transform(self, state, rng):
        return state._replace(maximises=not state.maximises)


class ForgetsVolume(Parcels):
    def key_and_rank(self, state):
        key, rank = super().key_and_rank(state)
        return key, rank[:2]


class TurnsOneComponent(Parcels):
    def key_and_rank(self, state):
        key, (profit, weight, volume) = super().key_and_rank(state)
        return key, (profit, weight, -volume)


class DropsAPath(Budgeted):
    def estimate(self, state, incumbent):
        result = super().estimate(state, incumbent)
        result.left_open = result.left_open[:-1]
        return result


@pytest.mark.parametrize(
    ("problem", "data", "kind"),
    [
        (TooHopeful(), POSITION, "interval"),
        (ForTheMover(), POSITION, "interval"),
        (BelievesItsWindow(), POSITION, "interval"),
        (ColourBlind(), POSITION, "key"),
        (KeyOfOneProcess(), POSITION, "key"),
        (NeverDrawn(), POSITION, "end"),
        (PassesForEver(), POSITION, "end"),
        (LosesMoves(), POSITION, "transform"),
        (ForgetsVolume(), b"0 30", "dominance"),
        (TurnsOneComponent("min"), b"1 30", "dominance"),
        (DropsAPath("count"), b"1 6", "left_open"),
        (DropsAPath("max"), b"1 6", "left_open"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_mistake_is_found(problem, data, kind):
    with pytest.raises(CheckError) as raised:
        check(problem, data, samples=10, seconds=60)
    assert kind in [fault.kind for fault in raised.value.faults]


@pytest.mark.parametrize(
    ("problem", "data"),
    [
        ("connect4", POSITION),
        ("golomb", b"7"),
        *[(game, b"%d" % seed) for seed, game in enumerate(GAMES, 3)],
        (Parcels("min"), b"0 30"),
        (Budgeted("count", breadth_first=True), b"1 6"),
        (Budgeted("min"), b"1 6"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_sound_plugin_passes(problem, data):
    verdict = check(problem, data, samples=4, seconds=60)
    assert verdict.startswith("No fault found")
    assert "shows little" not in verdict


def test_a_failed_run_says_how_to_get_to_the_position_again(nagnet, file, tmp_path):
    (plugin := tmp_path / "broken.py").write_text(
        "from nagnet.examples.connect4 import ConnectFour\n"
        "class Broken(ConnectFour):\n"
        "    def select(self, state):\n"
        "        assert state.taken.bit_count() < 33, 'too deep'\n"
        "        return super().select(state)\n"
        "problem = Broken()\n"
    )
    run = nagnet.run(f"{plugin}:problem", source := file(POSITION.decode()), "--workers", 1)
    assert run.wait() == 1
    path = run.err.partition("--path '")[2].partition("'")[0]
    again = nagnet.start("check", f"{plugin}:problem", source, "--path", path)
    assert again.wait() == 1
    assert "too deep" in again.err
