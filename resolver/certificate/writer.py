"""A proof as a certificate's lines, with the lemmas that let unit propagation confirm each step."""

from collections.abc import Sequence

from pysat.solvers import Glucose3

from moco.interface import Budget, Defect
from resolver.certificate.checker import Proof
from resolver.certificate.prover import Branch, Harden, Outline
from resolver.certificate.sums import RecordedSum

_CONFLICTS_PER_CHECK = 1000
"""The search for lemmas looks at the budget after so many conflicts."""


class Writer:
    """The checker's `proof` takes each line as it is written. The solver knows only the checker's clauses."""

    def __init__(self, proof: Proof, outline: Outline, budget: Budget) -> None:
        self._proof, self._formula, self._outline, self._budget = proof, proof.formula, outline, budget
        self._solver, self._loaded = Glucose3(with_proof=True), 0
        self._lines: list[str] = []
        self._numbers: dict[RecordedSum, int] = {}
        self._counters: dict[tuple[int, ...], str] = {}

    def lines(self) -> list[str]:
        with self._solver:
            for step in self._outline.steps:
                if isinstance(step, RecordedSum):
                    self._sum(step)
                elif isinstance(step, Harden):
                    self._write("harden", self._numbers[step.source])
                elif isinstance(step, Branch):
                    self._write("branch", self._formula.spell(step.literal))
                else:
                    if step == "contradiction":
                        self._lemmas(self._proof.path)
                    self._write(step)
        self._write("end")
        return self._lines

    def _write(self, *words: str | int) -> None:
        self._budget.check()
        self._proof.take(*map(str, words))
        self._lines.append(" ".join(map(str, words)))

    def _sum(self, total: RecordedSum) -> None:
        self._numbers[total] = len(self._numbers) + 1
        self._write("sum", *total.factors)
        for multiple, part in total.parts:
            self._write("add", multiple, self._numbers[part])
        for amount, members in total.cores:
            words = list(map(self._word, members))
            self._lemmas([*self._proof.path, *(-self._formula.read(word) for word in words)])
            if len(members) > 1:
                words.append(self._counters.setdefault(members, f"#{len(self._counters) + 1}"))
            self._write("core", amount, *words)

    def _lemmas(self, literals: Sequence[int]) -> None:
        """Write what unit propagation lacks to refute the literals."""
        solver, clauses = self._solver, self._formula.clauses
        solver.append_formula(clauses[self._loaded :])
        self._loaded = len(clauses)
        if not solver.propagate(literals)[0]:
            return
        self._take_trace()  # So far it has only shortened clauses, as unit propagation will.
        solver.conf_budget(_CONFLICTS_PER_CHECK)
        while (has_model := solver.solve_limited(literals, expect_interrupt=True)) is None:
            self._budget.check()
            solver.conf_budget(_CONFLICTS_PER_CHECK)
        if has_model:
            raise Defect("a core does not follow from the checker's clauses")
        for line in self._take_trace():
            # Glucose ends with the empty clause even if only the assumptions have failed.
            if not line.startswith("d") and (lemma := line.split()[:-1]):
                self._write("lemma", *(self._formula.spell(int(each)) for each in lemma))

    def _take_trace(self) -> list[str]:
        lines: list[str] = self._solver.get_proof()
        self._solver.prfile.seek(0)
        self._solver.prfile.truncate()
        return lines

    def _word(self, literal: int) -> str:
        if literal not in self._outline.outputs:
            return self._formula.spell(literal)
        core, count = self._outline.outputs[literal]
        return f"{self._counters[core]}>={count}"
