"""A problem as an MCNF or OPB file, in the plainest form that other optimisers read.

No weight is negative, no objective or constraint is empty, and a constant is a weight on a variable that is
always true. Where an objective could fall below zero, all of them are raised alike, which keeps every order.
Each of the `comments` must be one line. So must each of the `meanings`, which describe the first variables.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from moco.encodings.counter import Counter
from moco.problem import Problem
from moco.sat.budget import Budget
from moco.sat.oracle import Oracle
from moco.sums import Sum


def format_mcnf(problem: Problem, comments: Iterable[str] = (), meanings: Sequence[str] = ()) -> str:
    """Groups and caps become clauses, over further variables."""
    transcript = _Transcript(problem.variables)
    for group in problem.at_most_one:
        transcript.add_at_most_one(group)
    for total, limit in problem.caps:
        transcript.add([Counter(transcript, Sum.of(total)).at_most(limit)])
    objectives, notes = _objectives(problem, transcript.true)
    legend = [f"variable {number} {meaning}" for number, meaning in enumerate(meanings, 1)]
    lines = [f"c {comment}" for comment in (*notes, *comments, *legend)]
    clauses = _clauses([*problem.clauses, *transcript.written], transcript.true)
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
    legend = [f"variable {new} {meanings[old - 1]}" for old, new in numbers.items() if old <= len(meanings)]
    lines = [f"* #variable= {true} #constraint= {len(constraints)}"]
    lines += [f"* {comment}" for comment in (*notes, *comments, *legend)]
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


def _objectives(problem: Problem, true: int) -> tuple[list[dict[int, int]], list[str]]:
    """Each objective's weights by literal, and the comment on what to add to their values, if any."""
    sums = [Sum.of(objective) for objective in problem.objectives]
    floor = min(0, *(total.offset for total in sums))
    objectives: list[dict[int, int]] = []
    for total in sums:
        constant = {true: total.offset - floor} if total.offset > floor else {}
        objectives.append({**total.weights, **constant} or {-true: 1})
    return objectives, [f"resolve-offset {floor}"] if floor else []


def _opb_sum(terms: Mapping[int, int], numbers: Mapping[int, int]) -> str:
    return " ".join(f"+{weight} {'~' * (each < 0)}x{numbers[abs(each)]}" for each, weight in terms.items())
