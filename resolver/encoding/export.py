"""An encoded problem as an MCNF or OPB file, in the plainest form that other optimisers read.

No weight is negative, no objective or constraint is empty, and a constant is a weight on a variable that is
always true. Where an objective could fall below zero, all of them are raised alike, which keeps every order.
"""

import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from criteria import Criteria, Measure, Scene
from criteria.order import Cost
from cudf_parser import Request, Universe
from moco import Problem, Status, solve
from moco.interface import Budget, Counter, Oracle, Sum
from resolver.encoding.strategy import encode
from resolver.explain.wording.phrases import printable
from resolver.goal import make_goal, read_caps
from resolver.universes.relations import read_request

Terms = Mapping[int, int]
"""A positive weight for each literal."""


class Unsettled(Exception):
    """The least loss, which the file must hold as a cap, was not proven in time."""


def export(
    universe: Universe,
    request: Request,
    criteria: Criteria,
    file_format: str,
    *,
    at_most: Mapping[str | Measure, int] | None = None,
    keep_installed: bool | None = None,
    timeout: float | None = None,
    cancel: threading.Event | None = None,
) -> str:
    """The text of a file with one objective per cost, and a comment for each package's variable."""
    universe, request = universe.bind(request)
    request = read_request(universe, request)
    keeping = universe.keep_installed if keep_installed is None else keep_installed
    goal = make_goal(Scene(universe, request), criteria, read_caps(at_most, ()), keeping)
    encoding = encode(goal, Budget(), whole=True, plain=True)
    problem = encoding.problem(len(goal.priorities), len(goal.sums) - len(goal.caps))
    comments = [f"order {criteria.order}"]
    for level, costs in enumerate(criteria.levels, 1):
        for cost in costs:
            comments.append(f"objective {len(comments)} level {level} {_spell(cost)}")
    meanings = [
        f"package {package.name} version {package.version} label {universe.spell_version(package)}"
        for package in encoding.packages
    ]
    return FORMATS[file_format](_hold_priorities(problem, timeout, cancel), comments, meanings)


def _spell(cost: Cost) -> str:
    return " + ".join(measure.name if weight == 1 else f"{weight}*{measure.name}" for weight, measure in cost)


def _hold_priorities(problem: Problem, timeout: float | None, cancel: threading.Event | None) -> Problem:
    """Neither format can put some sums before the order, so their optimum is found here and made a cap."""
    if not problem.priorities:
        return problem
    plain = replace(problem, priorities=())
    outcome = solve(
        replace(plain, objectives=problem.priorities), "lex", timeout=timeout, cancel=cancel, cores=1
    )
    if outcome.status is Status.UNSATISFIABLE:
        return plain
    if outcome.status is not Status.OPTIMAL:
        raise Unsettled
    held = zip(problem.priorities, outcome.solutions[0].values, strict=True)
    return replace(plain, caps=[*problem.caps, *held])


def format_mcnf(problem: Problem, comments: Iterable[str] = (), meanings: Sequence[str] = ()) -> str:
    """Groups and caps become clauses, over further variables. `meanings` describe the first variables."""
    transcript = _Transcript(problem.variables)
    for group in problem.at_most_one:
        transcript.add_at_most_one(group)
    for total, limit in problem.caps:
        transcript.add([Counter(transcript, Sum.of(total)).at_most(limit)])
    true = transcript.true
    objectives, notes = _objectives(problem, true)
    legend = _legend(enumerate(meanings, 1))
    lines = [f"c {printable(comment)}" for comment in (*notes, *comments, *legend)]
    clauses = _clauses([*problem.clauses, *transcript.written], true)
    lines += [f"h {' '.join(map(str, clause))} 0" for clause in clauses]
    for number, terms in enumerate(objectives, 1):
        lines += [f"o{number} {weight} {-literal} 0" for literal, weight in terms.items()]
    return "\n".join(lines) + "\n"


def format_opb(problem: Problem, comments: Iterable[str] = (), meanings: Sequence[str] = ()) -> str:
    """Every constraint is a sum of positive terms with a lower bound.

    Variables are numbered by first appearance, since leximaxIST numbers them so and prints its own numbers.
    """
    true = problem.variables + 1
    objectives, notes = _objectives(problem, true)
    constraints = [(dict.fromkeys(clause, 1), 1) for clause in _clauses([*problem.clauses, [true]], true)]
    limits = [(Sum((1, literal) for literal in group), 1) for group in problem.at_most_one]
    for total, limit in (*limits, *((Sum.of(total), limit) for total, limit in problem.caps)):
        if limit < total.offset:
            constraints.append(({-true: 1}, 1))
        elif limit < total.maximum:
            spared = {-literal: weight for literal, weight in total.weights.items()}
            constraints.append((spared, total.maximum - limit))
    seen = dict.fromkeys(map(abs, chain(*objectives, *(terms for terms, _ in constraints))))
    # A variable that nothing constrains must appear too, or a solver's answer would not mention it.
    free = [variable for variable in range(1, true) if variable not in seen]
    constraints += [({variable: 1, true: 1}, 1) for variable in free]
    numbers = {variable: number for number, variable in enumerate([*seen, *free], 1)}
    legend = _legend(sorted((numbers[variable], meaning) for variable, meaning in enumerate(meanings, 1)))
    lines = [f"* #variable= {true} #constraint= {len(constraints)}"]
    lines += [f"* {printable(comment)}" for comment in (*notes, *comments, *legend)]
    lines += [f"min: {_opb_sum(terms, numbers)} ;" for terms in objectives]
    lines += [f"{_opb_sum(terms, numbers)} >= {bound} ;" for terms, bound in constraints]
    return "\n".join(lines) + "\n"


FORMATS = {"mcnf": format_mcnf, "opb": format_opb}


class _Transcript(Oracle):
    """Writes down the clauses that an encoding would give to a solver."""

    def __init__(self, variables: int) -> None:
        self.written: list[Sequence[int]] = []
        super().__init__(variables, Budget())

    def add(self, clause: Sequence[int]) -> None:
        self.written.append(clause)

    def add_all(self, clauses: Iterable[Sequence[int]]) -> None:
        self.written += clauses


def _clauses(clauses: Iterable[Sequence[int]], true: int) -> Iterator[Iterable[int]]:
    """Without repeated literals and tautologies."""
    for clause in clauses:
        literals = dict.fromkeys(clause or [-true])
        if not any(-literal in literals for literal in literals):
            yield literals


def _objectives(problem: Problem, true: int) -> tuple[list[Terms], list[str]]:
    """The terms of each objective, and the comment that says what to add to their values, if anything."""
    sums = [Sum.of(objective) for objective in problem.objectives]
    floor = min(0, *(total.offset for total in sums))
    objectives: list[Terms] = []
    for total in sums:
        constant = {true: total.offset - floor} if total.offset > floor else {}
        objectives.append({**total.weights, **constant} or {-true: 1})
    return objectives, [f"resolve-offset {floor}"] if floor else []


def _legend(meanings: Iterable[tuple[int, str]]) -> list[str]:
    return [f"variable {number} {meaning}" for number, meaning in meanings]


def _opb_sum(terms: Terms, numbers: Mapping[int, int]) -> str:
    return " ".join(f"+{weight} {'~' * (each < 0)}x{numbers[abs(each)]}" for each, weight in terms.items())
