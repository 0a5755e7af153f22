"""A typed request, joined with the project's own requirements."""

from collections.abc import Sequence
from typing import NamedTuple

from packaging.requirements import InvalidRequirement, Requirement
from packaging.utils import canonicalize_name

from resolver import InputError
from resolver.pypi.lock_plan import LockRequest
from resolver.pypi.model import Project, Stated
from resolver.pypi.provider import Need, needs_of
from resolver.pypi.target import Target

TYPED = "the command line"


class Asked(NamedTuple):
    """`banned` are the names that no plan may pin, and `lifted` those to upgrade."""

    project: Project
    banned: Sequence[str]
    lifted: Sequence[str]

    @property
    def needs(self) -> list[Need]:
        return _needs(self.project.requirements)

    @property
    def bounds(self) -> list[Need]:
        return [need for need in _needs(self.project.constraints) if "[" not in need[0]]

    @property
    def pinned(self) -> list[Need]:
        """What the user pins with `==`, which may be yanked."""
        return [
            (name, versions)
            for name, versions in (*self.needs, *self.bounds)
            if any(each.operator in ("==", "===") and "*" not in each.version for each in versions)
        ]

    @property
    def prereleases(self) -> frozenset[str] | None:
        """The projects of which the user names a pre-release. `None` is every project."""
        stated = (each.requirement for each in (*self.project.requirements, *self.project.constraints))
        named = frozenset(canonicalize_name(each.name) for each in stated if each.specifier.prereleases)
        return None if self.project.prereleases else named


def ask(project: Project, typed: LockRequest, target: Target) -> Asked:
    """Raises `InputError` for an item that is misspelt, or cannot be honoured."""
    added, dropped, lifted = (
        [_read(text, target) for text in texts]
        for texts in (typed.install, typed.remove, typed.upgrade or ())
    )
    for each in dropped:
        if each.specifier or each.extras:
            raise InputError(f"only a name can be removed, not {str(each)!r}")
    for each in lifted:
        if each.extras:
            raise InputError(f"an upgrade takes no extras: to add them, install {str(each)!r}")
    gone = set(map(_name, dropped))
    kept = [each for each in project.requirements if _name(each.requirement) not in gone]
    changed = project._replace(
        requirements=[*kept, *(Stated(each, TYPED) for each in added)],
        constraints=[*project.constraints, *(Stated(each, TYPED) for each in lifted if each.specifier)],
    )
    banned = gone.difference(_name(each.requirement) for each in project.requirements)
    return Asked(changed, sorted(banned), list(map(_name, lifted)))


def _read(text: str, target: Target) -> Requirement:
    try:
        requirement = Requirement(text)
    except InvalidRequirement:
        raise InputError(
            f"{text!r} is no requirement: write it as foo, foo==2.1 or 'foo[extra]>=1,<2'"
        ) from None
    if requirement.url:
        raise InputError(
            f"{requirement.name} is asked for from a URL, but only an index's releases are pinned"
        )
    try:
        applies = target.meets(requirement.marker)
    except (ValueError, KeyError):
        applies = False
    if not applies:
        raise InputError(f"the marker of {text!r} does not hold for Python {target.python} on this platform")
    return requirement


def _name(requirement: Requirement) -> str:
    return canonicalize_name(requirement.name)


def _needs(stated: Sequence[Stated]) -> list[Need]:
    return [need for each in stated for need in needs_of(each.requirement)]
