"""A plan without versions: as a bare list, and as the few names that lead apt-get to it.

Say `app` needs `big | small`, and the plan takes `small`. apt would take `big`, so `small` is named. What apt
brings by itself is not, and so the names outlast a library's next soname.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from resolver.debian.answering.changes import AptChanges
from resolver.debian.machine.settings import in_sections
from resolver.debian.reading.record import Record
from resolver.debian.reading.relation import Relation
from resolver.debian.reading.version import version_key
from resolver.result import Plan

_NO_RECOMMENDS = "--no-install-recommends"


class Names(NamedTuple):
    """Arguments for `apt-get install`. A removal is `NAME-`."""

    options: Sequence[str]
    names: Sequence[str]
    suffice: bool | None
    """Whether they give just the plan, or `None` if only apt can tell."""
    shortfall: str = ""
    """If they do not, why."""


def include_list(plan: Plan) -> list[str]:
    """Every change. Only a version that apt would not pick is spelt out."""
    changes = AptChanges.of(plan)
    records = (package.record for package in changes.incoming)
    words = [each.name if each.candidate else f"{each.name}={each.version}" for each in records]
    return words + [f"{package.name}-" for package in changes.removed]


def few_names(plan: Plan, *, hopeful: bool = False) -> Names:
    """`hopeful` leaves out a choice that another package brings, though apt may come to that one too late."""
    changes = AptChanges.of(plan)
    walk = _Walk(changes)
    options = [_NO_RECOMMENDS] * (not walk.follows_recommends)
    options += ["--no-install-suggests"] * changes.universe.policy.settings.install_suggests
    names = walk.names(hopeful) + [f"{package.name}-" for package in changes.removed]
    if pinned := [word for word in include_list(plan) if "=" in word]:
        return Names(options, names, False, f"apt would not pick {', '.join(pinned)}")
    return Names(options, names, None)


def checked_names(plan: Plan) -> Names:
    """The few names, with any more that apt's own simulation shows to be needed."""
    from resolver.debian.machine.simulation import simulate

    changes, found = AptChanges.of(plan), few_names(plan, hopeful=True)
    planned = {f"{package.name}={package.record.version}" for package in changes.incoming}
    planned |= {f"{package.name}-" for package in changes.removed}
    while found.suffice is None:
        done, error = simulate(changes.universe.policy.settings.root, found.options, found.names)
        missing = sorted({word.partition("=")[0] for word in planned - done} - {*found.names})
        if done == planned and not error:
            found = found._replace(suffice=True)
        elif careful := [name for name in few_names(plan).names if name not in found.names]:
            found = found._replace(names=[*found.names, *careful])
        elif missing:
            found = found._replace(names=[*found.names, *missing])
        elif _NO_RECOMMENDS not in found.options:
            found = found._replace(options=[_NO_RECOMMENDS, *found.options])
        else:
            differences = ", ".join(sorted(done - planned or planned - done))
            cause = error or f"apt would {'add' if done - planned else 'leave out'} {differences}"
            found = found._replace(suffice=False, shortfall=cause)
    return found


class _Walk:
    """Follows relations as apt does. Where apt's choice may depend on its order of work, we name ours."""

    def __init__(self, changes: AptChanges) -> None:
        self._index, self._policy = changes.universe.index, changes.universe.policy
        self._after = {package.record for package in changes.after}
        self._incoming = dict.fromkeys(package.record for package in changes.incoming)
        self.follows_recommends = self._policy.settings.install_recommends and all(
            self._planned(record, clause) or not self._first_choices(record, clause)
            for record in self._incoming
            for clause in self._recommends(record)
        )

    def names(self, hopeful: bool) -> list[str]:
        named = dict.fromkeys(record for record in self._incoming if record.name in self._policy.install)
        brings: dict[Record, list[Record]] = {record: [] for record in self._incoming}
        choices = []
        for record in self._incoming:
            for clause in self._clauses(record):
                planned = self._planned(record, clause)
                if not planned or any(each.installed or each in named for each in planned):
                    continue
                if not self._after.issuperset(self._first_choices(record, clause)):
                    choices.append(planned)
                elif len(planned) == 1:
                    brings[record] += planned
        brought = {each for some in brings.values() for each in some}
        for planned in choices:
            if named.keys().isdisjoint(planned) and (not hopeful or brought.isdisjoint(planned)):
                named[planned[0]] = None
        reached: set[Record] = set()
        for start in (*named, *sorted(self._incoming, key=brought.__contains__)):
            waiting = [] if start in reached else [start]
            named |= dict.fromkeys(waiting)
            while waiting:
                if (record := waiting.pop()) not in reached:
                    reached.add(record)
                    waiting += brings[record]
        return [record.name for record in named]

    def _clauses(self, record: Record) -> list[list[Relation]]:
        settings = self._policy.settings
        wishes = self.follows_recommends or in_sections(record.section, settings.recommends_sections)
        needs = [*record.clauses("Pre-Depends"), *record.clauses("Depends")]
        return needs + self._recommends(record) if wishes else needs

    def _recommends(self, record: Record) -> list[list[Relation]]:
        """apt passes over what the installed version recommends too."""
        olds = (each for each in self._index.named(record.bare_name) if each.installed)
        known = {relation.name for old in olds for relation in old.relations("Recommends")}
        return [each for each in record.clauses("Recommends") if known.isdisjoint(one.name for one in each)]

    def _planned(self, record: Record, clause: list[Relation]) -> list[Record]:
        meeting = (each for relation in clause for each in self._meeting(record, relation))
        return list(dict.fromkeys(filter(self._after.__contains__, meeting)))

    def _first_choices(self, record: Record, clause: list[Relation]) -> list[Record]:
        """The first alternative that is offered: the package of that name, or else any of its providers."""
        for relation in clause:
            if offered := [each for each in self._meeting(record, relation) if each.candidate]:
                return [each for each in offered if each.bare_name == relation.name] or offered
        return []

    def _meeting(self, record: Record, relation: Relation) -> Iterator[Record]:
        real = [each for each in self._index.named(relation.name) if relation.allows(each.key)]
        providers = [
            each
            for each in self._index.providing(relation.name)
            for given in each.provides
            if given.name == relation.name
            and (not relation.op or (given.op and relation.allows(version_key(given.version))))
        ]
        wanted = relation.qualifier or record.architecture
        for each in (*real, *providers):
            if wanted in (each.architecture, "any") or each.multi_arch == "foreign":
                yield each
