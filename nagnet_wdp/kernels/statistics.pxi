cdef extern from "support/statistics.h":
    ctypedef enum Counter:
        FOUND_BY_CLIQUE, COUNTERS
    ctypedef enum Timer:
        UNTIMED, IN_CLIQUE, TIMERS
    ctypedef struct Statistics:
        int64_t *count
        double *seconds
        bint timing
    const char **counter_names
    const char **timer_names
    void time_as(Statistics *statistics, Timer timer)


@cython.final
cdef class KernelStatistics:
    """What the kernels of one searcher have done."""

    cdef Statistics totals

    def start_timing(self):
        self.totals.timing = True

    def read(self):
        figures = {counter_names[at].decode(): self.totals.count[at] for at in range(<int>COUNTERS)}
        for at in range(UNTIMED + 1, TIMERS):
            figures[timer_names[at].decode()] = self.totals.seconds[at]
        return figures
