"""The command line of the apt that runs this solver. A scenario holds none of the options given there."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

_GENERATIONS = 3  # a solver may be started by a script or two
_WITH_VALUE = (
    "-o",
    "--option",
    "-c",
    "--config-file",
    "-t",
    "--target-release",
    "--default-release",
    "--solver",
)
_FLAGS = {
    "install-recommends": "APT::Install-Recommends",
    "install-suggests": "APT::Install-Suggests",
    "ignore-hold": "APT::Ignore-Hold",
}
_INSTALLING = ("install", "reinstall", "upgrade", "dist-upgrade", "full-upgrade")


class Caller(NamedTuple):
    program: str = ""
    """`apt` or `apt-get`, or nothing if neither was found."""
    options: tuple[str, ...] = ()
    """The settings that it was given, as arguments for `apt-config`."""
    named: tuple[str, ...] = ()
    """The packages that it asks to install."""


def find_caller() -> Caller:
    """Any other front end, or a system that hides its processes, gives no program and no options."""
    process = os.getppid()
    with suppress(OSError):
        for _ in range(_GENERATIONS):
            with open(f"/proc/{process}/cmdline", "rb") as file:
                words = os.fsdecode(file.read()).removesuffix("\0").split("\0")
            if os.path.basename(words[0]) in ("apt", "apt-get"):
                return read_command(words)
            with open(f"/proc/{process}/stat", "rb") as file:
                process = int(file.read().rpartition(b")")[2].split()[1])
    return Caller()


def read_command(words: Sequence[str]) -> Caller:
    options: list[str] = []
    plain: list[str] = []
    remaining = iter(words[1:])
    for word in remaining:
        # Short flags may be run together, and the last may take a value, as in `-yo A=b` or `-oA=b`.
        short = re.fullmatch(r"-[bdfmqsuyV]*([oct])=?(.*)", word)
        flag, _, value = word.partition("=")
        flag, value = (f"-{short[1]}", short[2]) if short else (flag, value)
        if word == "--":
            plain += remaining
        elif flag in _WITH_VALUE:
            value = value or next(remaining, "")
            options += [flag, value] if flag in _WITH_VALUE[:4] else []
        elif (name := flag.removeprefix("--").removeprefix("no-")) in _FLAGS and flag.startswith("--"):
            options += ["-o", f"{_FLAGS[name]}={'false' if flag.startswith('--no-') else value or 'true'}"]
        elif not word.startswith("-"):
            plain.append(word)
    wanted = plain[1:] if plain and plain[0] in _INSTALLING else []
    return Caller(
        os.path.basename(words[0]), tuple(options), tuple(re.split("[=/]", each)[0] for each in wanted)
    )
