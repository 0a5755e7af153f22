"""Releases that the request rules out at a glance, such as all builds for another Python than the pinned one.

One dependency shows that. The others need no clauses, and the names that they mention need not be listed.
"""

from collections.abc import Iterable, Sequence

from cudf_parser import Package
from cudf_parser.model import Clause
from resolver.encoding.names import Span, spans_of
from resolver.encoding.variables import PackageVariables


class Pins:
    """For a lazy universe, which has one version of a name at a time."""

    def __init__(self, variables: PackageVariables) -> None:
        self._variables = variables
        self._allowed: dict[str, tuple[Span, ...]] = {}
        self._fails: dict[Clause, bool] = {}

    def add(self, needs: Iterable[Sequence[Package]]) -> None:
        """Note that every plan has one package of each need."""
        for need in needs:
            if len(spans := spans_of(self._variables.scene.universe, need)) == 1:
                self._allowed.update(spans)

    def depends(self, package: Package) -> Sequence[Clause]:
        """Its dependencies, or just one that no plan can meet."""
        allowed, fails = self._allowed, self._fails
        if not allowed:
            return package.depends
        for clause in package.depends:
            if len(clause) == 1 and clause[0].name in allowed:
                if clause not in fails:
                    fails[clause] = not self._can_meet(clause)
                if fails[clause]:
                    return (clause,)
        return package.depends

    def _can_meet(self, clause: Clause) -> bool:
        return any(
            name not in self._allowed
            or any(low <= last and first <= high for low, high in own for first, last in self._allowed[name])
            for name, own in self._variables.spans(clause)
        )
