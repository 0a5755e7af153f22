"""The command line's grammar and help, on Typer. A command here only says what was typed."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer import Argument, Option

from cli.bench.command import EXAMPLES as BENCH_EXAMPLES
from cli.bench.command import bench
from cli.options.invocation import DEFAULT_TIMEOUT, Invocation

_PRESETS = ("paranoid", "trendy", "leximax", "pareto", "install", "upgrade")


def _examples(*commands: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  resolve {command}" for command in commands)


def _seconds(value: float) -> float:
    if not math.isfinite(value) or value < 0:
        raise typer.BadParameter("give a number of seconds, or 0 for no limit")
    return value


def _presets(incomplete: str) -> list[str]:
    return [name for name in _PRESETS if name.startswith(incomplete)]


def _print_version(wanted: bool) -> None:
    if wanted:
        from resolver.version import __version__

        typer.echo(f"resolve {__version__}")
        raise typer.Exit


def _option(*flags: str, takes: str, help: str, **more: Any) -> Any:
    return Option(*flags, metavar=takes, help=help, **{"show_default": False, **more})


Package = Annotated[str, Argument(metavar="PKG", hidden=True)]
Problem = Annotated[str, Argument(metavar="PROBLEM", hidden=True)]
Universe = Annotated[
    str | None,
    _option(
        "-u",
        "--universe",
        takes="FILE",
        help="A CUDF file or a saved apt scenario. Default: $RESOLVE_UNIVERSE, else a bundled example.",
    ),
]
Apt = Annotated[bool, Option("--apt", help="Plan against this machine's apt state, read-only.")]
Criteria = Annotated[
    str | None,
    _option(
        "-c",
        "--criteria",
        takes="TEXT",
        help="What makes a plan best: paranoid, trendy, leximax, pareto, lex:removed,changed, "
        "pareto:removed,new, or aspcud or mccs criteria.",
        autocompletion=_presets,
    ),
]
Timeout = Annotated[
    float,
    _option(
        "-t",
        "--timeout",
        takes="SECONDS",
        help="Time for the whole run; 0 is no limit. Default: 10.",
        callback=_seconds,
    ),
]
Algorithm = Annotated[
    str,
    _option("--algorithm", takes="NAME", help="The search method, as NAME or NAME:key=value. Default: auto."),
]
AtMost = Annotated[
    list[str] | None, _option("--at-most", takes="MEASURE=N", help="A hard cap on a measure. Repeats.")
]
Output = Annotated[
    str | None, _option("-o", "--output", takes="FILE", help="Write the plan as a CUDF solution.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object in place of the text.")]
All = Annotated[bool, Option("--all", help="Pareto: list every point of the front.")]
Pick = Annotated[int | None, _option("--pick", takes="N", help="Pareto: show point N in full.", min=1)]
Plot = Annotated[
    str | None, _option("--plot", takes="FILE", help="Pareto: draw the front as PNG, SVG or PDF.")
]
Install = Annotated[
    list[str] | None, _option("--install", takes="PKG", help="Request this package. Repeats.")
]
Remove = Annotated[list[str] | None, _option("--remove", takes="PKG", help="Request its removal. Repeats.")]
Upgrade = Annotated[list[str] | None, _option("--upgrade", takes="PKG", help="Request its upgrade. Repeats.")]
UpgradeAll = Annotated[bool, Option("--upgrade-all", help="Request an upgrade of everything.")]

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(
    epilog=_examples(
        "install foo                    try it on the bundled example",
        "install foo -c pareto          see the trade-offs",
        "install gimp --apt             plan for this machine",
        "solve problem.cudf -c leximax  solve a CUDF problem",
    )
)
def _resolve(
    version: Annotated[
        bool, Option("--version", help="Show the version and exit.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Find the best plan to install, remove or upgrade packages. It only plans: nothing is changed."""


def _record(context: typer.Context, *arguments: str | None) -> None:
    options: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in context.params.items()
        if name in Invocation._fields and value is not None
    }
    given = tuple(argument for argument in arguments if argument is not None)
    context.obj.append(Invocation(context.info_name or "", given, **options))


def _add_verb(name: str, summary: str, *examples: str) -> None:
    @app.command(name, help=f"{summary}\n\nPKG is foo, foo=2 or 'foo>=2'.", epilog=_examples(*examples))
    def verb(
        context: typer.Context,
        packages: Annotated[list[str] | None, Argument(metavar="PKG", hidden=True)] = None,
        universe: Universe = None,
        apt: Apt = False,
        criteria: Criteria = None,
        timeout: Timeout = DEFAULT_TIMEOUT,
        algorithm: Algorithm = "auto",
        at_most: AtMost = None,
        output: Output = None,
        json: Json = False,
        all: All = False,
        pick: Pick = None,
        plot: Plot = None,
    ) -> None:
        if not packages and name != "upgrade":
            context.fail(f"Name a package to {name}.")
        _record(context, *(packages or ()))


