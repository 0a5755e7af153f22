"""The tables of a report, as data."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from statistics import fmean, geometric_mean, median
from types import MappingProxyType
from typing import NamedTuple

from cli.bench.answers import Answers, compare
from cli.bench.records import VERIFIED, Point, RunRecord, Verdict, criteria_of
from cli.bench.reporting import indicators
from cli.bench.reporting.contest import Contest
from resolver.explain.wording.phrases import counted

Cell = str | int | float | None

_MOST_CRITERIA_APART = 4
_TROUBLE = (Verdict.MEMOUT, Verdict.CRASH, Verdict.INVALID)


class Table(NamedTuple):
    """`name` is for a file. `formats` says, by column, how a number is shown where it is not in full."""

    name: str
    title: str
    legend: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    formats: Mapping[str, str] = MappingProxyType({})
    headings: Mapping[str, str] = MappingProxyType({})
    """Shorter names for a reader, who can see which column is beside which."""


def contest_tables(contest: Contest, answers: Answers) -> list[Table]:
    """Every table that has something to say about a contest."""
    tables = [_outcomes(contest), *_certificates(contest), *_known(contest, answers)]
    if len(contest.entrants) > 1:
        if any(map(contest.finished, contest.records)):
            tables += _times(contest)
        if contest.order != "pareto":
            tables += [*_victories(contest), _ranking(contest)]
        elif indicators.available():
            tables.append(_indicators(contest))
    tables += [*_problems(contest), _not_run(contest), _faults(contest, answers)]
    return [table._replace(name=f"{contest.order}-{table.name}") for table in tables if table.rows]


def runs_table(records: Iterable[RunRecord]) -> Table:
    plain = [
        "problem",
        "criteria",
        "solver",
        "timeout",
        "status",
        "seconds",
        "cpu_seconds",
        "peak_mb",
        "detail",
    ]
    rows = [
        [
            *(getattr(run, name) for name in plain),
            len(run.plans),
            _spell(run.rank),
            _spell(run.lower_bound),
            run.cores,
            run.certificate,
        ]
        for run in records
    ]
    return Table("runs", "Runs", "", [*plain, "plans", "rank", "lower_bound", "cores", "certificate"], rows)


def _spell(point: Point | None) -> str:
    return " ".join(map(str, point or ()))


def _outcomes(contest: Contest) -> Table:
    rows: list[list[Cell]] = []
    for entrant, cases in contest.entrants.items():
        runs = cases.values()
        seconds = [run.seconds for run in runs]
        solved = sum(map(contest.solved, runs))
        timeouts = sum(run.status == Verdict.TIMEOUT for run in runs)
        counts = [len(runs), solved, sum(map(contest.proven, runs)), timeouts, len(runs) - solved - timeouts]
        rows.append([entrant, *counts, median(seconds), max(seconds), max(run.peak_mb for run in runs)])
    return Table(
        "outcomes",
        "Outcomes",
        "Solved: a checked plan, or a claim that there is none. Failed: a crash, an invalid answer, the "
        "memory limit, or a FAIL that a plan refutes. A refuted proof is not counted as proven.",
        ["solver", "runs", "solved", "proven", "timed out", "failed", "median s", "worst s", "peak MB"],
        rows,
        {"peak MB": ".0f"},
    )


def _certificates(contest: Contest) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    misses: list[list[Cell]] = []
    for entrant, cases in contest.entrants.items():
        verdicts = [run.certificate for run in cases.values() if run.proven]
        if any(verdicts):
            verified, unasked = verdicts.count(VERIFIED), verdicts.count("")
            rows.append([entrant, len(verdicts), verified, len(verdicts) - verified - unasked, unasked])
        unverified = (run for run in cases.values() if run.certificate not in ("", VERIFIED))
        misses += [[entrant, run.problem, run.criteria, run.certificate] for run in unverified]
    yield Table(
        "certificates",
        "Verified proofs",
        "Verified: the checker accepted a certificate of the run's values. Not tried: run without --verify.",
        ["solver", "proofs", "verified", "not verified", "not tried"],
        rows,
    )
    yield Table("unverified", "Proofs not verified", "", ["solver", "problem", "criteria", "cause"], misses)


def _known(contest: Contest, answers: Answers) -> Iterator[Table]:
    by_entrant: dict[str, list[RunRecord]] = {}
    for record in contest.records:
        if (record.digest, record.criteria) in answers and record.status != Verdict.INCOMPARABLE:
            by_entrant.setdefault(contest.entrant(record), []).append(record)
    rows: list[list[Cell]] = []
    misses: list[list[Cell]] = []
    for entrant, runs in by_entrant.items():
        judged = [(run, compare(run, answers[run.digest, run.criteria])) for run in runs]
        right = [run for run, standing in judged if standing.matches]
        wrong = sum(bool(standing.contradiction) for _, standing in judged)
        worst = max((standing.gap for _, standing in judged if standing.gap is not None), default=None)
        rows.append([entrant, len(runs), len(right), sum(run.proven for run in right), wrong, worst])
        misses += [
            [
                entrant,
                run.problem,
                run.criteria,
                run.status,
                "yes" if standing.matches else "no",
                standing.gap,
            ]
            for run, standing in judged
            if not standing.matches or run.status == Verdict.FEASIBLE
        ]
    yield Table(
        "answers",
        "Against the known answers",
        "Proven: matches, with a proof. The gap is that of the largest measure, over the runs with a plan.",
        ["solver", "runs", "match", "proven", "contradict", "worst gap"],
        rows,
        {"worst gap": ".2%"},
    )
    columns = ["solver", "problem", "criteria", "status", "match", "gap"]
    yield Table("misses", "Known answers not reached or not proven", "", columns, misses, {"gap": ".2%"})


def _criteria_groups(contest: Contest) -> list[list[str]]:
    """A few sets of criteria get a table each, and more share one."""
    texts = list(dict.fromkeys(text for _, text in contest.cases))
    return [[text] for text in texts] if len(texts) <= _MOST_CRITERIA_APART else [texts]


def _problems(contest: Contest) -> Iterator[Table]:
    for number, group in enumerate(_criteria_groups(contest), 1):
        keys = ["problem"] if len(group) == 1 else ["problem", "criteria"]
        rows: list[list[Cell]] = []
        for (_, text), runs in contest.cases.items():
            if text in group:
                named = [getattr(next(iter(runs.values())), key) for key in keys]
                results = (_result(contest, runs.get(entrant)) for entrant in contest.entrants)
                rows.append([*named, *chain.from_iterable(results)])
        measures = ", ".join(measure.name for measure in criteria_of(group[0]).measures)
        legend = "The size of each front, with ? if it may not be whole."
        if contest.order != "pareto":
            legend = f"The values of {measures if len(group) == 1 else 'the measures'}, with ? if not proven"
            legend += ", and * where no solver has a better plan." if len(contest.entrants) > 1 else "."
        yield Table(
            f"problems-{number}",
            f"Each problem, on {group[0] if len(group) == 1 else 'all criteria'}",
            legend,
            [*keys, *(heading for entrant in contest.entrants for heading in (entrant, f"{entrant} s"))],
            sorted(rows, key=lambda row: str(row[0])),
            headings={f"{entrant} s": "s" for entrant in contest.entrants},
        )


def _result(contest: Contest, run: RunRecord | None) -> list[Cell]:
    if run is None:
        return ["", None]
    if not run.plans:
        return [str(run.status), run.seconds]
    marks = "" if run.proven else "?"
    if contest.order == "pareto":
        return [f"{counted(len(run.plans), 'plan')}{marks}", run.seconds]
    marks += "*" if len(contest.entrants) > 1 and contest.holds_best(run) else ""
    return [f"{_spell(run.plans[0].values)}{marks}", run.seconds]


def _times(contest: Contest) -> Iterator[Table]:
    first, *others = contest.entrants
    finished = contest.finished
    for number, group in enumerate(_criteria_groups(contest), 1):
        rows: list[list[Cell]] = []
        for other in others:
            shared = contest.shared(first, other)
            pairs = [(runs[first], runs[other]) for runs in shared if runs[first].criteria in group]
            ratios = [b.seconds / a.seconds for a, b in pairs if finished(a) and finished(b) and a.seconds]
            alone = [sum(finished(pair[i]) and not finished(pair[1 - i]) for pair in pairs) for i in (0, 1)]
            if pairs:
                peaks = [max(run.peak_mb for run in side) for side in zip(*pairs, strict=True)]
                spread: Sequence[Cell] = (
                    [geometric_mean(ratios), min(ratios), max(ratios)] if ratios else [None] * 3
                )
                rows.append([other, len(ratios), *alone, *spread, *peaks])
        yield Table(
            f"times-{number}",
            f"Time ratios against {first}, on {group[0] if len(group) == 1 else 'all criteria'}",
            f"The solver's time over that of {first} (the base), on the cases that both finished: above 1, "
            "the base is faster. The mean is geometric.",
            ["solver", "both", "only base", "only it", "mean", "least", "most", "base MB", "its MB"],
            rows,
            {"base MB": ".0f", "its MB": ".0f"},
        )


def _victories(contest: Contest) -> Iterator[Table]:
    names = list(contest.entrants)
    columns = ["solver", *names]
    yield Table(
        "victories",
        "Victory table",
        "The percentage of cases in which the row has the better plan, less that in which the column has.",
        columns,
        [[a, *(None if a == b else contest.victory(a, b) for b in names)] for a in names],
        dict.fromkeys(names, "z.0f"),
    )
    rows: list[list[Cell]] = [[a, *(None if a == b else contest.wins(a, b) for b in names)] for a in names]
    yield Table(
        "wins", "Wins", "The cases in which the row has a better plan than the column.", columns, rows
    )


def _ranking(contest: Contest) -> Table:
    shared = len(contest.shared())
    return Table(
        "ranking",
        "Ranking by the rules of MISC 2011",
        f"Over the cases that all ran ({shared}). Fewer points are better, and time breaks ties.",
        ["solver", "points", "total s"],
        [[entrant, *score] for entrant, score in contest.ranking().items() if shared],
    )


def _indicators(contest: Contest) -> Table:
    cases = [runs for runs in contest.shared() if any(run.plans for run in runs.values())]
    references = [indicators.Reference(runs.values()) for runs in cases]
    rows: list[list[Cell]] = []
    for entrant in contest.entrants if cases else ():
        fronts = [
            (reference, runs[entrant].points) for reference, runs in zip(references, cases, strict=True)
        ]
        volume = fmean(reference.hypervolume(points) for reference, points in fronts)
        distances = [reference.distance(points) for reference, points in fronts if points]
        share = fmean(reference.contribution(points) for reference, points in fronts)
        rows.append(
            [entrant, volume, fmean(distances) if distances else None, share, len(cases) - len(distances)]
        )
    return Table(
        "indicators",
        "Quality of the fronts",
        f"Means over the cases that all ran ({len(cases)}), against the best points that any found. "
        "Hypervolume and contribution are 1 at best, and IGD is 0. IGD leaves out the runs with no plan.",
        ["solver", "hypervolume", "IGD", "contribution", "no plan"],
        rows,
        dict.fromkeys(["hypervolume", "IGD", "contribution"], ".4f"),
    )


def _not_run(contest: Contest) -> Table:
    reasons = Counter(
        (run.solver, "not comparable", run.detail)
        if run.status == Verdict.INCOMPARABLE
        else (run.solver, "refused", f"{run.problem}: {run.detail}")
        for run in contest.records
        if run.status in (Verdict.INCOMPARABLE, Verdict.REFUSED)
    )
    rows: list[list[Cell]] = [
        [solver, count, kind, reason] for (solver, kind, reason), count in reasons.items()
    ]
    return Table("left-out", "Left out", "", ["solver", "runs", "because", "reason"], rows)


def _faults(contest: Contest, answers: Answers) -> Table:
    rows: list[list[Cell]] = []
    for run in contest.records:
        answer = answers.get((run.digest, run.criteria))
        fault = (compare(run, answer).contradiction if answer else "") or contest.refutation(run)
        if run.status in _TROUBLE:
            fault = ": ".join(filter(None, [run.status, run.detail]))
        if fault:
            rows.append([contest.entrant(run), run.problem, run.criteria, fault])
    legend = "A claim is false when a known answer, or another solver's checked plan, contradicts it."
    return Table(
        "faults", "Failures and false claims", legend, ["solver", "problem", "criteria", "fault"], rows
    )
