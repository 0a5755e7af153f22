"""Finding facts that clash, as near to the request and as few as can be found quickly."""

from collections import Counter
from collections.abc import Set
from contextlib import suppress

from moco.interface import Budget, Expired
from resolver.explain.selectors import SelectorSolver
from resolver.explain.shrinking import shrink
from resolver.explain.statements import Group, Statement, Statements, by_fact

_DETOURS = 12  # links to bar in turn, in search of a shorter route
_WORTH_SHORTENING = range(5, 300)  # links


class RequestIsPossibleError(LookupError):
    """A class of its own, so that a `LookupError` from a provider is not mistaken for it."""


class FactSolver:
    """Some of the facts, in a solver that takes them nearest first and stops at the first clash."""

    def __init__(self, source: Statements, statements: Group, budget: Budget) -> None:
        facts = by_fact(statements)
        self.solver = SelectorSolver(source, facts, budget)
        self._facts = dict(zip(self.solver.selectors, facts, strict=True))
        self._used: set[int] | None = None
        self.links = {_link(fact[0]) for fact in facts}

    def clashes(self, avoiding: Set[tuple[str, str]] = frozenset()) -> bool:
        on = [
            selector
            for selector, fact in self._facts.items()
            if not avoiding or _link(fact[0]) not in avoiding
        ]
        self._used = None if self.solver.solve(on) else set(self.solver.oracle.core())
        return self._used is not None

    def overruns(self) -> bool:
        """A quicker test under caps, which may miss a clash."""
        self._used = self.solver.overrun(self.solver.selectors)
        return self._used is not None

    def core(self) -> list[Statement]:
        """The statements of the clash that was found last."""
        used = self._used or ()
        return [statement for selector, fact in self._facts.items() if selector in used for statement in fact]


def nearest_clash(source: Statements, budget: Budget) -> FactSolver:
    view = None
    for statements in source.widening():
        if any(map(_forbids, statements)):
            view = FactSolver(source, statements, budget)
            if view.overruns() if view.solver.capped else view.clashes():
                return view
    if view and view.solver.capped and view.clashes():
        return view
    raise RequestIsPossibleError("the request is possible, so it has no conflict")


def _forbids(statement: Statement) -> bool:
    """Whether it rules something out. Every clash has such a statement, or installing everything would do."""
    demand = statement.demand
    return bool(statement.cap or demand.forbids or demand.choices) or not all(demand.needs)


def shorten(source: Statements, view: FactSolver, best: list[Statement], budget: Budget) -> list[Statement]:
    """Look for a shorter conflict: among the requested names alone, or else by barring each link in turn."""
    tried: set[tuple[str, str]] = set()
    barred: set[tuple[str, str]] = set()

    def shorter() -> list[Statement]:
        other, minimal = shrink(source, view.core(), budget)
        return other if minimal and _length(other) < _length(best) else best

    asked = {atom.name for root in source.roots for atom in root.atoms}
    indirect = {link for link in view.links if link[0] and not asked.issuperset(filter(None, link))}
    with suppress(Expired):
        if not indirect.isdisjoint(map(_link, best)) and view.clashes(indirect):
            return shorter()
        while len(tried) < _DETOURS and _length(best)[0] in _WORTH_SHORTENING:
            links = Counter(_link(fact[0]) for fact in reversed(by_fact(best)) if fact[0].guard)
            link = next((link for link, _ in links.most_common() if link not in tried), None)
            if link is None:
                break
            tried.add(link)
            if view.clashes(barred | {link}):
                barred.add(link)
                best = shorter()
    return best


def _length(statements: Group) -> tuple[int, int]:
    """The links, each of which makes about one sentence, and then the facts."""
    return len({(each.kind, _link(each)) for each in statements}), len(by_fact(statements))


def _link(statement: Statement) -> tuple[str, str]:
    """The name that states a relation, and the first name in it."""
    owner = statement.guard.name if statement.guard else ""
    return owner, statement.atoms[0].name if statement.atoms else ""
