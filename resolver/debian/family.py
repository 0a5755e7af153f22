"""Everything that answers to one Debian name, and the CUDF atom that means a relation on that name.

The family's versions, real and provided and of every architecture, are numbered from 1 in dpkg's order. A
relation becomes an atom on a real name when exactly that name's packages can meet it. Otherwise it becomes an
atom on a feature, `name@scope`, that exactly the right packages provide. Versioned relations use features of
their own, `name@scope@v`, since an unversioned Provides never meets them.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cudf_parser import Atom
from resolver.debian.record import Record
from resolver.debian.relation import Relation
from resolver.debian.version import version_key

EVERY = "every"
"""The scope of a conflict. The others are `any`, an architecture that depends, and `only-ARCHITECTURE`."""


class SpeltAtom(Atom):
    """An atom that remembers its Debian spelling, and the relation and scope that it stands for, if any."""

    text: str
    meaning: tuple[Relation, str] | None


def spelt(atom: Atom, text: str, meaning: tuple[Relation, str] | None = None) -> Atom:
    result = SpeltAtom(*atom)
    result.text = text
    result.meaning = meaning
    return result


class Member(NamedTuple):
    """A package that answers to the name, at a version's sort key or at none."""

    record: Record
    key: str | None
    qualifier: str = ""
    real: bool = False

    def serves(self, scope: str) -> bool:
        record = self.record
        if scope == EVERY:
            return True
        if scope == "any":
            return self.qualifier == "any" or (record.multi_arch == "allowed" and not self.qualifier)
        if scope.removeprefix("only-") == (self.qualifier or record.architecture):
            return True
        return record.multi_arch == "foreign" and not self.qualifier and not scope.startswith("only-")


class Family:
    def __init__(self, name: str, real: Sequence[Record], providers: Iterable[Record]) -> None:
        self.name = name
        self.real = real
        self.members = [Member(record, record.key, real=True) for record in real]
        for record in providers:
            self.members += [
                Member(record, version_key(provided.version) if provided.op else None, provided.qualifier)
                for provided in record.provides
                if provided.name == name
            ]
        self._scale = sorted({member.key for member in self.members if member.key is not None})
        self._stand_ins: dict[str, str | None] = {}
        self.rebuilt = len(real) > 1 and len({(record.name, record.key) for record in real}) < len(real)
        """Whether the archive has another build of an installed version. One number cannot serve both."""
        kinds = {(record.name, record.multi_arch) for record in real}
        self.uniform = len(kinds) == 1 and len(real) == len(self.members) and not self.rebuilt
        """The usual case: versions of one package, which all serve the same scopes."""

    def version(self, record: Record) -> int:
        number = self.number(record.key)
        return 2 * number - record.installed if self.rebuilt else number

    def number(self, key: str) -> int:
        return bisect_left(self._scale, key) + 1

    def atom(self, relation: Relation, scope: str) -> Atom:
        name = self._real_name(scope) or self._feature(scope, bool(relation.op))
        if not relation.op:
            return Atom(name)
        key = version_key(relation.version)
        first, after = self.number(key), bisect_right(self._scale, key) + 1
        if relation.op == "=":
            return Atom(name, "=", first if first < after else len(self._scale) + 1)
        bound = first if relation.op in (">=", "<<") else after
        return Atom(name, ">=" if relation.op in (">=", ">>") else "<", bound)

    def features(self, member: Member, architectures: Sequence[str]) -> list[Atom]:
        """What a member provides: a feature for each scope that it serves and that no real name covers."""
        if self.uniform:
            return []
        own = f"only-{member.qualifier or member.record.architecture}"
        features = []
        for scope in (EVERY, "any", own, *architectures):
            if self._real_name(scope) is None and member.serves(scope):
                features.append(Atom(self._feature(scope, False)))
                if member.key is not None:
                    features.append(Atom(self._feature(scope, True), "=", self.number(member.key)))
        return features

    def _feature(self, scope: str, versioned: bool) -> str:
        return f"{self.name}@{scope}@v" if versioned else f"{self.name}@{scope}"

    def _real_name(self, scope: str) -> str | None:
        """The name whose packages are exactly the members that serve a scope, if there is one."""
        if self.uniform:
            return self.real[0].name if self.members[0].serves(scope) else None
        if scope not in self._stand_ins:
            serving = [member for member in self.members if member.serves(scope)]
            name = serving[0].record.name if serving else None
            whole = [member for member in self.members if member.real and member.record.name == name]
            self._stand_ins[scope] = name if serving == whole and not self.rebuilt else None
        return self._stand_ins[scope]
