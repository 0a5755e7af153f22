"""The commands and options of `resolve`. Typer and the fast path both read this, so a flag is one entry."""

import re
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, NamedTuple

from cli.process.clock import seconds as seconds

DEFAULT_TIMEOUT = 10.0


class Command(NamedTuple):
    """`module` is in `cli.commands`. It takes from `fewest` to `most` arguments, which `metavars` name."""

    module: str
    metavars: Sequence[str]
    help: str
    examples: Sequence[str]
    fewest: int = 1
    most: int = 1


class Option(NamedTuple):
    """`takes` names the value, and is empty for a switch. `read` raises `ValueError` for a bad value."""

    commands: Sequence[str]
    takes: str
    help: str
    short: str = ""
    read: Callable[[str], object] = str
    variants: Mapping[str, tuple[str, str]] = {}
    """The `takes` and `help` of the commands in which they differ."""


def positive(text: str) -> int:
    if not text.strip().isdecimal() or len(text) > 30 or not int(text):
        raise ValueError("give a whole number, 1 or more")
    return int(text)


def share(text: str) -> float:
    """A gap such as `2%` or `0.02`. A bare 2 is refused, since it could mean either."""
    number = text.strip().removesuffix("%").strip()
    if number.isascii() and number.replace(".", "", 1).isdigit():
        value = float(number + "e-2" * ("%" in text))
        if value < 1:
            return value
    raise ValueError("give a share below 100%, such as 2% or 0.02")


def _budget(text: str) -> float:
    """apt-get's -t names a suite, so people will type one here."""
    try:
        return seconds(text)
    except ValueError as error:
        if not re.fullmatch(r"[a-z]{3,}[a-z0-9-]*", text) or text in (
            "inf",
            "nan",
            "infinity",
            "none",
            "never",
        ):
            raise
        raise ValueError(f"{error}. To take a package from a suite, write PKG/{text}") from None


def _point(text: str) -> int | str:
    if text.lower() == "balanced":
        return "balanced"
    try:
        return positive(text)
    except ValueError:
        raise ValueError("give a plan's number, from 1, or `balanced`") from None


def _verb(summary: str, *examples: str, fewest: int = 1) -> Command:
    return Command(
        "plan",
        ["PKG"],
        f"{summary}\n\nPKG is foo, foo=2, 'foo>=2' or 'foo>=1.2,<2'. Under apt it may also be foo/SUITE, "
        "foo- to remove it, or foo+ to install it. With --pypi it is written as for pip.",
        examples,
        fewest,
        sys.maxsize,
    )


def _question(summary: str, *examples: str) -> Command:
    details = "PKG is foo or foo=2. The request is the file's own, unless options like --install give one."
    return Command("why", ["PKG"], f"{summary}\n\n{details}", examples)


COMMANDS = {
    "install": _verb(
        "Plan to install packages.",
        "foo",
        "'foo>=2.0' -c leximax --at-most removed=0",
        "foo -c pareto:changed,notuptodate --pick 2 -o plan.cudf",
        "gimp --apt -c smallest",
        "cockpit/bookworm-backports --apt",
    ),
    "remove": _verb("Plan to remove packages.", "libimage", "perl -u universe.cudf.xz --json"),
    "upgrade": _verb(
        "Plan to upgrade packages, or everything.",
        "",
        "editor",
        "--apt",
        "--apt --security",
        "--security --pypi pyproject.toml --lock pins.txt -o pins.txt",
        fewest=0,
    ),
    "solve": Command(
        "plan",
        ["PROBLEM"],
        "Solve the request in a CUDF problem, or pin a Python project.\n\n"
        "PROBLEM is a CUDF file or a saved apt scenario, compressed or not; - is stdin.",
        [
            "problem.cudf.xz -c trendy -o solution.cudf",
            "problem.cudf -c '-count(removed),-sum(solution,size)'",
            "- -c leximax -t 3 --json < problem.cudf",
            "problem.cudf -c leximax --certificate proof.txt",
            "--pypi requirements.in -o requirements.txt",
        ],
    ),
    "check": Command(
        "check",
        ["PROBLEM", "SOLUTION"],
        "Validate a CUDF document, and judge a solution to it.\n\n"
        "Every line of PROBLEM is parsed. "
        "A valid SOLUTION is scored, and an invalid one gets its faults listed.",
        ["problem.cudf", "problem.cudf solution.cudf -c trendy"],
        most=2,
    ),
    "verify": Command(
        "verify",
        ["PROBLEM", "CERTIFICATE"],
        "Check the proof that a plan is the best, or that there is none.\n\n"
        "`resolve solve --certificate` writes the proof. "
        "The exit code is 0 if it holds, 1 if not, and 2 if a file cannot be read.",
        ["problem.cudf proof.txt"],
        2,
        2,
    ),
    "why": _question(
        "Say why a package is installed, or why the plan changes or holds it back.",
        "libexif --install foo",
        "libgpm2 --apt",
        "libc6 --apt --upgrade-all",
    ),
    "why-not": _question(
        "Say what rules a package out, or what it would cost.",
        "foo=2.0 --install foo",
        "libfoo=2.1 -u problem.cudf",
    ),
    "criteria": Command(
        "criteria",
        [],
        "List the orders, measures and presets that -c takes for a universe.",
        ["", "--apt"],
        0,
        0,
    ),
    "export": Command(
        "export",
        ["PROBLEM"],
        "Write a problem as MCNF or OPB, for another optimiser.\n\n"
        "PROBLEM is as for solve. Comments in the file give each variable's package.",
        ["problem.cudf -c pareto:removed,changed -o problem.mcnf", "problem.cudf -c leximax -o problem.opb"],
    ),
    "moco": Command(
        "moco",
        ["FILE"],
        "Solve a multi-objective MCNF or OPB problem.\n\nFILE may be compressed; - is stdin.",
        ["problem.mcnf", "problem.opb -c leximax --json"],
    ),
}

