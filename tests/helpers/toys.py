"""Small plugins whose answers can be enumerated."""

import ctypes
import itertools
import os
import random
import resource
import time
from pathlib import Path

from nagnet import Estimate, Problem


class Switches(Problem):
    """Sets switches to score the most from single and paired settings, with some pairs barred.

    The input is a seed and a number of switches.
    """

    def __init__(self, goal="max"):
        self.goal = goal
        self.sign = -1 if goal == "min" else 1

    def load(self, data, options):
        seed, size = map(int, data.split())
        rng = random.Random(seed)
        settings = [(switch, setting) for switch in range(size) for setting in range(3)]
        terms = [((setting,), rng.randint(-3, 9)) for setting in settings]
        terms += [(tuple(rng.sample(settings, 2)), rng.randint(-9, 9)) for _ in range(2 * size)]
        barred = [set(rng.sample(settings, 2)) for _ in range(rng.choice((0, size, 8 * size)))]
        return size, terms, barred

    def root(self, instance):
        return instance, {}, tuple(range(instance[0]))

    def select(self, state):
        _, chosen, order = state
        switch = next((switch for switch in order if switch not in chosen), None)
        return [] if switch is None else [(switch, setting) for setting in range(3)]

    def feasible(self, state, decision):
        (_, _, barred), chosen, _ = state
        return not any(pair <= {*chosen.items(), decision} for pair in barred)

    def apply(self, state, decision):
        return state[0], {**state[1], decision[0]: decision[1]}, state[2]

    def estimate(self, state, incumbent):
        (size, terms, _), chosen, _ = state
        if len(chosen) == size:
            return Estimate(solution=tuple(chosen[switch] for switch in range(size)))
        bound, best_single = 0, {}
        for settings, score in terms:
            if all(chosen.get(switch, setting) == setting for switch, setting in settings):
                if len(settings) == 1:
                    best_single[settings[0][0]] = max(best_single.get(settings[0][0], -99), score)
                elif score > 0 or all(switch in chosen for switch, _ in settings):
                    bound += score
        return self.sign * (bound + sum(best_single.values()))

    def transform(self, state, rng):
        return state[0], state[1], tuple(rng.sample(state[2], len(state[2])))

    def value(self, instance, solution):
        size, terms, barred = instance
        chosen = set(enumerate(solution))
        if len(solution) != size or any(pair <= chosen for pair in barred):
            raise ValueError("a barred pair")
        return self.sign * sum(score for settings, score in terms if chosen.issuperset(settings))

    def best_by_enumeration(self, instance):
        values = []
        for solution in itertools.product(range(3), repeat=instance[0]):
            if not any(pair <= set(enumerate(solution)) for pair in instance[2]):
                values.append(self.value(instance, solution))
        return (min if self.goal == "min" else max)(values, default=None)


class Gated(Switches):
    """Cannot finish while the folder in the option `gate` has a file `closed`, and leaves a file
    there for each process that has searched for long enough to have reported it. A file `loading`
    holds up `load` likewise."""

    options = {"gate": ()}
    ESTIMATES_TO_REPORT = 15
    estimates = 0

    def load(self, data, options):
        self.gate = Path(options["gate"])
        while (self.gate / "loading").exists():
            (self.gate / f"loads-{os.getpid()}").touch()
            time.sleep(0.02)
        self.hoard = b"x" * (int(os.environ.get("HOARD_MIB", 0)) << 20)
        return super().load(data, options)

    def estimate(self, state, incumbent):
        self.estimates += 1
        if self.estimates == self.ESTIMATES_TO_REPORT:
            (self.gate / str(os.getpid())).touch()
        if (self.gate / "closed").exists():
            time.sleep(0.02)
            if len(state[1]) > 3 and incumbent is not None:
                return Estimate(nodes=0, unfinished=True)
        return super().estimate(state, incumbent)


class Dawdling(Switches):
    """Takes the seconds in the variable DAWDLE over each node."""

    def estimate(self, state, incumbent):
        time.sleep(float(os.environ.get("DAWDLE", 0)))
        return super().estimate(state, incumbent)


class Faulty(Switches):
    options = {
        "fault": (
            "raise",
            "crash",
            "raise-deep",
            "raise-nagging",
            "crash-later",
            "crash-nagging",
            "print",
            "spin",
            "lie",
        )
    }

    def load(self, data, options):
        self.fault = options["fault"]
        return super().load(data, options)

    def estimate(self, state, incumbent):
        if self.fault == "raise":
            raise ZeroDivisionError("the plugin's own mistake")
        if self.fault == "raise-deep" and len(state[1]) == 3 and incumbent is not None:
            raise KeyError(tuple(state[1].items()))
        if self.fault.endswith("nagging") and state[2] == tuple(sorted(state[2])):
            time.sleep(0.01)
            return (
                Estimate(nodes=0, unfinished=True)
                if len(state[1]) == 2 and not Path("go").exists()
                else super().estimate(state, incumbent)
            )
        if self.fault == "raise-nagging":
            raise KeyError(state[2])
        if self.fault in ("crash", "crash-nagging") or (
            self.fault == "crash-later" and incumbent is not None
        ):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            ctypes.string_at(0)
        if self.fault == "lie":
            return Estimate(solution=(0,))
        if self.fault == "print":
            print("chatter")
            os.write(1, b"native chatter")
        if self.fault == "spin" and incumbent is not None:
            print("spinning")
            sum(range(1 << 60))  # native code that never lets go of the interpreter
        return super().estimate(state, incumbent)


class Ladder(Problem):
    """As deep as its input says, with a dead end beside each rung."""

    def load(self, data, options):
        return int(data)

    def root(self, instance):
        return instance

    def select(self, state):
        return (True, False) if state > 0 else ()

    def apply(self, state, decision):
        return state - 1 if decision else -1

    def estimate(self, state, incumbent):
        return Estimate(solution="bottom") if state == 0 else None

    def value(self, instance, solution):
        return instance


ladder = Ladder()
switches = Switches()
least = Switches("min")
first = Switches("first")
gated = Gated()
dawdling = Dawdling()
faulty = Faulty()
