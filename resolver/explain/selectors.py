"""A SAT solver in which each group of statements holds only while its selector literal is assumed."""

from collections.abc import Sequence
from itertools import chain, compress

from cudf_parser import Package
from moco.interface import Budget, Counter, Oracle, Sum
from resolver.encoding.cone import group_by_name
from resolver.encoding.encoder import Encoding
from resolver.explain.statements import Group, Statement, Statements

_STATEMENTS_PER_CHECK = 1024


class SelectorSolver:
    """`selectors[i]` is a literal that enforces `groups[i]`. The `fixed` statements always hold.

    Only packages that a statement can call for get a variable, since installing another never helps.
    """

    def __init__(
        self, source: Statements, groups: Sequence[Group], budget: Budget, fixed: Group = ()
    ) -> None:
        statements = list(chain(*groups, fixed))
        distinct = {id(statement.demand): statement.demand for statement in statements}.values()
        packages = {package for demand in distinct for need in demand.needs for package in need}
        self.capped = any(statement.cap for statement in statements)
        if self.capped:
            packages.update(source.capped)
        self._encoding = encoding = Encoding(source.scene, group_by_name(packages), budget)
        self._triggers: dict[int, int] = {}
        self._caps: list[tuple[int, Sum, int]] = []
        self._budget = budget
        self._added = 0
        self._counted = False
        self.selectors = [encoding.fresh() for _ in groups]
        always = encoding.fresh()
        for selector, group in (*zip(self.selectors, groups, strict=True), (always, fixed)):
            for statement in group:
                self._add(selector, statement)

        self.oracle = Oracle(encoding.variables, budget)
        self.oracle.add([always])
        self.oracle.add_all(encoding.clauses)
        for literals in encoding.at_most_one:
            self.oracle.add_at_most_one(literals)
        if self.capped:
            self.oracle.prefer(encoding.literals(source.scene.universe.installed))

    def solve(self, on: Sequence[int], conflicts: int | None = None) -> bool | None:
        """Whether the groups of these selectors hold together; `None` if undecided after `conflicts`."""
        self.count_caps()
        return self.oracle.attempt(on, conflicts)

    def count_caps(self) -> None:
        """Give the caps' selectors their effect. Counters are large, so this waits until needed."""
        if not self._counted:
            self._counted = True
            for selector, total, limit in self._caps:
                self.oracle.add([-selector, Counter(self.oracle, total).at_most(limit)])

    def overrun(self, on: Sequence[int]) -> set[int] | None:
        """Selectors under which disjoint cores already add up to more than a cap. This needs no counter."""
        for selector, total, limit in self._caps:
            used, lower, weights = {selector}, total.offset, dict(total.weights)
            while lower <= limit and not self.oracle.solve([*on, *(-penalty for penalty in weights)]):
                core = self.oracle.core()
                paid = [-literal for literal in core if -literal in weights]
                if not paid:
                    return set(core)
                used.update(core)
                least = min(weights[penalty] for penalty in paid)
                lower += least
                for penalty in paid:
                    weights[penalty] -= least
                    if not weights[penalty]:
                        del weights[penalty]
            if lower > limit:
                return used
        return None

    def installation(self) -> set[Package]:
        """After a satisfiable call: the packages of the model."""
        return set(compress(self._encoding.packages, self.oracle.assignment()[1:]))

    def _add(self, selector: int, statement: Statement) -> None:
        encoding = self._encoding
        self._added += 1
        if not self._added % _STATEMENTS_PER_CHECK:
            self._budget.check()
        if statement.cap:
            measure, limit = statement.cap
            self._caps.append((selector, Sum.of(encoding.objective(((1, measure),))), limit))
        elif statement.guard is None:
            encoding.clauses.append((-selector, self._trigger(statement)))
        elif guard := encoding.variable.get(statement.guard):
            encoding.clauses.append((-selector, -guard, self._trigger(statement)))

    def _trigger(self, statement: Statement) -> int:
        """A literal that enforces the statement's demand, which many statements share."""
        trigger = self._triggers.get(id(statement.demand))
        if trigger is None:
            trigger = self._triggers[id(statement.demand)] = self._encoding.fresh()
            clauses = self._encoding.demand(statement.demand)
            self._encoding.clauses += [(-trigger, *clause) for clause in clauses]
        return trigger
