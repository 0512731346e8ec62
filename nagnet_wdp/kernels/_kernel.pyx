# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False, cdivision=True
"""The compiled bounds and presolve. See solver/contract.py for what a bound does."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from array import array
from collections import deque

from nagnet import Estimate
from nagnet_wdp.solver.decisions import MOST_VALUE, halves

include "statistics.pxi"
include "../solver/native.pxi"
include "../solver/workspace.pxi"
include "../solver/search.pxi"
include "../solver/clique.pxi"
include "../solver/proving.pxi"
include "../model/presolve.pxi"
