"""The least that must be given up for a plan to exist."""

from moco import Problem
from moco.interface import Budget, Expired, Oll, Search, Sum
from resolver.explain.facts import Fact
from resolver.explain.selectors import SelectorSolver
from resolver.explain.statements import Group, Statements, as_fact, by_fact

_ALTERNATIVES = 8
_ALTERNATIVE_CONFLICTS = 200


def find_remedies(
    source: Statements, conflict: Group, budget: Budget, supposed: int
) -> tuple[tuple[Fact, ...], ...]:
    """Single roots whose dropping suffices; if there is none, one smallest set of them.

    The first `supposed` roots stay, and then there may be no remedy.
    """
    roots = by_fact(source.roots[supposed:])
    if not roots:
        return ()
    if len(source.roots) == 1:  # with nothing demanded, installing nothing is a plan
        return ((as_fact(roots[0]),),)
    fixed = source.roots[:supposed] + source.everything()[len(source.roots) :]
    solver = SelectorSolver(source, roots, budget, fixed)
    oracle, selectors = solver.oracle, solver.selectors

    # A root that is enough by itself belongs to every conflict, and so to this one.
    blamed = {statement.key for statement in conflict if statement.guard is None}
    suspects = [index for index, root in enumerate(roots) if root[0].key in blamed]
    caps = [index for index, root in enumerate(roots) if root[0].cap]
    singles: list[int] = []
    try:
        # Caps go first: whether another root makes enough room under a cap can be too hard to decide.
        for index in sorted(suspects, key=lambda index: index not in caps):
            effort = _ALTERNATIVE_CONFLICTS if singles and solver.capped else None
            # Without its only cap the problem needs no counter, so this remedy comes at once.
            solve = oracle.attempt if caps == [index] else solver.solve
            if len(singles) < _ALTERNATIVES and solve(selectors[:index] + selectors[index + 1 :], effort):
                singles.append(index)
    except Expired:
        if not singles:
            raise
    if singles:
        return tuple((as_fact(roots[index]),) for index in sorted(singles))

    solver.count_caps()
    search = Search(Problem(oracle.variables, (), ()), (), False, budget)
    best = Oll(search, oracle, Sum((1, -selector) for selector in selectors)).minimise()
    if best is None:
        return ()
    dropped = (root for root, selector in zip(roots, selectors, strict=True) if not best.assignment[selector])
    return (tuple(map(as_fact, dropped)),)
