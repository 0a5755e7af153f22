"""Which suite a version comes from: the machine's main one, its security suite, or another."""

import re
from collections import Counter

from resolver.debian.archive.lookup import meant_suites, records_of
from resolver.debian.reading.index import Index
from resolver.debian.reading.record import Record, parse_suite

_SAMPLE = 200
_POCKETS = ("-security", "-updates", "-backports", "-backports-sloppy", "-proposed")
_RELEASE_LINE = re.compile(rb"\n(?:APT-Release:|[ \t])[ \t]*([a-z]=.*)", re.IGNORECASE)

Archive = tuple[str, str, str]
"""An origin, an archive's name and a codename. It takes all three to tell suites apart."""


def is_security_fix(record: Record) -> bool:
    return any(each.is_security for each in record.releases)


def has_security_suite(index: Index) -> bool:
    """Whether any version at all comes from one. This parses no stanza."""
    lines = set(_RELEASE_LINE.findall(index.data))
    return any(parse_suite(line.decode(errors="replace").strip()).is_security for line in lines)


def archives(record: Record, typed: str = "") -> set[Archive]:
    """The suites that offer a version, or those that `PKG/SUITE` names. A flat repository's is empty."""
    suites = record.releases
    if "/" in typed:
        suites = meant_suites(suites, typed.strip().rpartition("/")[2]) or suites
    return {(each.origin, each.suite, each.codename) for each in suites} or {("", "", "")}


def _origins(record: Record) -> set[tuple[str, str]]:
    """The origin and name of each suite that offers a version. A flat repository's are empty."""
    return {(each.origin, each.name) for each in record.releases} or {("", "")}


class SuiteLabels:
    """Names the suite of each version that the main suite does not offer.

    The main suite offers the most of a sample of installed names, or else of the essential ones.
    A candidate counts twice.
    """

    def __init__(self, index: Index) -> None:
        votes: Counter[tuple[str, str]] = Counter()
        names = [old.name for old in index.installed] or index.essential()
        for name in names[:: len(names) // _SAMPLE + 1]:
            for record in records_of(index, name):
                if record.releases or not record.installed:
                    votes.update(dict.fromkeys(_origins(record), 1 + record.candidate))
        whole = sorted(each for each in votes if not each[1].endswith(_POCKETS))
        self._main = max(whole, key=votes.__getitem__, default=("", ""))

    def of(self, record: Record) -> str:
        """Such as `bookworm-backports`, or `Docker bookworm` for another origin's."""
        offered = _origins(record)
        if self._main in offered:
            return ""
        origin, name = min(
            offered, key=lambda each: (not each[1].endswith("-security"), "proposed" in each[1], each)
        )
        # Debian's backports have the origin `Debian Backports`.
        is_foreign = self._main[0] and not f"{origin} ".startswith(f"{self._main[0]} ")
        return f"{origin} {name}".strip() if is_foreign else name
