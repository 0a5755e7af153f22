"""The packages that apt keeps for their own sake, whatever depends on them."""

import re
import string
from collections.abc import Callable, Iterable
from functools import cached_property

from resolver.debian.reading.record import Record
from resolver.debian.rules.universe import DebianPackage, DebianUniverse

_KERNEL = re.compile(r"(?:linux|kfreebsd|gnumach)-image-([0-9]+\..*)(?<!-dbg)(?<!-dbgsym)")
_CLASSES = {
    "alpha": "a-z",
    "lower": "a-z",
    "upper": "a-z",
    "digit": "0-9",
    "alnum": "a-z0-9",
    "xdigit": "0-9a-f",
}
_CLASSES |= {
    "punct": re.escape(string.punctuation),
    "graph": "!-~",
    "print": " -~",
    "space": " ",
    "blank": " ",
}


class Roots:
    def __init__(self, universe: DebianUniverse) -> None:
        self._universe = universe
        self._settings = universe.policy.settings
        self._is_listed = _matcher(self._settings.never_autoremove)
        self.is_kernel_package = _matcher(f"^{pattern}-.*$" for pattern in self._settings.kernel_packages)

    def __contains__(self, package: DebianPackage) -> bool:
        record, universe = package.record, self._universe
        return (
            self.is_manual(package.name)
            or self.is_required(universe.before.get(package.name, package).record)
            or record.stanza.flag("Essential")
            or universe.policy.holds(record)
            or self._is_listed(record.bare_name)
            or self.is_kept_kernel(record.bare_name)
            # Without the machine there is no telling which kernel runs.
            or (self._settings.running_kernel is None and record.section == "kernel")
        )

    def is_manual(self, name: str) -> bool:
        old = self._universe.before.get(name)
        policy = self._universe.policy
        return (
            name in policy.install if old is None else policy.wants_manual(name) or not old.record.automatic
        )

    def is_required(self, record: Record) -> bool:
        """Whether an installed version is essential, protected or of required priority."""
        universe = self._universe
        return record.installed and bool(
            universe.policy.protection(record) or universe.index.priority(record) == "required"
        )

    @cached_property
    def is_kept_kernel(self) -> Callable[[str], bool]:
        """The running kernel and then the newest, as many as apt keeps, with their headers and modules."""
        releases: dict[str, list[str]] = {}
        for record in self._universe.index.installed:
            if found := _KERNEL.fullmatch(record.bare_name):
                releases.setdefault(record.key, []).append(found[1])
        if not releases or not self._settings.protect_kernels:
            return _matcher(())
        running, newest = self._settings.running_kernel, sorted(releases, reverse=True)
        versions = [*(key for key in newest if running in releases[key]), *newest]
        kept = newest if running is None else list(dict.fromkeys(versions))[: self._settings.kernel_count]
        names = [*(release for key in kept for release in releases[key]), *filter(None, [running])]
        either = "|".join(map(re.escape, names))
        return _matcher(f"^{pattern}-({either})$" for pattern in self._settings.kernel_packages)


def _matcher(patterns: Iterable[str]) -> Callable[[str], bool]:
    """Whether any of some POSIX expressions matches in a name."""
    text = "|".join(f"(?:{pattern})" for pattern in patterns) or "(?!)"
    try:
        search = re.compile(
            re.sub(r"\[:(\w+):\]", lambda found: _CLASSES[found[1]], text), re.IGNORECASE
        ).search
    except (re.error, KeyError):
        return lambda name: True  # What Python cannot read could protect anything.
    return lambda name: search(name) is not None
