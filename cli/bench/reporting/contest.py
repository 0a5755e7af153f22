"""The runs of one order, arranged for comparison, and the figures that compare them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cli.bench.answers import Answers, refutation
from cli.bench.records import REFUTED, RunRecord, Verdict
from resolver.explain.wording.phrases import counted

Case = tuple[str, str]
"""A problem's digest and the criteria."""

_NOT_RUN = (Verdict.INCOMPARABLE, Verdict.REFUSED)


class Score(NamedTuple):
    """A solver's points under the rules of MISC 2011, and the time that breaks ties. Less is better."""

    points: int
    seconds: float


class Contest:
    """Records of one order by entrant and case. An entrant is a solver with a time limit and cores."""

    def __init__(self, records: Sequence[RunRecord], answers: Answers | None = None) -> None:
        self.answers = answers or {}
        self.order = records[0].order
        self.records = records
        self._possible = {record.digest for record in records if record.plans}  # whatever the criteria
        self.limits = sorted({record.timeout for record in records})
        self.cores = sorted({record.cores for record in records})
        self.entrants: dict[str, dict[Case, RunRecord]] = {}
        self.cases: dict[Case, dict[str, RunRecord]] = {}
        for record in records:
            if record.status not in _NOT_RUN:
                case, entrant = (record.digest, record.criteria), self.entrant(record)
                self.entrants.setdefault(entrant, {})[case] = record
                self.cases.setdefault(case, {})[entrant] = record

    def entrant(self, record: RunRecord) -> str:
        limits = [f"{record.timeout:g} s"] if len(self.limits) > 1 else []
        limits += [counted(record.cores, "core")] if len(self.cores) > 1 else []
        return f"{record.solver} ({', '.join(limits)})" if limits else record.solver

    def shared(self, *entrants: str) -> list[dict[str, RunRecord]]:
        """The cases that all of some entrants ran; by default, of every entrant."""
        wanted = set(entrants or self.entrants)
        return [runs for runs in self.cases.values() if wanted <= runs.keys()]

    def refutation(self, record: RunRecord) -> str:
        """Which claim of a run a certificate, or the checked plans of the same case, show to be false."""
        if record.certificate == REFUTED:
            return REFUTED
        if record.status == Verdict.UNSATISFIABLE and not self.solved(record):
            return "false claim of impossibility"
        rivals = self.cases.get((record.digest, record.criteria), {}).values()
        return refutation(record, tuple(plan.values for rival in rivals for plan in rival.plans))

    def solved(self, record: RunRecord) -> bool:
        """Whether a run has a plan, or says that there is none and no plan or known answer refutes it."""
        if record.status != Verdict.UNSATISFIABLE:
            return bool(record.plans)
        known = self.answers.get((record.digest, record.criteria))
        return record.digest not in self._possible and not (known and known.values)

    def proven(self, record: RunRecord) -> bool:
        """Whether a run claims a proof that no plan or known answer refutes."""
        known = self.answers.get((record.digest, record.criteria))
        refuted = self.refutation(record) or (known and refutation(record, known.values))
        return record.proven and self.solved(record) and not refuted

    def finished(self, record: RunRecord) -> bool:
        """Whether the solver solved the case by itself, so that its time is more than the limit's echo."""
        # Only our own runs have a history, and they leave a little before the limit rather than at it.
        early = not record.history and record.seconds < record.timeout
        return self.solved(record) and (record.proven or early)

    def holds_best(self, record: RunRecord) -> bool:
        """Whether a run has a plan, and no run of the same case has a better one."""
        rivals = self.cases[record.digest, record.criteria].values()
        return bool(record.plans) and not any(_better(rival, record) for rival in rivals)

    def wins(self, one: str, other: str) -> int:
        """On how many cases `one` has the better plan. Any plan is better than none."""
        return sum(_better(runs[one], runs[other]) for runs in self.shared(one, other))

    def victory(self, one: str, other: str) -> float | None:
        """Wins less losses as a percentage of the cases that both ran, if there are any."""
        played = len(self.shared(one, other))
        return 100 * (self.wins(one, other) - self.wins(other, one)) / played if played else None

    def ranking(self) -> dict[str, Score]:
        """Best first, over the cases that all ran."""
        scores = {}
        for entrant in self.entrants:
            each = [self._score(runs[entrant], list(runs.values())) for runs in self.shared()]
            scores[entrant] = Score(sum(one.points for one in each), math.fsum(one.seconds for one in each))
        return dict(sorted(scores.items(), key=lambda item: item[1]))

    def _score(self, record: RunRecord, rivals: Sequence[RunRecord]) -> Score:
        if self.solved(record):
            return Score(1 + sum(_better(rival, record) for rival in rivals), record.seconds)
        return Score((3 if record.status == Verdict.INVALID else 2) * len(rivals), record.timeout)


def contests(records: Iterable[RunRecord], answers: Answers | None = None) -> Iterator[Contest]:
    """One contest for each order that has records."""
    by_order: dict[str, list[RunRecord]] = {}
    for record in records:
        by_order.setdefault(record.order, []).append(record)
    return (Contest(by_order[order], answers) for order in sorted(by_order))


def _better(one: RunRecord, other: RunRecord) -> bool:
    return one.rank is not None and (other.rank is None or one.rank < other.rank)
