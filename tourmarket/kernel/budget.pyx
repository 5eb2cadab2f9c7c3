"""When a search ends."""

cimport cython
from libc.math cimport INFINITY


@cython.final
cdef class StopFlag:
    """Raised from another thread to end a search early."""

    def set(self):
        self.raised = True

    def clear(self):
        self.raised = False

    def is_set(self):
        return bool(self.raised)


@cython.final
cdef class Budget:
    """Seconds from now, a number of iterations, or both."""

    def __init__(self, seconds=None, iterations=None, StopFlag stop=None):
        self.stop = StopFlag() if stop is None else stop
        self.started = clock()
        self.seconds = INFINITY if seconds is None else seconds
        self.iterations = -1 if iterations is None else iterations

    cdef double spent(self, long long done) noexcept nogil:
        """The share that is used up; 1 ends the search. With iterations, time only cuts the run short."""
        cdef double elapsed = clock() - self.started
        if self.stop.raised or elapsed >= self.seconds or 0 <= self.iterations <= done:
            return 1
        return <double>done / self.iterations if self.iterations > 0 else elapsed / self.seconds

    def part(self, iterations):
        """So many iterations, within the time that is left."""
        return Budget(self.seconds - (clock() - self.started), iterations, self.stop)

    def is_over(self, long long done=0):
        return self.spent(done) >= 1
