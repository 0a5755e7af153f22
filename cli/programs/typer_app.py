"""The table of options as a Typer application, which gives help, completion and the messages for mistakes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from cli.bench.command import EXAMPLES as BENCH_EXAMPLES
from cli.bench.command import bench
from cli.commands import completion
from cli.options.table import COMMANDS, Command, Invocation, Option, flags, lacks_arguments, options
from resolver.version import __version__


class _Commands(TyperGroup):
    """Typer quotes a mistaken word as it was typed, terminal escapes and all."""

    def make_context(self, *arguments: Any, **options: Any) -> Any:
        with _printable_mistakes():
            return super().make_context(*arguments, **options)

    def invoke(self, ctx: Any) -> Any:
        with _printable_mistakes():
            return super().invoke(ctx)


@contextmanager
def _printable_mistakes() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # Which module has the class of a mistake depends on Typer's version. Help comes as one too.
        if hasattr(error, "ctx") and hasattr(error, "message") and not error.message.startswith("Usage:"):
            from cli.process.console import printable

            error.message = printable(error.message)
        raise


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _examples(*commands: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  resolve {command}".rstrip() for command in commands)


def _criteria(incomplete: str) -> list[str]:
    return completion.criteria(incomplete)


def _packages(verb: str) -> Callable[..., list[str]]:
    def complete(ctx: typer.Context, incomplete: str) -> list[str]:
        universe, apt = ctx.params.get("universe"), bool(ctx.params.get("apt"))
        return completion.packages(incomplete, universe, apt=apt, installed=verb in ("remove", "upgrade"))

    return complete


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


def _arguments(name: str, command: Command) -> Iterator[Parameter]:
    repeats = command.most > len(command.metavars)
    for place, metavar in enumerate(command.metavars):
        default = ... if place < command.fewest and not repeats and name != "solve" else None
        complete = _packages(name) if metavar == "PKG" else None
        declaration = typer.Argument(default, metavar=metavar, hidden=True, autocompletion=complete)
        yield _parameter(f"argument{place}", list[str] if repeats else str, declaration)


def _option(command: str, field: str, option: Option) -> Parameter:
    def read(text: str) -> object:
        try:
            return option.read(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    takes, help = option.variants.get(command, (option.takes, option.help))
    if not takes:
        spelling = "/".join(flags(field, option))
        return _parameter(field, bool, typer.Option(None, spelling, help=help, show_default=False))
    declaration = typer.Option(
        None,
        *flags(field, option),
        metavar=takes,
        help=help,
        parser=read,
        autocompletion={"TEXT": _criteria, "PKG": _packages(field)}.get(takes),
    )
    return _parameter(field, list[str] if Invocation._field_defaults[field] == () else str, declaration)


def _add(name: str, command: Command) -> None:
    arguments = list(_arguments(name, command))

    def record(context: typer.Context, **typed: Any) -> None:
        words = [typed.pop(argument.name) for argument in arguments]
        given = [
            each
            for word in words
            if word is not None
            for each in (word if isinstance(word, list) else [word])
        ]
        chosen: dict[str, Any] = {
            field: tuple(value) if isinstance(value, list) else value
            for field, value in typed.items()
            if value is not None
        }
        invocation = Invocation(name, tuple(given), **chosen)
        if lacks_arguments(invocation):
            context.fail("Missing argument 'PROBLEM'." if name == "solve" else f"Name a package to {name}.")
        context.obj.append(invocation)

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
