"""From statements that cannot hold together to a minimal such set, by deletion."""

from collections.abc import Sequence
from itertools import chain

from moco.interface import Budget, Expired
from resolver.explain.model_rotation import ModelRotation
from resolver.explain.selectors import SelectorSolver
from resolver.explain.statements import Group, Statement, Statements, by_fact


def shrink(source: Statements, core: Group, budget: Budget) -> tuple[list[Statement], bool]:
    """The statements left of a core, and whether none is spare. Later facts are tried for deletion first.

    Whole facts go first, so that versions which can share one reason do. Single versions go next.
    """
    facts, minimal = _delete(source, by_fact(core), (), budget)
    if minimal and any(len(fact) > 1 for fact in facts):
        versions = [[statement] for fact in facts if len(fact) > 1 for statement in fact]
        facts, minimal = _delete(source, versions, [fact for fact in facts if len(fact) == 1], budget)
    left = {statement for group in facts for statement in group}
    return [statement for statement in core if statement in left], minimal


def _delete(
    source: Statements, doubtful: Sequence[Group], certain: Sequence[Group], budget: Budget
) -> tuple[list[Group], bool]:
    groups = [*doubtful, *certain]
    alive = set(range(len(groups)))
    untried = dict.fromkeys(range(len(doubtful)))
    try:
        solver = SelectorSolver(source, doubtful, budget, [each for group in certain for each in group])
        oracle, selectors = solver.oracle, solver.selectors
        rotation = None if solver.capped else ModelRotation(groups, alive, budget)
        # The stride doubles while deletions succeed, so a long run of spare groups takes few calls.
        stride = 1
        while untried:
            order = list(untried)
            kept, candidates = order[:-stride], order[-stride:]
            if not solver.solve([selectors[index] for index in kept]):
                used = set(oracle.core())
                for index in [*candidates, *(index for index in kept if selectors[index] not in used)]:
                    del untried[index]
                    alive.remove(index)
                    oracle.add([-selectors[index]])
                stride *= 2
            elif len(candidates) > 1:
                stride = max(1, len(candidates) // 4)
            else:
                rotated = rotation.necessary(candidates[0], solver.installation()) if rotation else ()
                for index in chain(candidates, rotated):
                    if index in untried:
                        del untried[index]
                        oracle.add([selectors[index]])
        minimal = True
    except Expired:
        minimal = False
    return [group for index, group in enumerate(groups) if index in alive], minimal
