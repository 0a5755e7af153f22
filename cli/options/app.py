"""The table of options as a Typer application, which gives help, completion and the messages for mistakes."""

from collections.abc import Iterator, Sequence
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from cli.bench.command import EXAMPLES as BENCH_EXAMPLES
from cli.bench.command import bench
from cli.options.table import COMMANDS, Command, Invocation, Option, flags, options
from resolver.version import __version__

_PRESETS = ("paranoid", "trendy", "leximax", "pareto", "install", "upgrade")

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _examples(*commands: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  resolve {command}".rstrip() for command in commands)


def _presets(incomplete: str) -> list[str]:
    return [name for name in _PRESETS if name.startswith(incomplete)]


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"resolve {__version__}")
        raise typer.Exit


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
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Find the best plan to install, remove or upgrade packages. It only plans: nothing is changed."""


def _parameter(name: str, kind: Any, declaration: Any) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=declaration, annotation=kind)


def _arguments(command: Command) -> Iterator[Parameter]:
    repeats = command.most > len(command.metavars)
    for place, metavar in enumerate(command.metavars):
        default = ... if place < command.fewest and not repeats else None
        declaration = typer.Argument(default, metavar=metavar, hidden=True)
        yield _parameter(f"argument{place}", list[str] if repeats else str, declaration)


def _option(command: str, field: str, option: Option) -> Parameter:
    def read(text: str) -> object:
        try:
            return option.read(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    takes, help = option.variants.get(command, (option.takes, option.help))
    if not takes:
        return _parameter(field, bool, typer.Option(False, *flags(field, option), help=help))
    declaration = typer.Option(
        None,
        *flags(field, option),
        metavar=takes,
        help=help,
        parser=read,
        autocompletion=_presets if field == "criteria" and command != "moco" else None,
    )
    return _parameter(field, list[str] if Invocation._field_defaults[field] == () else str, declaration)


def _add(name: str, command: Command) -> None:
    arguments = list(_arguments(command))

    def record(context: typer.Context, **typed: Any) -> None:
        words = [typed.pop(argument.name) for argument in arguments]
        given = [
            each
            for word in words
            if word is not None
            for each in (word if isinstance(word, list) else [word])
        ]
        if len(given) < command.fewest:
            context.fail(f"Name a package to {name}.")
        chosen: dict[str, Any] = {
            field: tuple(value) if isinstance(value, list) else value
            for field, value in typed.items()
            if value is not None
        }
        context.obj.append(Invocation(name, tuple(given), **chosen))

    # Typer reads a command's grammar from its function's signature.
    parameters = [_parameter("context", typer.Context, None), *arguments]
    parameters += [_option(name, *entry) for entry in options(name).items()]
    record.__dict__["__signature__"] = Signature(parameters)
    epilog = _examples(*(f"{name} {example}" for example in command.examples))
    app.command(name, help=command.help, epilog=epilog)(record)


for _entry in COMMANDS.items():
    _add(*_entry)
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
