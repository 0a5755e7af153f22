"""What a package stanza says, in Debian's terms."""

import re

from resolver.debian.relation import Relation, parse_provides, parse_relation
from resolver.debian.stanza import Stanza
from resolver.debian.version import version_key

_VERSION = re.compile(r"\S{1,1000}")
# Only the packages that apt makes up for `build-dep` and `satisfy` have a colon in their names.
_NAME = re.compile(r"[^\s@:]+|(?:builddeps|satisfy):[^\s@]+")
_ARCHITECTURE = re.compile(r"(?!any$|every$|only-)[a-z0-9-]+")


class Record:
    """One version of a package for one architecture. `all` counts as the native architecture.

    `name` is the name in the universe: `libc6` if native, else `libc6:i386`.
    """

    __slots__ = (
        *("architecture", "bare_name", "candidate", "installed", "key", "multi_arch", "name", "provides"),
        *("stanza", "version"),
    )

    def __init__(self, stanza: Stanza, native: str) -> None:
        self.stanza = stanza
        self.bare_name = stanza.required("Package")
        architecture = stanza.required("Architecture")
        self.architecture = native if architecture == "all" else architecture
        self.name = self.bare_name if self.architecture == native else f"{self.bare_name}:{architecture}"
        if not _NAME.fullmatch(self.bare_name):
            raise stanza.error(f"{self.bare_name[:80]!r} is not a package name", "Package")
        if not _ARCHITECTURE.fullmatch(self.architecture):
            raise stanza.error(f"{self.architecture[:80]!r} is not an architecture", "Architecture")
        self.version = stanza.required("Version")
        if not _VERSION.fullmatch(self.version):
            raise stanza.error(f"{self.version[:80]!r} is not a Debian version", "Version")
        self.key = version_key(self.version)
        if not stanza.required("APT-ID").isdecimal():
            raise stanza.error("APT-ID must be a whole number", "APT-ID")
        self.multi_arch = stanza.get("Multi-Arch", "no")
        if self.multi_arch not in ("no", "same", "foreign", "allowed"):
            raise stanza.error("Multi-Arch must be no, same, foreign or allowed", "Multi-Arch")
        self.installed = stanza.flag("Installed")
        self.candidate = stanza.flag("APT-Candidate")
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

    def relations(self, field: str) -> list[Relation]:
        """Every item of a field, whether it is an alternative or not."""
        try:
            return [
                parse_relation(text) for text in re.split("[,|]", self.stanza.get(field, "")) if text.strip()
            ]
        except ValueError as error:
            raise self.stanza.error(str(error), field) from None
