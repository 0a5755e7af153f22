"""The command line of the apt that runs this solver. A scenario holds none of the options given there."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from resolver.debian.machine.settings import boolean

_GENERATIONS = 4  # a solver may be started by a script or two, and may run in a child of its own
_SHORT_WITH_VALUE = {"o": "option", "c": "config-file", "t": "", "a": "", "P": "", "e": "", "S": ""}
_WITH_VALUE = (
    *("option", "config-file", "target-release", "default-release", "solver", "planner", "with-source"),
    *("host-architecture", "build-profiles", "error-on", "snapshot", "comment", "cli-version"),
)
_FLAGS = {
    "install-recommends": "APT::Install-Recommends",
    "install-suggests": "APT::Install-Suggests",
    "ignore-hold": "APT::Ignore-Hold",
    "upgrade": "APT::Get::Upgrade",
    "only-upgrade": "APT::Get::Only-Upgrade",
    "auto-remove": "APT::Get::AutomaticRemove",
    "autoremove": "APT::Get::AutomaticRemove",
}
_INSTALLING = ("install", "reinstall", "upgrade", "dist-upgrade", "full-upgrade")


class Caller(NamedTuple):
    program: str = ""
    """`apt` or `apt-get`, or nothing if neither was found."""
    options: tuple[str, ...] = ()
    """The settings that it was given, in order, as pairs of arguments for `apt-config`."""
    named: tuple[str, ...] = ()
    """The packages that it asks to install."""
    hidden: bool = False
    """Whether the system hides the process that started this one."""


def find_caller() -> Caller:
    """Any other front end, or a system that hides its processes, gives no program and no options."""
    process = os.getppid()
    for _ in range(_GENERATIONS):
        if process <= 0:
            break
        try:
            with open(f"/proc/{process}/cmdline", "rb") as file:
                words = os.fsdecode(file.read()).removesuffix("\0").split("\0")
            if os.path.basename(words[0]) in ("apt", "apt-get"):
                return read_command(words)
            with open(f"/proc/{process}/stat", "rb") as file:
                process = int(file.read().rpartition(b")")[2].split()[1])
        except OSError:
            return Caller(hidden=True)
    return Caller()


def read_command(words: Sequence[str]) -> Caller:
    """Read a command line that apt has accepted, by apt's rules."""
    options: list[str] = []
    plain: list[str] = []
    for name, value in _items(list(reversed(words[1:]))):
        if name is None:
            plain.append(value)
        elif name in ("option", "config-file"):
            options += [f"-{name[0]}", value]
        elif name in _FLAGS:
            options += ["-o", f"{_FLAGS[name]}={value}"]
    wanted = plain[1:] if plain and plain[0] in _INSTALLING else []
    named = tuple(re.split("[=/]", each)[0] for each in wanted)
    return Caller(os.path.basename(words[0]), tuple(options), named)


def _items(stack: list[str]) -> Iterator[tuple[str | None, str]]:
    """Each option's long name with its value, and `None` with each other word. The first word is on top."""
    while stack:
        word = stack.pop()
        if word == "--":
            while stack:
                yield None, stack.pop()
        elif word.startswith("--"):
            name, equals, value = word[2:].partition("=")
            yield _option(name.lower(), value if equals else None, stack)
        elif word.startswith("-"):
            yield _short_options(word[1:], stack)
        else:
            yield None, word


def _short_options(letters: str, stack: list[str]) -> tuple[str, str]:
    """The last of some flags that are run together, as in `-yo A=b` or `-oA=b`. The others do not matter."""
    for place, letter in enumerate(letters, 1):
        rest = letters[place:]
        if letter in _SHORT_WITH_VALUE:
            return _SHORT_WITH_VALUE[letter], rest.removeprefix("=") if rest or not stack else stack.pop()
        if not rest:
            return _option("quiet" if letter == "q" else "", None, stack)
        if rest[0] == "=" or boolean(rest) is not None:
            break
    return "", ""


def _option(name: str, value: str | None, stack: list[str]) -> tuple[str, str]:
    """A flag takes the next word if that reads as yes or no. Otherwise a prefix such as `no-` decides."""
    if name in _WITH_VALUE:
        return name, stack.pop() if value is None and stack else value or ""
    if value is None and stack and not stack[-1].startswith("-"):
        counts = name in ("quiet", "silent")
        if stack[-1].isdecimal() if counts else boolean(stack[-1]) is not None:
            value = stack.pop()
    prefix, _, rest = name.partition("-")
    if boolean(prefix) is not None:
        name, value = rest, value or prefix
    return name, str(boolean(value or "yes")).lower()
