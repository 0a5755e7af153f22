"""A plan as the changes that apt would make."""

from typing import NamedTuple, cast

from resolver.debian.universe import DebianPackage, DebianUniverse
from resolver.result import Plan


class Changes(NamedTuple):
    """An upgrade is among `incoming` alone: `removed` are the packages whose name goes."""

    universe: DebianUniverse
    incoming: tuple[DebianPackage, ...]
    removed: tuple[DebianPackage, ...]
    after: frozenset[DebianPackage]

    @classmethod
    def of(cls, plan: Plan) -> "Changes":
        if not isinstance(plan.universe, DebianUniverse):
            raise TypeError("the plan is not for an apt scenario")
        staying = {package.name for package in plan.install}
        removed = tuple(plan.universe.before[each.name] for each in plan.remove if each.name not in staying)
        incoming = cast(tuple[DebianPackage, ...], plan.install)
        return cls(plan.universe, incoming, removed, cast(frozenset[DebianPackage], plan.installation))
