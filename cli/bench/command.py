"""The options of `resolve bench`. The replay itself is imported only when the command runs."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cli.process.clock import seconds

EXAMPLES = """\b
Examples:
  resolve bench misc -c leximax --algorithm mss --algorithm gia -t 3
  resolve bench misc -c trendy --solver aspcud --solver mccs
  resolve bench misc -c leximax --combinations --jobs 8
  resolve bench --report --markdown --csv tables --plots plots"""


def _option(*flags: str, takes: str, help: str, **more: Any) -> Any:
    return typer.Option(*flags, metavar=takes, help=help, show_default=False, **more)


def _switch(flag: str, help: str) -> Any:
    return typer.Option(flag, help=help)


def _seconds(text: str) -> float:
    try:
        return seconds(text)
    except ValueError:
        raise typer.BadParameter("a replay needs a time limit such as 10, 500ms or 2m") from None


Texts = list[str] | None


def bench(
    paths: Annotated[list[Path] | None, typer.Argument(metavar="DIR", hidden=True)] = None,
    criteria: Annotated[
        Texts, _option("-c", "--criteria", takes="TEXT", help="Criteria to run; repeats. Default: paranoid.")
    ] = None,
    combinations: Annotated[
        bool, _switch("--combinations", "Expand each -c to every choice of two or more of its measures.")
    ] = False,
    answers: Annotated[
        Path | None,
        _option(takes="FILE", help="Run the problems and criteria of a file of known answers, and compare."),
    ] = None,
    order: Annotated[
        str | None, _option("--order", takes="ORDER", help="Keep only lex, leximax or pareto criteria.")
    ] = None,
    algorithms: Annotated[
        Texts,
        _option("--algorithm", takes="NAME", help="One of ours, or none; repeats. Default: auto."),
    ] = None,
    solvers: Annotated[
        Texts,
        _option(
            "--solver", takes="COMMAND", help="aspcud, mccs or [NAME=]COMMAND with IN OUT CRITERIA; repeats."
        ),
    ] = None,
    timeouts: Annotated[
        list[float] | None,
        _option(
            "-t",
            "--timeout",
            takes="SECONDS",
            help="Time limit of a run; repeats. Default: 10.",
            parser=_seconds,
        ),
    ] = None,
    cores: Annotated[
        list[int] | None,
        _option("--cores", takes="N", help="Cores for each run; repeats. Default: 1.", min=1),
    ] = None,
    memory: Annotated[int, _option(takes="MB", help="Memory limit of a run. Default: 4096.", min=1)] = 4096,
    jobs: Annotated[
        int | None, _option("-j", "--jobs", takes="N", help="Runs at a time here. Default: 1.", min=1)
    ] = None,
    scheduler: Annotated[
        str | None, _option(takes="ADDRESS", help="Send the runs to this Dask scheduler.")
    ] = None,
    results: Annotated[
        Path, _option(takes="FILE", help="The file that results are added to. Default: replay.jsonl.")
    ] = Path("replay.jsonl"),
    again: Annotated[bool, _switch("--again", "Repeat the runs that already have a result.")] = False,
    verify: Annotated[
        bool, _switch("--verify", "Certify and check each of our proofs, outside the run's time.")
    ] = False,
    report: Annotated[
        bool, _switch("--report", "Run nothing: report the recorded results that match the options.")
    ] = False,
    markdown: Annotated[bool, _switch("--markdown", "Print the tables as Markdown.")] = False,
    csv: Annotated[Path | None, _option("--csv", takes="DIR", help="Write the tables as CSV files.")] = None,
    plots: Annotated[
        Path | None, _option(takes="DIR", help="Draw cactus and quality-over-time plots as PNG files.")
    ] = None,
) -> None:
    """Replay benchmarks and compare solvers.

    Runs problems x criteria x solvers, each in its own process, and checks every answer. Repeat the command
    to resume an interrupted replay. DIR is a folder of CUDF problems, or a single problem.
    """
    from cli.bench.replay import replay
    from cli.bench.reporting.report import Outputs, publish
    from cli.bench.running.schedule import Schedule

    if report and (again or verify or jobs or scheduler):
        raise typer.BadParameter(
            "it runs nothing: drop --again, --verify, --jobs and --scheduler", param_hint="--report"
        )
    if jobs and scheduler:
        raise typer.BadParameter("a cluster's workers set how many runs go at a time", param_hint="--jobs")
    outputs = Outputs(markdown, csv, plots)
    schedule = Schedule(
        paths or (),
        criteria or (),
        algorithms or (),
        solvers or (),
        timeouts or (),
        cores=cores or (),
        combinations=combinations,
        answers=answers,
        order=order and order.lower(),
    )
    if report:
        outputs.prepare()
        records = schedule.recorded(results)
    else:
        runs = schedule.runs(memory, verify)
        outputs.require_matplotlib()  # Fail now, rather than after hours of runs.
        outputs.prepare()
        records = replay(runs, results, again=again, jobs=jobs or 1, scheduler=scheduler)
    publish(records, schedule.answers, outputs)
