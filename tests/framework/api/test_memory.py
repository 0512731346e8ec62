"""A program that solves many auctions keeps nothing of the earlier ones."""

import ctypes

import pytest
from processes import wait_until

import nagnet
from nagnet_wdp import problem
from nagnet_wdp.generators import DISTRIBUTIONS, generate

mallinfo = getattr(ctypes.CDLL(None), "mallinfo2", None)


class Heap(ctypes.Structure):
    _fields_ = (("counts", ctypes.c_size_t * 10),)


def megabytes_in_use():
    mallinfo.restype = Heap
    _, _, _, _, mapped, _, _, allocated, _, _ = mallinfo().counts
    return (mapped + allocated) / 2**20


@pytest.mark.skipif(not mallinfo, reason="it needs glibc's count of the heap")
def test_simulated_runs_give_their_memory_back(unaudited):
    data = generate(DISTRIBUTIONS["regions"](), 160, 990, seed=1)
    used = []
    for _ in range(5):
        assert nagnet.solve(problem, data, simulate=4, time_limit=0.08).nodes > 1
        used.append(megabytes_in_use())
    wait_until(lambda: megabytes_in_use() < used[0] + 5)  # a run's thread frees some as it ends
