"""Known answers, and how a run stands against one."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from cli.bench.problems import ProblemFile, identify, is_problem_name
from cli.bench.records import Point, RunRecord, Verdict, criteria_of, integers
from criteria import Criteria, Scene
from cudf_parser import InputError, Request, load


@dataclass(frozen=True)
class KnownAnswer:
    """The right status, with the values of the best plan or of each point of the front."""

    problem: ProblemFile
    criteria: str
    status: Verdict
    values: tuple[Point, ...] = ()


Answers = dict[tuple[str, str], KnownAnswer]
"""By the problem's digest and the criteria."""


class Standing(NamedTuple):
    """`gap` is how far the largest cost lies above the best possible, as a share of that."""

    matches: bool
    contradiction: str = ""
    gap: float | None = None


def read_answers(path: Path) -> Answers:
    """Lines of `{"file", "criteria", "answer"}`, with files named from the same folder. Only CUDF counts."""
    find = cache(lambda name: identify(name, path.parent / name))
    answers = {}
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        try:
            if line.strip() and is_problem_name((data := json.loads(line))["file"]):
                answer = _answer(find(data["file"]), data["criteria"], data["answer"])
                answers[answer.problem.digest, answer.criteria] = answer
        except KeyError as error:
            raise InputError(f"an answer needs the key {error}", str(path), number) from None
        except (ValueError, TypeError) as error:
            raise InputError(f"cannot read this answer: {error}", str(path), number) from None
    return answers


def _answer(problem: ProblemFile, text: str, given: Any) -> KnownAnswer:
    criteria = criteria_of(text)
    if given in ("unsatisfiable", "error"):
        return KnownAnswer(problem, text, Verdict.REFUSED if given == "error" else Verdict.UNSATISFIABLE)
    if not isinstance(given, list):
        raise TypeError(f"expected a list, 'unsatisfiable' or 'error', not {given!r:.40}")
    if criteria.order == "pareto":
        values = tuple(map(integers, given))
    elif all(isinstance(pair, list) for pair in given):
        values = (_count(problem, criteria, given),)
    else:
        values = (integers(given),)
    if {len(point) for point in values} != {len(criteria.measures)}:
        raise ValueError(f"expected a value for each of the {len(criteria.measures)} measures")
    return KnownAnswer(problem, text, Verdict.OPTIMAL, values)


def _count(problem: ProblemFile, criteria: Criteria, pairs: list[tuple[str, int]]) -> Point:
    document = load(problem.path)
    found = [document.universe.find(name, version) for name, version in pairs]
    if None in found:
        raise ValueError("it installs a package that the problem does not have")
    scene = Scene(document.universe, document.request or Request())
    return tuple(measure.count(scene, frozenset(filter(None, found))) for measure in criteria.measures)


def compare(record: RunRecord, answer: KnownAnswer) -> Standing:
    if not answer.values:
        wrong = bool(record.plans) and answer.status == Verdict.UNSATISFIABLE
        return Standing(record.status == answer.status, "a plan beats the known answer" if wrong else "")
    criteria = criteria_of(record.criteria)
    best = min(map(criteria.rank, answer.values))
    front = set(map(criteria.weigh, answer.values))
    if criteria.order == "pareto":
        matches = set(record.points) == front
        beats = not all(any(covers(known, point) for known in front) for point in record.points)
    else:
        matches, beats = record.rank == best, record.rank is not None and record.rank < best
    contradiction = "a plan beats the known answer" if beats else refutation(record, answer.values)
    if record.rank is None or criteria.order == "lex":
        return Standing(matches, contradiction)
    return Standing(matches, contradiction, gap(record.rank, best))


def gap(rank: Point, best: Point) -> float:
    return (rank[0] - best[0]) / max(1, abs(best[0]))


def covers(one: Point, other: Point) -> bool:
    """Whether `one` is nowhere worse than `other`."""
    return all(map(int.__le__, one, other))


def refutation(record: RunRecord, attained: tuple[Point, ...]) -> str:
    """Which claim of a run is false, given the values of plans that are known to exist. Empty if none is."""
    if not attained:
        return ""
    if record.status == Verdict.UNSATISFIABLE:
        return "false claim of impossibility"
    criteria = criteria_of(record.criteria)
    best = min(map(criteria.rank, attained))
    claimed = [plan.values for plan in record.plans if plan.proven or record.proven]
    if criteria.order == "pareto":
        own = set(record.points)
        others = set(map(criteria.weigh, attained))
        for point in map(criteria.weigh, claimed):
            if any(other != point and covers(other, point) for other in others):
                return "falsely proven point"
        if record.proven and not all(any(covers(point, other) for point in own) for other in others - own):
            return "false proof"
    elif any(criteria.rank(values) > best for values in claimed):
        return "false proof"
    return "false bound" if record.lower_bound > best[: len(record.lower_bound)] else ""
