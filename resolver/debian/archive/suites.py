"""Which suite a version comes from: the machine's main one, its security suite, or another."""

from collections import Counter

from resolver.debian.archive.lookup import records_of
from resolver.debian.reading.index import Index
from resolver.debian.reading.record import Record, Suite

_SAMPLE = 200
_POCKETS = ("-security", "-updates", "-backports", "-backports-sloppy", "-proposed")


def suite_name(suite: Suite) -> str:
    """The codename, which is what people put in their sources, or else the archive's name."""
    return suite.codename or suite.suite


def is_security_fix(record: Record) -> bool:
    return any(
        each.suite.endswith("-security") or each.codename.endswith("-security") or "Security" in each.label
        for each in record.releases
    )


def origins(record: Record) -> set[tuple[str, str]]:
    """The origin and name of each suite that offers a version. A flat repository's are empty."""
    return {(each.origin, suite_name(each)) for each in record.releases} or {("", "")}


class SuiteLabels:
    """Names the suite of each version that the main suite does not offer.

    The main suite offers the most of a sample of installed names. A candidate counts twice.
    """

    def __init__(self, index: Index) -> None:
        votes: Counter[tuple[str, str]] = Counter()
        for old in index.installed[:: len(index.installed) // _SAMPLE + 1]:
            for record in records_of(index, old.name):
                if record.releases or not record.installed:
                    votes.update(dict.fromkeys(origins(record), 1 + record.candidate))
        whole = sorted(each for each in votes if not each[1].endswith(_POCKETS))
        self._main = max(whole, key=votes.__getitem__, default=("", ""))

    def of(self, record: Record) -> str:
        """Such as `bookworm-backports`, or `Docker bookworm` for another origin's."""
        offered = origins(record)
        if self._main in offered:
            return ""
        origin, name = min(offered, key=lambda each: (not each[1].endswith("-security"), each))
        # Debian's backports have the origin `Debian Backports`.
        is_foreign = self._main[0] and not f"{origin} ".startswith(f"{self._main[0]} ")
        return f"{origin} {name}".strip() if is_foreign else name
