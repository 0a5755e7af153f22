"""Where runs are carried out: a few at a time on this machine, or on a Dask cluster."""

import logging
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from cli.bench.records import RunRecord
from cli.bench.running.process import Abandoned
from cli.bench.running.run import Run, perform
from cudf_parser import InputError

_CONNECT_SECONDS = 10


class Pool(NamedTuple):
    """A way to start a run, and how many to keep under way."""

    start: Callable[[Run], Future[RunRecord]]
    width: Callable[[], int]


def carry_out(runs: Iterable[Run], pool: Pool, stop: Event) -> Iterator[RunRecord]:
    """The record of each run, once, as they finish. Ends early when `stop` is set."""
    waiting = deque(runs)
    running: set[Future[RunRecord]] = set()
    while (waiting or running) and not stop.is_set():
        for _ in range(min(len(waiting), pool.width() - len(running))):
            running.add(pool.start(waiting.popleft()))
        done, running = wait(running, 0.2, FIRST_COMPLETED)
        for future in sorted(done, key=lambda future: future.cancelled() or future.exception() is not None):
            yield future.result()


@contextmanager
def local_pool(jobs: int) -> Iterator[Pool]:
    """Threads suffice: the solving is done, and timed, in other processes."""
    leaving = Event()
    read = lru_cache(maxsize=1)(Path.read_bytes)
    with ThreadPoolExecutor(jobs) as executor:
        try:
            yield Pool(
                lambda run: executor.submit(perform, run, read(run.problem.path), leaving), lambda: jobs
            )
        finally:
            leaving.set()


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    """Each task carries its problem, so workers share no files, and Dask can repeat a lost task anywhere."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm.addressing import get_address_host_port
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    # Dask logs a traceback for each lost connection; the errors raised here say what a user can act on.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        # A client that fails on a malformed address hangs for a while when it is freed.
        get_address_host_port(address)
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    pack = lru_cache(maxsize=1)(lambda path: zlib.compress(path.read_bytes(), 1))
    with client:
        executor = client.get_executor(pure=False)
        try:
            yield Pool(
                lambda run: executor.submit(_perform_packed, run, pack(run.problem.path)),
                lambda: 1 + sum(client.nthreads().values()),
            )
        except (CancelledError, CommClosedError):
            raise Abandoned(f"lost the Dask scheduler at {address}") from None
        except (KilledWorker, ImportError) as error:
            raise Abandoned(f"the cluster gave up a run: {error}") from None


def _perform_packed(run: Run, packed: bytes) -> RunRecord:
    return perform(run, zlib.decompress(packed))
