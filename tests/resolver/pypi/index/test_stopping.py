import signal
import socket
import threading
import time

import pytest

from resolver.pypi.index.errors import Stopped
from resolver.pypi.index.tasks import Tasks
from tests.resolver.pypi.index.reading import versions


def workers():
    return [thread for thread in threading.enumerate() if thread.name == "resolve-index"]


@pytest.mark.parametrize("fault", ["hang", "stall", (429, {"Retry-After": "50"})])
@pytest.mark.parametrize("means", ["cancel", "deadline", "interrupt"])
def test_waiting_ends_and_no_thread_stays(serve, connect, fault, means):
    server, cancel = serve({"app": {}, "a": {}, "b": {}}), threading.Event()
    server.fail("/", fault, forever=True)

    def on_progress(done, asked):
        assert (done, asked) == (0, 3)
        if server.requests and means != "deadline":
            cancel.set() if means == "cancel" else signal.raise_signal(signal.SIGINT)

    deadline = time.monotonic() + 0.05 if means == "deadline" else None
    index = connect(server.url, cancel=cancel, deadline=deadline, on_progress=on_progress)
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt if means == "interrupt" else Stopped), index:
            index.prefetch(["a", "b"])
            index.releases("app")
    finally:
        signal.signal(signal.SIGINT, former)
    assert workers() == []


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_closing_breaks_off_connections_that_are_never_accepted(connect, monkeypatch, scheme):
    monkeypatch.setenv("PIP_TRUSTED_HOST", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0), backlog=0) as silent:
        url = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(Stopped), connect(url, deadline=time.monotonic() + 0.15) as index:
            index.prefetch("abcde")
            index.releases("app")
        assert workers() == []


def test_one_slow_page_holds_up_no_other_and_what_has_arrived_outlasts_closing(serve, connect):
    server = serve()
    server.fail("/slow", "hang", forever=True)
    with connect(server.url, deadline=time.monotonic() + 10) as index:
        index.prefetch(f"slow{number}" for number in range(8))
        assert versions(index) == ["1.0"]
    assert versions(index) == ["1.0"]
    with pytest.raises(Stopped):
        index.releases("other")


def test_the_task_that_is_waited_for_goes_first(monkeypatch):
    monkeypatch.setattr("resolver.pypi.index.tasks.THREADS", 1)
    gate, order = threading.Event(), []
    tasks = Tasks(on_wait=gate.set)
    tasks.start("gate", gate.wait)
    started = [tasks.start(key, lambda key=key: order.append(key)) for key in "abc"]
    tasks.wait(started[-1], "c")
    tasks.close(gate.set)
    assert order[0] == "c"
