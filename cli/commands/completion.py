"""What the shell may offer for a word that is being typed."""

import os
import re
import subprocess
from collections.abc import Iterable
from contextlib import suppress

_PLAIN = re.compile(r"\w[\w.+:@%/-]*")
"""A shell pastes what it is offered into the command line, so no other name is offered."""
_APT_SECONDS = 5


def criteria(start: str) -> list[str]:
    """Presets, and after `ORDER:` or a comma, measures."""
    from criteria.language.catalogue import SPELLINGS
    from criteria.language.parser import PRESETS

    done = start[: max(start.rfind(":"), start.rfind(",")) + 1]
    words = filter(_PLAIN.fullmatch, SPELLINGS) if done else PRESETS
    return [done + word for word in words if (done + word).startswith(start)]


def packages(start: str, universe: str | None, *, apt: bool, installed: bool) -> list[str]:
    """The names in the universe that the command would read. Any trouble with it offers nothing."""
    from cudf_parser import InputError

    with suppress(InputError, OSError, subprocess.SubprocessError):
        names = _apt_names(start, installed) if apt else _file_names(universe, installed)
        return sorted({name for name in names if name.startswith(start) and _PLAIN.fullmatch(name)})
    return []


def _apt_names(start: str, installed: bool) -> list[str]:
    def lines(*command: str) -> list[str]:
        return subprocess.run(
            command, capture_output=True, text=True, timeout=_APT_SECONDS
        ).stdout.splitlines()

    if not installed:
        return lines("apt-cache", "pkgnames", "--", start)
    states = lines("dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\\n")
    return [state.split()[1] for state in states if state.startswith("installed ")]


def _file_names(typed: str | None, installed: bool) -> Iterable[str]:
    from cli.commands.reading import read_file, universe_path
    from cli.options.table import Invocation

    path = os.path.expanduser(universe_path(Invocation("install", universe=typed)))
    if not os.path.isfile(path):  # Reading a pipe would hang the shell.
        return ()
    universe = read_file(path).universe
    names = (package.name for package in universe.installed) if installed else universe.names()
    return map(universe.spell_name, names)
