"""A process that runs the rival: how it is started, spoken to and ended, and its own main function.

It is a fresh Python, since a fork is unsafe in a host that has threads, and `multiprocessing` would run the
host's script again. Messages are pickles on a socket. Unlike a pipe, a socket can be written without risking
SIGPIPE, and can be shut down although a child that the host has forked holds a copy of it.
"""

import gc
import os
import pickle
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

from moco.portfolio.rival import Turn, serve
from moco.sat.budget import Budget

_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; from moco.portfolio.worker import main; main(int(sys.argv[1]))"
)
_PARENT_POLL_SECONDS = 0.1
"""A worker looks this often whether its parent is still there."""
_MAX_DESCRIPTOR = 1 << 16
"""A worker closes the files that it has inherited, up to this number."""


class Channel:
    """One end of the socket. `send` and `receive` raise `OSError` or `EOFError` once the other is gone."""

    def __init__(self, end: socket.socket) -> None:
        end.setblocking(True)  # whatever default time-out the host has set
        self._socket = end
        self._reader = end.makefile("rb")

    def send(self, message: object) -> None:
        pickle.dump(message, self)

    def write(self, data: bytes) -> None:
        self._socket.sendall(data, getattr(socket, "MSG_NOSIGNAL", 0))

    def receive(self) -> Any:
        return pickle.load(self._reader)

    def shut_down(self) -> None:
        """Wake whoever waits on it, at either end."""
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._reader.close()
        self._socket.close()


class Worker:
    """Every method may be called again, and whether or not `start` ran to its end."""

    def __init__(self) -> None:
        self.channel: Channel | None = None
        self.pids: list[int] = []
        """The process's ID, from its start until it has been waited for."""

    def start(self) -> None:
        """Leaves `pids` empty if no process can be started."""
        is_python = "python" in os.path.basename(sys.executable or "").lower()
        if getattr(sys, "frozen", False) or not is_python or not hasattr(os, "posix_spawn"):
            return  # the executable may be the host's own program
        root = os.path.abspath(os.path.join(__file__, *[os.pardir] * 3))
        flags = "-ISB" if sys.dont_write_bytecode else "-IS"
        command = [sys.executable, flags, "-c", _PROGRAM, str(os.getpid()), *map(str, sys.path), root]
        with suppress(OSError, ValueError):
            ours, theirs = socket.socketpair()
            with theirs:
                self.channel = Channel(ours)
                silence = [(os.POSIX_SPAWN_OPEN, number, os.devnull, os.O_WRONLY, 0) for number in (1, 2)]
                spawn = partial(
                    os.posix_spawn,
                    sys.executable,
                    command,
                    file_actions=[(os.POSIX_SPAWN_DUP2, theirs.fileno(), 0), *silence],
                    setsigmask=[signal.SIGINT],  # The parent decides what Ctrl-C means.
                )
                # No bytecode runs between the spawn and the note of its ID, so no signal handler can.
                self.pids.extend(map(spawn, [os.environ | {"OPENBLAS_NUM_THREADS": "1"}]))

    def kill(self) -> None:
        if self.channel:
            self.channel.shut_down()
        for pid in self.pids:
            # A host that reaps its children may have freed the ID, which must then not be signalled.
            with suppress(ChildProcessError, ProcessLookupError):
                if os.waitpid(pid, os.WNOHANG)[0] == 0:
                    os.kill(pid, signal.SIGKILL)
                    os.waitpid(pid, 0)
        self.pids.clear()

    def close(self) -> None:
        if self.channel:
            self.channel.close()


def main(parent: int) -> None:
    """The worker's side. It ends as soon as its parent has gone or has closed the socket."""
    os.closerange(3, _MAX_DESCRIPTOR)  # the host's own files
    gc.disable()
    channel, turns = Channel(socket.socket(fileno=0)), SimpleQueue[Turn]()

    def outlive_no_parent() -> None:
        while os.getppid() == parent:
            time.sleep(_PARENT_POLL_SECONDS)
        os._exit(0)

    def listen() -> None:
        try:
            while True:
                turns.put(channel.receive())
        finally:
            os._exit(0)

    threading.Thread(target=outlive_no_parent, daemon=True).start()
    task = channel.receive()
    threading.Thread(target=listen, daemon=True).start()
    serve(task, turns.get, channel.send, Budget())
    os._exit(0)
