"""What the user has asked of each project, in their files and on the command line."""

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver.pypi.answers.spelling import place, spell
from resolver.pypi.asking import TYPED
from resolver.pypi.lock_plan import LockPlan
from resolver.pypi.model import Stated

SUPPOSED = "the question"
"""The source of a requirement that `why_not` adds."""


def asks_for(stated: Stated) -> str:
    who = {TYPED: "you ask", SUPPOSED: "you would ask"}.get(stated.source, f"{place(stated)} asks")
    return f"{who} for {spell(stated.requirement)}"


def allows_only(stated: Stated) -> str:
    who = "you allow" if stated.source == TYPED else f"{place(stated)} allows"
    return f"{who} only {spell(stated.requirement)}"


def sentence(text: str) -> str:
    """A file's or a project's name keeps its case."""
    return f"{text[0].upper()}{text[1:]}." if text.startswith("you ") else f"{text}."


class Asked:
    def __init__(self, plan: LockPlan) -> None:
        typed = plan.typed
        self.locked: dict[str, Version] = dict(plan.lock.pins) if plan.lock else {}
        self.requirements, self.constraints = plan.project.requirements, plan.project.constraints
        named = {_name(Requirement(text)) for text in typed.upgrade or ()}
        self.upgraded = set() if typed.security else named
        self.upgrades_all = typed.upgrade is not None and not named and not typed.security
        self.removed = {_name(Requirement(text)) for text in typed.remove}
        self.fixing = named if typed.security else set()
        caps = (getattr(key, "name", key) for key in plan.result.options.get("at_most", ()))
        self._counts = "advisories" in (*plan.result.measures, *caps)

    def wants_fixes(self, name: str) -> bool:
        """Whether the criteria or a cap count the advisories of a project."""
        return self._counts and (not self.fixing or name in self.fixing)

    def requiring(self, name: str) -> list[Stated]:
        return [each for each in self.requirements if _name(each.requirement) == name]

    def limiting(self, name: str) -> list[tuple[Stated, str]]:
        """The requirements and the constraints on a project, each with its words."""
        limits = [(each, allows_only(each)) for each in self.constraints if _name(each.requirement) == name]
        return [*((each, asks_for(each)) for each in self.requiring(name)), *limits]


def _name(requirement: Requirement) -> str:
    return canonicalize_name(requirement.name)
