"""Debian's relations as CUDF atoms, over the versions that a policy admits."""

from collections import defaultdict
from collections.abc import Iterable
from operator import attrgetter

from cudf_parser.model import Atom, Clause, Formula
from resolver.debian.archive.family import EVERY, Family, spelt
from resolver.debian.machine.settings import in_sections
from resolver.debian.reading.index import Index
from resolver.debian.reading.record import Record
from resolver.debian.reading.relation import parse_relation
from resolver.debian.rules.policy import Policy


class Translation:
    """Each name and each relation is translated when it is first asked for, and only once."""

    def __init__(self, index: Index, policy: Policy) -> None:
        self.index = index
        self.policy = policy
        self._families: dict[str, Family] = {}
        self._admitted: dict[str, list[Record]] = {}
        self._clauses: defaultdict[str, dict[str, Clause]] = defaultdict(dict)
        self._atoms: dict[tuple[str, str], Atom] = {}

    def formula(self, record: Record, *fields: str) -> Formula:
        """The clauses of fields such as Depends."""
        stanza, clauses = record.stanza, []
        known = self._clauses[record.architecture]
        for field in fields:
            # Most clauses recur, so each is looked up as it is written, and trimmed only if that fails.
            for text in stanza[field].split(",") if field in stanza else ():
                if clause := known.get(text) or known.setdefault(text, self._clause(record, field, text)):
                    clauses.append(clause)
        return tuple(clauses)

    def recommends(self, record: Record) -> Formula:
        """The Recommends, and the Suggests, that apt is set to install."""
        settings = self.policy.settings
        if "Recommends" not in record.stanza and not settings.install_suggests:
            return ()
        section = record.stanza.get("Section", "")
        recommends = settings.install_recommends or in_sections(section, settings.recommends_sections)
        return self.formula(record, *["Recommends"] * recommends, *["Suggests"] * settings.install_suggests)

    def _clause(self, record: Record, field: str, text: str) -> Clause:
        """Empty for blanks."""
        if "|" in text:
            return tuple([self.atom(record, field, each, record.architecture) for each in text.split("|")])
        return (self.atom(record, field, text, record.architecture),) if text.strip() else ()

    def atom(self, record: Record, field: str, text: str, scope: str) -> Atom:
        text = text.strip()
        atom = self._atoms.get((text, scope))
        if atom is None:
            try:
                relation = parse_relation(text)
            except ValueError as error:
                raise record.stanza.error(str(error), field) from None
            reach, qualifier = scope, relation.qualifier
            if qualifier == "any":
                reach = EVERY if scope == EVERY else "any"
            elif qualifier:
                reach = f"only-{self.index.native if qualifier == 'native' else qualifier}"
            elif scope not in (EVERY, self.index.native):
                qualifier = scope
            shown = relation if qualifier == relation.qualifier else relation._replace(qualifier=qualifier)
            atom = spelt(self.family(relation.name).atom(relation, reach), shown, (relation, reach))
            self._atoms[text, scope] = atom
        return atom

    def family(self, bare_name: str) -> Family:
        family = self._families.get(bare_name)
        if family is None:
            providers = self.index.providing(bare_name)
            providers = providers and [each for each in providers if each in self.admitted(each.bare_name)]
            family = self._families[bare_name] = Family(bare_name, self.admitted(bare_name), providers)
        return family

    def admitted(self, bare_name: str) -> list[Record]:
        """The records that pinning admits, oldest first.

        apt lists a version twice when two builds of it differ. The installed one counts, and the candidate.
        """
        admitted = self._admitted.get(bare_name)
        if admitted is None:
            admitted = list(filter(self.policy.admits, self.index.named(bare_name)))
            if len(admitted) == 2 and _are_installed_and_other(*admitted):  # most names of a release upgrade
                admitted.sort(key=attrgetter("name", "key"))
            elif len(admitted) > 1:
                _refuse_double_installation(admitted)
                admitted.sort(key=self._precedence)
                distinct = {(record.name, record.key): record for record in admitted}
                candidates = filter(self.policy.is_candidate, admitted)
                rebuilds = {each.name: each for each in candidates if distinct[each.name, each.key].installed}
                builds = {*distinct.values(), *rebuilds.values()}
                admitted = sorted(builds, key=lambda each: (each.name, each.key, not each.installed))
            self._admitted[bare_name] = admitted
        return admitted

    def _precedence(self, record: Record) -> tuple[bool, bool, str]:
        return record.installed, self.policy.is_candidate(record), record.stanza["APT-ID"]


def _are_installed_and_other(one: Record, other: Record) -> bool:
    return one.installed != other.installed and one.key != other.key


def _refuse_double_installation(records: Iterable[Record]) -> None:
    names: set[str] = set()
    for record in records:
        if record.installed:
            if record.name in names:
                raise record.stanza.error(f"{record.name} is installed twice", "Installed")
            names.add(record.name)
