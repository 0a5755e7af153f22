"""The solvers of a replay: how each is called, and how its answer is read."""

import json
import re
import shlex
import shutil
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from cli.bench.records import Moment, Point, Verdict, criteria_of, integers, read_history
from cli.bench.running import dialects
from cli.bench.running.process import Ending
from cli.process.exits import EXIT_CODES
from cudf_parser import InputError, Package, Universe, load_solution

PROBLEM_FILE = "problem.cudf"
_SOLUTION_FILE = "solution.cudf"
_PLACEHOLDER = re.compile(r"\{(in|out|cores|criteria|aspcud|mccs)\}")
_DIALECTS = {"aspcud": dialects.for_aspcud, "mccs": dialects.for_mccs}


@dataclass(frozen=True)
class Offered:
    """A plan as a difference from the starting installation, with its values if the solver stated them."""

    install: tuple[Package, ...]
    remove: tuple[Package, ...]
    proven: bool
    values: Point | None = None


@dataclass(frozen=True)
class Claim:
    """What a solver said, before any check."""

    status: Verdict
    plans: tuple[Offered, ...] = ()
    lower_bound: Point = ()
    history: tuple[Moment, ...] = ()


@dataclass(frozen=True)
class Own:
    """`resolve solve` with one algorithm."""

    name: str
    leftovers: ClassVar[tuple[str, ...]] = ()
    slack: ClassVar[float] = 1.0
    """It keeps its own clock, so it is told to stop only when it has overrun by this many seconds."""

    def command(
        self, folder: Path, criteria: str, timeout: float, universe: Universe, cores: int = 1
    ) -> list[str]:
        options = [f"--criteria={criteria}", f"--timeout={timeout}", f"--algorithm={self.name}", "--json"]
        options += [f"--cores={cores}", "--no-reasons", "--no-keep-installed"]  # no peer explains its plan
        return [*_own_program(), "solve", str(folder / PROBLEM_FILE), *options]

    def claim(self, folder: Path, ending: Ending, universe: Universe) -> Claim:
        """Raises `ValueError` for an answer that cannot be read."""
        output = (folder / "stdout").read_bytes()
        if ending.code not in EXIT_CODES.values() or not output:
            return Claim(Verdict.REFUSED if ending.code == 2 else Verdict.CRASH)

        def package(pair: dict[str, str | int]) -> Package:
            found = universe.find(str(pair["package"]), int(pair["version"]))
            if found is None:
                raise ValueError(f"the universe has no package {pair['package']} version {pair['version']}")
            return found

        try:
            data = json.loads(output)
            plans = tuple(
                Offered(
                    tuple(map(package, plan["install"])),
                    tuple(map(package, plan["remove"])),
                    plan["proven"],
                    integers(plan["values"]),
                )
                for plan in data["plans"]
            )
            history = read_history(data.get("history", ()))
            return Claim(Verdict(data["status"]), plans, integers(data["lower_bound"]), history)
        except (KeyError, TypeError) as error:
            raise ValueError(f"the JSON is not a result: {error!r}") from None


def _own_program() -> list[str]:
    """The installed command, so that a run costs what a user pays."""
    script = Path(sysconfig.get_path("scripts"), "resolve")
    return (
        [str(script)]
        if script.exists()
        else [sys.executable, "-c", "from cli.programs.resolve import main; main()"]
    )


@dataclass(frozen=True)
class External:
    """Another program. An `exact` one has proven whatever it answers without being stopped."""

    name: str
    words: tuple[str, ...]
    exact: bool = False
    leftovers: tuple[str, ...] = ()
    slack: ClassVar[float] = 0.0

    def require_installed(self) -> None:
        if shutil.which(self.words[0]) is None:
            raise InputError(f"cannot run the solver {self.name}: no program {self.words[0]} is installed")

    def command(
        self, folder: Path, criteria: str, timeout: float, universe: Universe, cores: int = 1
    ) -> list[str]:
        """Raises `Incomparable` if its dialect cannot say the criteria."""
        plain = {
            "in": str(folder / PROBLEM_FILE),
            "out": str(folder / _SOLUTION_FILE),
            "criteria": criteria,
            "cores": str(cores),
        }

        def fill(match: re.Match[str]) -> str:
            return plain.get(match[1]) or _DIALECTS[match[1]](criteria_of(criteria), universe)

        return [_PLACEHOLDER.sub(fill, word) for word in self.words]

    def claim(self, folder: Path, ending: Ending, universe: Universe) -> Claim:
        """Raises `ValueError` for an answer that cannot be read."""
        solution = folder / _SOLUTION_FILE
        if ending.code != 0 or not solution.is_file():
            return Claim(Verdict.CRASH)
        with solution.open("rb") as file:
            start = file.read(20).split()[:1]
        if ending.stopped and start in ([], [b"FAIL"]):
            return Claim(Verdict.TIMEOUT)
        if start == [b"FAIL"]:
            return Claim(Verdict.UNSATISFIABLE)
        after, before = load_solution(solution, universe), frozenset(universe.installed)
        proven = self.exact and not ending.stopped
        plan = Offered(tuple(after - before), tuple(before - after), proven)
        return Claim(Verdict.OPTIMAL if proven else Verdict.FEASIBLE, (plan,))


Solver = Own | External

_KNOWN = {
    "aspcud": External("aspcud", ("aspcud", "{in}", "{out}", "{aspcud}"), exact=True),
    "mccs": External(
        "mccs",
        ("mccs", "-i", "{in}", "-o", "{out}", "{mccs}"),
        exact=True,
        # mccs ignores TMPDIR, and leaves its files for Cbc behind when it is killed.
        leftovers=("/tmp/lppbs_{uid}_{pid}.lp", "/tmp/lppbs_{uid}_{pid}.out", "/tmp/ctlp_{uid}_{pid}.lp"),
    ),
}


def external(text: str) -> External:
    """The solver that `aspcud`, `mccs` or `[NAME=]COMMAND` stands for."""
    if text in _KNOWN:
        return _KNOWN[text]
    named = re.fullmatch(r"([\w.+-]+)=(.*)", text, re.DOTALL)
    name, command = named.groups() if named else (text, text)
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot read the solver's command {text!r}: {str(error).lower()}") from None
    if not words:
        raise InputError(f"the solver {text!r} has no command")
    if not _PLACEHOLDER.search(command):
        words += ["{in}", "{out}", "{criteria}"]
    elif "{in}" not in command or "{out}" not in command:
        raise InputError(f"a solver's command with placeholders needs both {{in}} and {{out}}: {text!r}")
    return External(name, tuple(words))
