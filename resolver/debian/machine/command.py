"""Runs apt's programs, and leaves none of them behind."""

import os
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from cudf_parser import InputError


@contextmanager
def running(
    command: Sequence[str], program: str | None = None, environment: Mapping[str, str] | None = None
) -> Iterator["subprocess.Popen[bytes]"]:
    """A process whose output can be read. With `program`, the first word is only the name that it sees."""
    try:
        process = subprocess.Popen(
            command,
            executable=program,
            env={**os.environ, **(environment or {}), "LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
    except OSError as error:
        raise InputError(f"cannot run {program or command[0]}: {error.strerror}") from None
    with process:
        try:
            yield process
        finally:
            process.terminate()


def run(
    command: Sequence[str], program: str | None = None, environment: Mapping[str, str] | None = None
) -> tuple[int, str, str]:
    """The exit code, the output and the complaints."""
    with running(command, program, environment) as process:
        output, complaints = process.communicate()
    return process.returncode, os.fsdecode(output), complaints.decode(errors="replace")


def failure(name: str, code: int, complaints: str) -> str:
    """How a program failed, in its own first line if it could still write one."""
    if code < 0:
        return f"{name} was stopped by signal {-code}"
    first = complaints.strip().partition("\n")[0]
    return f"{name} failed: {first or f'exit code {code}'}"
