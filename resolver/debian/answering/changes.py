"""A plan as the changes that apt would make."""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

from resolver.debian.rules.succession import successors
from resolver.debian.rules.universe import DebianPackage, DebianUniverse
from resolver.result import Plan
from resolver.universes.arguments import check_options


@dataclass(frozen=True)
class AptChanges:
    """An upgrade is among `incoming` alone: `removed` are the packages whose name goes."""

    universe: DebianUniverse
    incoming: tuple[DebianPackage, ...]
    removed: tuple[DebianPackage, ...]
    after: frozenset[DebianPackage]

    @classmethod
    def of(cls, plan: Plan) -> "AptChanges":
        check_options(plan=plan)
        if not isinstance(plan.universe, DebianUniverse):
            raise TypeError("the plan is not for an apt scenario")
        staying = {package.name for package in plan.install}
        removed = tuple(plan.universe.before[each.name] for each in plan.remove if each.name not in staying)
        incoming = cast(tuple[DebianPackage, ...], plan.install)
        return cls(plan.universe, incoming, removed, cast(frozenset[DebianPackage], plan.installation))

    @cached_property
    def upgraded(self) -> list[DebianPackage]:
        """The incoming versions that replace a lower one."""
        before = self.universe.before
        return [each for each in self.incoming if each.version > before.get(each.name, each).version]

    @cached_property
    def leaders(self) -> dict[DebianPackage, list[DebianPackage]]:
        """The incoming versions that the request leads to, each with those that call for it."""
        from resolver.debian.rules.scope import Leads

        outcome = {package.name: package for package in self.after}
        return Leads(self.universe, outcome.get).leaders(self.after.__contains__)

    def successor(self, package: DebianPackage) -> DebianPackage | None:
        """The package that carries a removed one on under a new name, if the plan has one."""
        return next((heir for heir in successors(package) if heir in self.after), None)
