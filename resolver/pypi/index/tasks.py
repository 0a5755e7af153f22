"""Runs each piece of work once, on background threads, while the caller stays free to stop waiting.

The threads of `concurrent.futures` would hold up the program's exit during a DNS lookup, and its queue cannot
put the answer that the caller waits for ahead of those that were only guessed at.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar, cast

from resolver.pypi.index.errors import Stopped

T = TypeVar("T")
THREADS = 32
_POLL_SECONDS = 0.02
_GRACE_SECONDS = 1.0


class Task(Generic[T]):
    value: T

    def __init__(self, work: Callable[[], T]) -> None:
        self.work = work
        self.is_taken = False
        self.done = threading.Event()
        self.error: BaseException | None = None
        self.followers: list[Callable[[T], object]] = []


class Tasks:
    def __init__(
        self,
        deadline: float | None = None,
        cancel: threading.Event | None = None,
        on_wait: Callable[[], object] | None = None,
    ) -> None:
        self._deadline, self._cancel, self._on_wait = deadline, cancel, on_wait
        self._tasks: dict[Hashable, Task[object]] = {}
        self._queue: deque[Task[object]] = deque()
        self._threads: list[threading.Thread] = []
        self._changed = threading.Condition()
        self._idle = self._finished = 0
        self._is_closed = self._is_hiring = False

    @property
    def progress(self) -> tuple[int, int]:
        """How many tasks are done, of how many."""
        return self._finished, len(self._tasks)

    def start(self, key: Hashable, work: Callable[[], T]) -> Task[T]:
        with self._changed:
            if key not in self._tasks:
                self._tasks[key] = Task(work)
                self._queue.append(self._tasks[key])
                self._changed.notify()
                self._hire()
            return cast(Task[T], self._tasks[key])

    def then(self, task: Task[T], follower: Callable[[T], object]) -> None:
        """Calls `follower`, which must be quick, if and when the task succeeds."""
        with self._changed:
            if not task.done.is_set():
                task.followers.append(follower)
            elif task.error is None:
                follower(task.value)

    def wait(self, task: Task[T], subject: str) -> T:
        if not task.is_taken:
            with self._changed:
                self._queue.appendleft(cast(Task[object], task))
        while not task.done.is_set():
            if self._is_closed or (self._cancel is not None and self._cancel.is_set()):
                raise Stopped(f"stopped while waiting for {subject}")
            if self._deadline is not None and time.monotonic() >= self._deadline:
                raise Stopped(f"the time ran out while waiting for {subject}")
            task.done.wait(_POLL_SECONDS)
            if self._on_wait is not None:
                self._on_wait()
        if task.error is not None:
            raise task.error
        return task.value

    def close(self, interrupt: Callable[[], object]) -> None:
        """`interrupt` must end the work in hand. Nothing can end a DNS lookup, so that is not waited out."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        interrupt()
        end = time.monotonic() + _GRACE_SECONDS
        for thread in self._threads:
            thread.join(max(0, end - time.monotonic()))

    def _hire(self) -> None:
        """Starting a thread blocks until it runs, so each starts the next while the caller goes on."""
        is_short = len(self._queue) > self._idle and len(self._threads) < THREADS
        if is_short and not self._is_hiring and not self._is_closed:
            thread = threading.Thread(target=self._serve, name="resolve-index", daemon=True)
            thread.start()
            self._threads.append(thread)
            self._is_hiring = True

    def _serve(self) -> None:
        with self._changed:
            self._is_hiring = False
        while task := self._take():
            try:
                task.value = task.work()
            except BaseException as error:
                task.error = error
            with self._changed:
                self._finished += 1
                task.done.set()
                if task.error is None:
                    for follower in task.followers:
                        follower(task.value)

    def _take(self) -> Task[object] | None:
        with self._changed:
            while not self._is_closed:
                if not self._queue:
                    self._idle += 1
                    self._changed.wait()
                    self._idle -= 1
                elif not (task := self._queue.popleft()).is_taken:
                    task.is_taken = True
                    self._hire()
                    return task
        return None