_VERBS = ("install", "remove", "upgrade")
_QUESTIONS = ("why", "why-not")
_READERS = (*_VERBS, *_QUESTIONS, "criteria")
_PLANS = (*_VERBS, "solve")
_REQUESTS = (*_PLANS, *_QUESTIONS)
_SEARCHES = (*_REQUESTS, "moco")
_FRONTS = (*_PLANS, "moco")


class Invocation(NamedTuple):
    """What was typed. Each option is named after its flag, and repeats if its default is `()`.

    A switch whose default is `None` has a `--no-` form too.
    """

    command: str
    arguments: Sequence[str] = ()
    install: Annotated[Sequence[str], Option(_QUESTIONS, "PKG", "Request this package. Repeats.")] = ()
    remove: Annotated[Sequence[str], Option(_QUESTIONS, "PKG", "Request its removal. Repeats.")] = ()
    upgrade: Annotated[Sequence[str], Option(_QUESTIONS, "PKG", "Request its upgrade. Repeats.")] = ()
    upgrade_all: Annotated[bool, Option(_QUESTIONS, "", "Request an upgrade of everything.")] = False
    universe: Annotated[
        str | None,
        Option(
            _READERS,
            "FILE",
            "A CUDF file or a saved apt scenario. Default: $RESOLVE_UNIVERSE, else a bundled example.",
            "-u",
        ),
    ] = None
    apt: Annotated[bool, Option(_READERS, "", "Plan against this machine's apt state, read-only.")] = False
    root: Annotated[
        str | None, Option(_READERS, "DIR", "With --apt: plan for the image or chroot in this folder.")
    ] = None
    pypi: Annotated[
        str | None,
        Option(
            (*_REQUESTS, "criteria"), "PROJECT", "Plan the pins of a requirements file or a pyproject.toml."
        ),
    ] = None
    lock: Annotated[
        str | None,
        Option(_REQUESTS, "FILE", "Python: the pins there are now, as requirements, pylock.toml or uv.lock."),
    ] = None
    python: Annotated[
        str | None, Option(_REQUESTS, "VERSION", "Python: the version to plan for. Default: the running one.")
    ] = None
    index_url: Annotated[
        str | None, Option(_REQUESTS, "URL", "Python: the index. Default: the one that pip would use.")
    ] = None
    advisories: Annotated[
        str | None,
        Option(
            _REQUESTS, "SOURCE", "Python: OSV records in a folder, a zip or at a URL. Default: OSV's own."
        ),
    ] = None
    extra: Annotated[
        Sequence[str], Option(_REQUESTS, "NAME", "Python: include this extra of the project. Repeats.")
    ] = ()
    group: Annotated[
        Sequence[str], Option(_REQUESTS, "NAME", "Python: include this dependency group. Repeats.")
    ] = ()
    exclude_newer: Annotated[
        str | None,
        Option(
            _REQUESTS,
            "WHEN",
            "Python: take no release newer than a date (2024-05-01) or an age (7d), except for --security.",
        ),
    ] = None
    security: Annotated[
        bool,
        Option(
            ("upgrade", *_QUESTIONS), "", "apt, Python: upgrade only to security fixes, and what they need."
        ),
    ] = False
    install_recommends: Annotated[
        bool | None,
        Option(
            _VERBS + _QUESTIONS,
            "",
            "apt: bring recommended packages, under any criteria. Default: apt's own setting.",
        ),
    ] = None
    criteria: Annotated[
        str | None,
        Option(
            (*_SEARCHES, "check", "export"),
            "TEXT",
            "What makes a plan best: paranoid, trendy, smallest, leximax, pareto, lex:removed,changed, "
            "balanced:removed,new, pareto:removed,new and more: see `resolve criteria`.",
            "-c",
            variants={
                "check": ("TEXT", "Score by these measures. Default: the five of MISC."),
                "moco": ("ORDER", "lex, leximax, balanced or pareto. Default: pareto."),
            },
        ),
    ] = None
    timeout: Annotated[
        float,
        Option(
            (*_SEARCHES, "export"),
            "TIME",
            "Time for the whole run, as 5s, 500ms or 2m; 0 is no limit. Default: 10s.",
            "-t",
            _budget,
        ),
    ] = DEFAULT_TIMEOUT
    gap: Annotated[
        float,
        Option(
            _SEARCHES, "SHARE", "Stop once the answer is proven this close, as in 2%. Default: 0.", read=share
        ),
    ] = 0.0
    algorithm: Annotated[
        str,
        Option(
            _SEARCHES, "NAME", "The search method, as NAME or NAME:key=value. Default: auto.", read=str.lower
        ),
    ] = "auto"
    cores: Annotated[
        int | None,
        Option(_SEARCHES, "N", "The most cores that a long search may use. Default: all.", read=positive),
    ] = None
    keep_installed: Annotated[
        bool | None,
        Option(
            (*_REQUESTS, "export"),
            "",
            "Remove only what the request forces; under apt, a bare leximax or pareto also changes "
            "only what it leads to. Default: on for apt, off for CUDF.",
        ),
    ] = None
    at_most: Annotated[
        Sequence[str], Option((*_REQUESTS, "export"), "MEASURE=N", "A hard cap on a measure. Repeats.")
    ] = ()
    output: Annotated[
        str | None,
        Option(
            (*_PLANS, "export"),
            "FILE",
            "Write the plan as a CUDF solution, or with --pypi as a lock.",
            "-o",
            variants={"export": ("FILE", "The file to write: FILE.mcnf or FILE.opb.")},
        ),
    ] = None
    certificate: Annotated[
        str | None, Option(("solve",), "FILE", "CUDF: write a proof of the answer, for `resolve verify`.")
    ] = None
    hashes: Annotated[
        bool, Option(_PLANS, "", "Python: give a new lock hashes. One that has them keeps them.")
    ] = False
    script: Annotated[
        str | None,
        Option(_PLANS, "FILE", "apt: save the command that carries out the plan, for `sudo sh FILE`."),
    ] = None
    list: Annotated[
        str | None,
        Option(
            _PLANS,
            "FOR",
            "apt: print only a list. For `mmdebstrap`, every package; for `apt-get`, the few names that make "
            "it choose likewise.",
        ),
    ] = None
    json: Annotated[
        bool, Option((*_SEARCHES, "check"), "", "Print one JSON object in place of the text.")
    ] = False
    reasons: Annotated[
        bool | None,
        Option(_PLANS, "", "Say why each change is made. Default: on; in a large front, for one plan."),
    ] = None
    all: Annotated[bool, Option(_FRONTS, "", "Pareto: list every point of the front.")] = False
    pick: Annotated[
        int | str | None,
        Option(
            (*_FRONTS, *_QUESTIONS), "N", "Pareto: show point N in full, or the most `balanced`.", read=_point
        ),
    ] = None
    plot: Annotated[str | None, Option(_FRONTS, "FILE", "Pareto: draw the front as PNG, SVG or PDF.")] = None


def lacks_arguments(invocation: Invocation) -> bool:
    """`--pypi` names the problem of `solve`."""
    named = invocation.command == "solve" and invocation.pypi is not None
    return len(invocation.arguments) + named < COMMANDS[invocation.command].fewest


def options(command: str) -> dict[str, Option]:
    """A command's options, by their field in `Invocation`."""
    hints = Invocation.__annotations__.items()
    declared = ((field, each) for field, hint in hints for each in getattr(hint, "__metadata__", ()))
    return {field: option for field, option in declared if command in option.commands}


def flags(field: str, option: Option) -> dict[str, bool]:
    """The ways to spell an option, each with the value that it gives to a switch."""
    name = field.replace("_", "-")
    negation = (
        {f"--no-{name}": False} if not option.takes and Invocation._field_defaults[field] is None else {}
    )
    return {flag: True for flag in (option.short, f"--{name}") if flag} | negation
