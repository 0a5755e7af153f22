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
from resolver.debian.reading.record import Record
from resolver.debian.reading.relation import Relation
from resolver.debian.reading.version import version_key

EVERY = "every"
"""The scope of a conflict. The others are `any`, an architecture that depends, and `only-ARCHITECTURE`."""

# A named tuple's own constructor is written in Python, and a release upgrade makes some 100,000.
_new = tuple.__new__


class SpeltAtom(Atom):
    """An atom that remembers its Debian spelling, and the relation and scope that it stands for, if any."""

    text: str | Relation
    meaning: tuple[Relation, str] | None


def spelt(atom: Atom, text: str | Relation, meaning: tuple[Relation, str] | None = None) -> Atom:
    result = _new(SpeltAtom, atom)
    result.text = text
    result.meaning = meaning
    return result


class Member(NamedTuple):
    """A package that answers to the name, at a version's sort key or at none."""

    record: Record
    key: str | None
    qualifier: str
    real: bool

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
        members: list[Member] = []
        self.members = members
        keys, kinds = set(), set()
        for record in real:
            members.append(_new(Member, (record, record.key, "", True)))
            keys.add(record.key)
            kinds.add((record.name, record.multi_arch))
        self.rebuilt = len(keys) < len(real) > len({(record.name, record.key) for record in real})
        """Whether the archive has another build of an installed version. One number cannot serve both."""
        for record in providers:
            for provided_name, qualifier, op, version in record.provides:
                if provided_name == name:
                    key = version_key(version) if op else None
                    members.append(_new(Member, (record, key, qualifier, False)))
                    if key is not None:
                        keys.add(key)
        self._scale = sorted(keys)
        self._features: dict[tuple[str | None, ...], list[Atom]] = {}
        self._stand_ins: dict[str, str | None] = {}
        self.uniform = len(kinds) == 1 and len(real) == len(members) and not self.rebuilt
        """The usual case: versions of one package, which all serve the same scopes."""

    def version(self, record: Record) -> int:
        number = self.number(record.key)
        return 2 * number - record.installed if self.rebuilt else number

    def number(self, key: str) -> int:
        return bisect_left(self._scale, key) + 1

    def atom(self, relation: Relation, scope: str) -> Atom:
        _, _, op, version = relation
        name = self._real_name(scope) or self._feature(scope, bool(op))
        if not op:
            return _new(Atom, (name, "", 0))
        key = version_key(version)
        first, after = bisect_left(self._scale, key) + 1, bisect_right(self._scale, key) + 1
        if op == "=":
            return _new(Atom, (name, "=", first if first < after else len(self._scale) + 1))
        return _new(Atom, (name, ">=" if op[0] == ">" else "<", first if op in (">=", "<<") else after))

    def features(self, member: Member, architectures: Sequence[str]) -> list[Atom]:
        """What a member provides: a feature for each scope that it serves and that no real name covers."""
        if self.uniform:
            return []
        record = member.record
        kind = member.key, member.qualifier, record.architecture, record.multi_arch
        if kind not in self._features:
            features = []
            for scope in (EVERY, "any", f"only-{member.qualifier or record.architecture}", *architectures):
                if member.serves(scope) and self._real_name(scope) is None:
                    features.append(_new(Atom, (self._feature(scope, False), "", 0)))
                    if member.key is not None:
                        features.append(
                            _new(Atom, (self._feature(scope, True), "=", self.number(member.key)))
                        )
            self._features[kind] = features
        return self._features[kind]

    def _feature(self, scope: str, versioned: bool) -> str:
        return f"{self.name}@{scope}@v" if versioned else f"{self.name}@{scope}"

    def _real_name(self, scope: str) -> str | None:
        """The name whose packages are exactly the members that serve a scope, if there is one."""
        if scope in self._stand_ins:
            return self._stand_ins[scope]
        name = None
        if self.uniform:
            name = self.real[0].name if self.members[0].serves(scope) else None
        elif self.real and not self.rebuilt and (serving := [m for m in self.members if m.serves(scope)]):
            first = serving[0].record.name
            name = (
                first if serving == [m for m in self.members if m.real and m.record.name == first] else None
            )
        self._stand_ins[scope] = name
        return name