def _add_question(name: str, summary: str, *examples: str) -> None:
    details = "PKG is foo or foo=2. The request is the file's own, unless options like --install give one."

    @app.command(name, help=f"{summary}\n\n{details}", epilog=_examples(*examples))
    def question(
        context: typer.Context,
        package: Package,
        install: Install = None,
        remove: Remove = None,
        upgrade: Upgrade = None,
        upgrade_all: UpgradeAll = False,
        universe: Universe = None,
        apt: Apt = False,
        criteria: Criteria = None,
        timeout: Timeout = DEFAULT_TIMEOUT,
        algorithm: Algorithm = "auto",
        at_most: AtMost = None,
        json: Json = False,
    ) -> None:
        _record(context, package)


_add_verb(
    "install",
    "Plan to install packages.",
    "install foo",
    "install 'foo>=2.0' -c leximax --at-most removed=0",
    "install foo -c pareto:changed,notuptodate --pick 2 -o plan.cudf",
    "install gimp --apt",
)
_add_verb("remove", "Plan to remove packages.", "remove libimage", "remove perl -u universe.cudf.xz --json")
_add_verb("upgrade", "Plan to upgrade packages, or everything.", "upgrade", "upgrade editor", "upgrade --apt")


@app.command(
    epilog=_examples(
        "solve problem.cudf.xz -c trendy -o solution.cudf",
        "solve problem.cudf -c '-count(removed),-sum(solution,size)'",
        "solve - -c leximax -t 3 --json < problem.cudf",
    )
)
def solve(
    context: typer.Context,
    problem: Problem,
    criteria: Criteria = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    algorithm: Algorithm = "auto",
    at_most: AtMost = None,
    output: Output = None,
    json: Json = False,
    all: All = False,
    pick: Pick = None,
    plot: Plot = None,
) -> None:
    """Solve the request in a CUDF problem.

    PROBLEM is a CUDF file or a saved apt scenario, compressed or not; - is stdin.
    """
    _record(context, problem)


@app.command(epilog=_examples("check problem.cudf", "check problem.cudf solution.cudf -c trendy"))
def check(
    context: typer.Context,
    problem: Problem,
    solution: Annotated[
        str | None,
        Argument(metavar="SOLUTION", hidden=True),
    ] = None,
    criteria: Annotated[
        str | None,
        _option(
            "-c",
            "--criteria",
            takes="TEXT",
            help="Score by these measures. Default: the five of MISC.",
            autocompletion=_presets,
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Validate a CUDF document, and judge a solution to it.

    Every line of PROBLEM is parsed. A valid SOLUTION is scored, and an invalid one gets its faults listed.
    """
    _record(context, problem, solution)


_add_question(
    "why",
    "Say why the plan adds, removes or holds back a package.",
    "why libexif --install foo",
    "why libc6 --apt --upgrade-all",
)
_add_question(
    "why-not",
    "Say what rules a package out, or what it would cost.",
    "why-not foo=2.0 --install foo",
    "why-not libfoo=2.1 -u problem.cudf",
)


@app.command(epilog=_examples("moco problem.mcnf", "moco problem.opb -c leximax --json"))
def moco(
    context: typer.Context,
    file: Annotated[str, Argument(metavar="FILE", hidden=True)],
    criteria: Annotated[
        str | None,
        _option("-c", "--criteria", takes="ORDER", help="lex, leximax or pareto. Default: pareto."),
    ] = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    algorithm: Algorithm = "auto",
    json: Json = False,
    all: All = False,
    pick: Pick = None,
    plot: Plot = None,
) -> None:
    """Solve a multi-objective MCNF or OPB problem.

    FILE may be compressed; - is stdin.
    """
    _record(context, file)


app.command(epilog=BENCH_EXAMPLES)(bench)


def parse(words: Sequence[str]) -> Invocation | int:
    """What the words ask for; or an exit code, if Typer has dealt with them (help, mistakes, `bench`)."""
    recorded: list[Invocation] = []
    try:
        app(list(words), prog_name="resolve", obj=recorded)
    except SystemExit as end:
        if not recorded:
            return int(end.code or 0)
    return recorded[0]
