"""Raise `MemoryError` before native code meets a limit on memory, such as that of `ulimit -v`.

When an allocation fails, MiniSat aborts the process and numpy's OpenBLAS makes it exit with 1. Neither can
be caught. So under a limit, a search keeps room in hand for their next step. Without one, none of this runs.
"""

import math
import os
import sys
from contextlib import suppress

_MIB = 1 << 20
_SPARE = 16 * _MIB
"""For a thread's stack, and for whatever is allocated between two looks."""
_NUMPY, _BLAS_THREAD = 88 * _MIB, 42 * _MIB
"""What importing numpy maps, and what OpenBLAS adds for each thread that it starts or is called from."""


def _limits() -> tuple[float, float]:
    """On the address space and on the data, in bytes."""
    try:
        import resource
    except ImportError:
        return math.inf, math.inf
    space, data = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return math.inf if space < 0 else space, math.inf if data < 0 else data


def _usage() -> tuple[int, int, int]:
    """The address space, the data and the resident part, in bytes. All are 0 where /proc does not tell."""
    with suppress(OSError), open("/proc/self/statm", "rb", buffering=0) as file:
        space, resident, _, _, _, data, _ = (
            int(pages) * os.sysconf("SC_PAGESIZE") for pages in file.read().split()
        )
        return space, data, resident
    return 0, 0, 0


def is_limited() -> bool:
    return min(_limits()) < math.inf


def room() -> float:
    """The bytes that this process may still allocate."""
    if not is_limited():
        return math.inf
    (space_limit, data_limit), (space, data, _) = _limits(), _usage()
    return min(space_limit - space, data_limit - data)


def require(size: int) -> None:
    if room() < size + _SPARE:
        raise MemoryError("too little is left under this process's limit on memory")


class MemoryGuard:
    """Keeps half of what a search has taken in hand, since a solver may copy all its clauses at once."""

    def __init__(self) -> None:
        self._resident = _usage()[2]

    def check(self) -> None:
        require(max(_usage()[2] - self._resident, 0) // 2)


def numpy_fits() -> bool:
    return "numpy" in sys.modules or room() >= _numpy_size() + _SPARE


def load_numpy(*, products: bool = False, beside: int = 0) -> None:
    """Call this before importing a module that needs numpy, and so many bytes `beside` it.

    `products` says that it multiplies matrices.
    """
    if not is_limited():
        return
    require(("numpy" not in sys.modules) * _numpy_size() + products * _BLAS_THREAD + beside)
    import numpy

    if products:
        numpy.ones((512, 16)) @ numpy.ones(16)  # OpenBLAS maps its buffer on first use, and then keeps it.


def _numpy_size() -> int:
    threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    stated = os.environ.get("OPENBLAS_NUM_THREADS") or os.environ.get("OMP_NUM_THREADS") or ""
    if stated.isdecimal() and int(stated):
        threads = min(threads, int(stated))
    return _NUMPY + (threads - 1) * _BLAS_THREAD
