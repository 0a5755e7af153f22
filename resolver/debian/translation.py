"""Debian's relations as CUDF atoms, over the versions that a policy admits."""

from collections.abc import Iterable

from cudf_parser.model import Atom, Clause, Formula
from resolver.debian.family import EVERY, Family, spelt
from resolver.debian.index import Index
from resolver.debian.policy import Policy
from resolver.debian.record import Record
from resolver.debian.relation import parse_relation
from resolver.debian.settings import in_sections


class Translation:
    """Each name and each relation is translated when it is first asked for, and only once."""

    def __init__(self, index: Index, policy: Policy) -> None:
        self.index = index
        self.policy = policy
        self._families: dict[str, Family] = {}
        self._admitted: dict[str, list[Record]] = {}
        self._clauses: dict[str, dict[str, Clause]] = {}
        self._atoms: dict[tuple[str, str], Atom] = {}

    def formula(self, record: Record, *fields: str) -> Formula:
        """The clauses of fields such as Depends."""
        known = self._clauses.setdefault(record.architecture, {})
        return tuple(
            [
                known.get(text) or known.setdefault(text, self._clause(record, field, text))
                for field in fields
                if field in record.stanza
                for text in map(str.strip, record.stanza[field].split(","))
                if text
            ]
        )

    def wishes(self, record: Record) -> Formula:
        """The clauses beyond Depends that apt is set to install."""
        settings = self.policy.settings
        if "Recommends" not in record.stanza and not settings.install_suggests:
            return ()
        section = record.stanza.get("Section", "")
        recommends = settings.install_recommends or in_sections(section, settings.recommends_sections)
        return self.formula(record, *["Recommends"] * recommends, *["Suggests"] * settings.install_suggests)

    def _clause(self, record: Record, field: str, text: str) -> Clause:
        return tuple(
            [self.atom(record, field, each.strip(), record.architecture) for each in text.split("|")]
        )

    def atom(self, record: Record, field: str, text: str, scope: str) -> Atom:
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
            shown = str(
                relation if qualifier == relation.qualifier else relation._replace(qualifier=qualifier)
            )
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
            admitted = [record for record in self.index.named(bare_name) if self.policy.admits(record)]
            if len(admitted) > 1:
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


def _refuse_double_installation(records: Iterable[Record]) -> None:
    names: set[str] = set()
    for record in records:
        if record.installed:
            if record.name in names:
                raise record.stanza.error(f"{record.name} is installed twice", "Installed")
            names.add(record.name)
