"""What a package stanza says, in Debian's terms."""

import re
from functools import lru_cache
from typing import NamedTuple

from resolver.debian.reading.relation import Relation, parse_provides, parse_relation
from resolver.debian.reading.stanza import Stanza
from resolver.debian.reading.version import version_key

_VERSION = re.compile(r"\S{1,1000}")
# apt names the package that it makes up for `build-dep DIR` after the path, blanks and all.
_NAME = re.compile(r"\S+|builddeps:.+")
_is_architecture = lru_cache(re.compile(r"(?!any$|every$|only-)[a-z0-9-]+").fullmatch)
_RELEASE_ITEM = re.compile(r"(?:^|,)([a-z])=(.*?)(?=,[a-z]=|$)")


class Suite(NamedTuple):
    """An archive that offers a version, as its Release file describes it. What that leaves out is empty."""

    origin: str
    label: str
    suite: str
    codename: str
    component: str
    version: str

    @property
    def name(self) -> str:
        """What people put in their sources: the codename, unless only the archive's name shows the pocket.

        Ubuntu's `noble-backports` has the codename `noble`.
        """
        is_pocket = "-" in self.suite and "-" not in self.codename
        return self.suite if is_pocket else self.codename or self.suite

    @property
    def is_security(self) -> bool:
        """Up to Debian 10, only the label showed it. Anyone else's label may hold any word."""
        named = self.suite.endswith("-security") or self.codename.endswith("-security")
        return named or (self.origin, self.label) == ("Debian", "Debian-Security")


@lru_cache
def parse_suite(line: str) -> Suite:
    items = dict(_RELEASE_ITEM.findall(line))
    return Suite(*(items.get(key, "") for key in "olancv"))


class Record:
    """One version of a package for one architecture. `all` counts as the native architecture.

    `name` is the name in the universe: `libc6` if native, else `libc6:i386`.
    """

    __slots__ = (
        *("architecture", "bare_name", "candidate", "installed", "key", "multi_arch", "name", "provides"),
        *("stanza", "version"),
    )

    def __init__(self, stanza: Stanza, native: str) -> None:
        self.stanza, get = stanza, stanza.get
        self.bare_name = bare_name = get("Package") or stanza.required("Package")
        architecture = get("Architecture") or stanza.required("Architecture")
        self.architecture = architecture = native if architecture == "all" else architecture
        self.name = bare_name if architecture == native else f"{bare_name}:{architecture}"
        if not _NAME.fullmatch(bare_name) or (":" in bare_name and bare_name.endswith(f":{architecture}")):
            raise stanza.error(f"{bare_name[:80]!r} is not a package name", "Package")
        if not _is_architecture(architecture):
            raise stanza.error(f"{architecture[:80]!r} is not an architecture", "Architecture")
        self.version = get("Version") or stanza.required("Version")
        if not _VERSION.fullmatch(self.version):
            raise stanza.error(f"{self.version[:80]!r} is not a Debian version", "Version")
        self.key = version_key(self.version)
        if not (get("APT-ID") or stanza.required("APT-ID")).isdecimal():
            raise stanza.error("APT-ID must be a whole number", "APT-ID")
        self.multi_arch = get("Multi-Arch", "no")
        if self.multi_arch == "none":
            self.multi_arch = "no"
        elif self.multi_arch not in ("no", "same", "foreign", "allowed"):
            raise stanza.error("Multi-Arch must be no, same, foreign or allowed", "Multi-Arch")
        self.installed = "Installed" in stanza and stanza.flag("Installed")
        self.candidate = get("APT-Candidate") == "yes" or stanza.flag("APT-Candidate")
        self.provides: list[Relation] = []
        if "Provides" in stanza:
            try:
                self.provides = parse_provides(stanza["Provides"])
            except ValueError as error:
                raise stanza.error(str(error), "Provides") from None

    @property
    def automatic(self) -> bool:
        return self.stanza.flag("APT-Automatic")

    @property
    def section(self) -> str:
        """Without the component: `libs` for `non-free/libs`."""
        return self.stanza.get("Section", "").rpartition("/")[2]

    @property
    def source(self) -> str:
        return self.stanza.get("Source", self.bare_name)

    @property
    def source_version(self) -> str:
        return self.stanza.get("Source-Version", self.version)

    @property
    def pin(self) -> int:
        return self.stanza.integer("APT-Pin") if "APT-Pin" in self.stanza else 500

    @property
    def releases(self) -> list[Suite]:
        """The archives that offer this version. There are none if it is only installed."""
        return [each for each in map(parse_suite, self.stanza.lines("APT-Release")) if each.suite != "now"]

    def relations(self, field: str) -> list[Relation]:
        """Every item of a field, whether it is an alternative or not."""
        return [relation for clause in self.clauses(field) for relation in clause]

    def clauses(self, field: str) -> list[list[Relation]]:
        """The alternatives of each item of a field."""
        try:
            return [
                [parse_relation(text) for text in clause.split("|") if text.strip()]
                for clause in self.stanza.get(field, "").split(",")
            ]
        except ValueError as error:
            raise self.stanza.error(str(error), field) from None
