"""A parsed command line, and the exit codes it can end with."""

from collections.abc import Sequence
from typing import NamedTuple

DEFAULT_TIMEOUT = 10.0

EXIT_CODES = {"optimal": 0, "feasible": 0, "unsatisfiable": 1, "timeout": 3}
EXIT_BAD_INPUT = 2
EXIT_DEFECT = 70


class Invocation(NamedTuple):
    """What was typed, still as text. A command leaves the options that it lacks at their defaults."""

    command: str
    arguments: Sequence[str] = ()
    universe: str | None = None
    apt: bool = False
    criteria: str | None = None
    timeout: float = DEFAULT_TIMEOUT
    algorithm: str = "auto"
    at_most: Sequence[str] = ()
    output: str | None = None
    json: bool = False
    all: bool = False
    pick: int | None = None
    plot: str | None = None
    install: Sequence[str] = ()
    remove: Sequence[str] = ()
    upgrade: Sequence[str] = ()
    upgrade_all: bool = False
