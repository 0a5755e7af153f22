"""Under a limit on memory, run the program in a child, so that running out always ends with our message.

Native code that cannot allocate aborts, crashes or exits with 1, and to our callers 1 means "impossible".
"""

import errno
import os
import signal
from collections.abc import Callable
from contextlib import suppress

_OWN_CODES = 128
"""Added to the child's exit code, to tell it from those of Python, the C library and OpenBLAS."""
_M_ARENA_MAX = -8
_FORWARDED = (signal.SIGINT, signal.SIGTERM)
_SIGNS = ("failed to map segment", "cannot allocate memory", "can't start new thread", "bad_alloc")


def is_limited() -> bool:
    try:
        import resource
    except ImportError:
        return False
    return any(resource.getrlimit(kind)[0] >= 0 for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))


def is_out_of_memory(error: BaseException | None) -> bool:
    """An import, a new thread or a system call reports it in its own way."""
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, ImportError | RuntimeError) and any(
            sign in str(error).lower() for sign in _SIGNS
        ):
            return True
        if isinstance(error, SystemError) and is_limited():
            return True  # C code that failed to allocate, and did not say so
        error = error.__cause__ or error.__context__
    return False


def supervise(run: Callable[[], int], out_of_memory: Callable[[], int]) -> int:
    """The exit code of `run` in a child process, or that of `out_of_memory` if native code ended it."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # A caller that ignores it would cost us the exit code.
    lifeline, held = os.pipe()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _FORWARDED)
    try:
        child = os.fork()
    except OSError:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return run()
    if child == 0:
        try:
            os.close(held)
            _prepare_child(lifeline)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            os._exit(_OWN_CODES + run())
        finally:
            os._exit(1)
    for number in _FORWARDED:
        signal.signal(number, lambda number, _: _forward(child, number))
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code < 0 and -code not in (signal.SIGABRT, signal.SIGSEGV, signal.SIGBUS):
        with suppress(OSError):
            signal.signal(-code, signal.SIG_DFL)
        signal.raise_signal(-code)
    return code - _OWN_CODES if code >= _OWN_CODES else out_of_memory()


def _forward(child: int, number: int) -> None:
    with suppress(ProcessLookupError):
        os.kill(child, number)


def _prepare_child(lifeline: int) -> None:
    import fcntl

    # If the parent is killed, its end of the pipe closes, and SIGIO ends the child.
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    with suppress(ImportError, OSError, AttributeError):
        import ctypes

        ctypes.CDLL(None).mallopt(
            _M_ARENA_MAX, 1
        )  # glibc would set 64 MiB of the limit aside for each thread.
