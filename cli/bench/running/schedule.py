"""Which runs the options ask for, and which recorded runs they select for a report."""

import math
from collections.abc import Sequence
from itertools import combinations as choices
from itertools import product
from pathlib import Path

from cli.bench.answers import Answers, read_answers
from cli.bench.problems import ProblemFile, find_problems
from cli.bench.records import RunRecord, criteria_of, read_records
from cli.bench.running.run import Run
from cli.bench.running.solvers import Own, Solver, external
from cudf_parser import InputError
from moco import MocoError
from moco.interface import ALGORITHMS, select

DEFAULT_CRITERIA = "paranoid"
DEFAULT_TIMEOUT = 10.0


def combine(text: str) -> list[str]:
    """The same order over each choice of two or more of the measures: 26 choices of five."""
    criteria = criteria_of(text)
    names = [measure.name for measure in criteria.measures]
    whole = f"{criteria.order}:{','.join(names)}"
    if len(names) < 2 or criteria_of(whole) != criteria:
        raise InputError(f"--combinations needs one order over two or more minimised measures, not {text!r}")
    if len(names) > 10:
        raise InputError(f"--combinations takes at most 10 measures, not {len(names)}")
    sizes = range(2, len(names) + 1)
    return [f"{criteria.order}:{','.join(chosen)}" for size in sizes for chosen in choices(names, size)]


class Schedule:
    """Problems x criteria x solvers x time limits x numbers of cores.

    What is left unsaid has a default when running, and matches everything when selecting records. With
    `answers`, its pairs of problem and criteria are the only ones, and the other options narrow them.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        criteria: Sequence[str] = (),
        algorithms: Sequence[str] = (),
        solvers: Sequence[str] = (),
        timeouts: Sequence[float] = (),
        *,
        cores: Sequence[int] = (),
        combinations: bool = False,
        answers: Path | None = None,
        order: str | None = None,
    ) -> None:
        if order is not None and order not in ALGORITHMS:
            raise InputError(f"unknown order {order!r}; the orders are {', '.join(ALGORITHMS)}")
        if not all(math.isfinite(timeout) and timeout > 0 for timeout in timeouts):
            raise InputError("a replay needs a time limit above 0 seconds")
        if combinations:
            criteria = [each for text in criteria or [order or "leximax"] for each in combine(text)]
        self._criteria = {text: criteria_of(text) for text in criteria}
        own = [Own(name) for name in algorithms or ["auto"] if name != "none"]
        self._solvers: list[Solver] = list(dict.fromkeys([*own, *map(external, solvers)]))
        if not self._solvers:
            raise InputError("--algorithm none needs a --solver")
        self._any_solver = not algorithms and not solvers
        self._names = [solver.name for solver in self._solvers]
        if twice := [name for name in self._names if self._names.count(name) > 1]:
            raise InputError(f"two solvers are named {twice[0]}")
        self._timeouts = list(dict.fromkeys(timeouts))
        self._cores = list(dict.fromkeys(cores))
        self._order = order
        self._problems = {problem.digest: problem for problem in find_problems(paths)}
        self._answered = answers is not None
        self.answers: Answers = read_answers(answers) if answers else {}

    def runs(self, memory_mb: int, verify: bool = False) -> list[Run]:
        """The runs, those of one problem together. An algorithm sits out the criteria that it is not for."""
        if not self._problems and not self._answered:
            raise InputError("name a folder of problems, or give --answers or --report")
        cases = self._cases()
        if not cases:
            raise InputError("the options leave no problem and criteria to run")
        texts = {text: None for _, text in cases}
        fitting = {solver: _fitting(solver, list(texts)) for solver in self._solvers}
        return [
            Run(problem, text, solver, timeout, memory_mb, cores, verify and isinstance(solver, Own))
            for (problem, text), solver, timeout, cores in product(
                cases, self._solvers, self._timeouts or [DEFAULT_TIMEOUT], self._cores or [1]
            )
            if text in fitting[solver]
        ]

    def recorded(self, results: Path) -> list[RunRecord]:
        """The records of a results file that match, with the solvers in the order given."""
        records = [
            record
            for record in read_records(results).values()
            if self._admits(record.digest, record.criteria)
            and (self._any_solver or record.solver in self._names)
            and (not self._timeouts or record.timeout in self._timeouts)
            and (not self._cores or record.cores in self._cores)
        ]
        if not records:
            raise InputError("no result matches the options", str(results))
        places = {name: place for place, name in enumerate(self._names)}
        return sorted(records, key=lambda record: places.get(record.solver, len(places)))

    def _cases(self) -> list[tuple[ProblemFile, str]]:
        cases = [(answer.problem, answer.criteria) for answer in self.answers.values()]
        if not self._answered:
            cases = list(product(self._problems.values(), self._criteria or [DEFAULT_CRITERIA]))
        admitted = [(problem, text) for problem, text in cases if self._admits(problem.digest, text)]
        return sorted(admitted, key=lambda case: case[0].path)

    def _admits(self, digest: str, text: str) -> bool:
        return (
            (not self._problems or digest in self._problems)
            and (not self._criteria or criteria_of(text) in self._criteria.values())
            and (not self._answered or (digest, text) in self.answers)
            and self._order in (None, criteria_of(text).order)
        )


def _fitting(solver: Solver, texts: list[str]) -> set[str]:
    """The criteria that a solver is run on. An algorithm that fits none is a mistake."""
    if not isinstance(solver, Own):
        return set(texts)
    objections = {}
    for text in texts:
        try:
            select(criteria_of(text).order, solver.name, len(criteria_of(text).costs))
        except MocoError as error:
            objections[text] = str(error)
    if len(objections) == len(texts):
        raise InputError("; ".join(dict.fromkeys(objections.values())))
    return set(texts) - objections.keys()
