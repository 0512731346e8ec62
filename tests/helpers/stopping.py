"""Stops solves without a clock."""

from math import inf

from nagnet_wdp.reoptimisation.reoptimiser import Reoptimiser, Solved


def stop_further_solves(monkeypatch, is_stopped=lambda purpose: purpose != "finding the winners"):
    """They end as if their time were up at once. Returns their purposes, as they come."""
    solve, purposes = Reoptimiser.solve, []

    def stopping(reoptimiser, subauction, start, to_beat, purpose, *others):
        if not is_stopped(purpose):
            return solve(reoptimiser, subauction, start, to_beat, purpose, *others)
        purposes.append(purpose)
        return Solved("time-limit", None, inf)

    monkeypatch.setattr(Reoptimiser, "solve", stopping)
    return purposes
