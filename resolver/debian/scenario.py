"""A scenario of apt's External Dependency Solver Protocol (EDSP 0.5), ready to resolve."""

import re
from collections.abc import Iterable
from os import PathLike
from typing import BinaryIO

from criteria.keeping import APT_INSTALL_LOSSES, APT_UPGRADE_LOSSES
from cudf_parser import Atom, InputError, Request, Universe
from cudf_parser.source import read_bytes
from resolver.debian.index import Index
from resolver.debian.lookup import find_name, find_version
from resolver.debian.policy import Policy, read_policy, records_of, with_phasing
from resolver.debian.properties import Sizes, properties
from resolver.debian.settings import Settings
from resolver.debian.universe import DebianUniverse

_START = re.compile(rb"(?:\s|#[^\n]*\n)*+request[ \t]*:\s*EDSP", re.IGNORECASE)


class Scenario:
    """The packages that apt knows, what it asks for, and the criteria to use unless the caller has others."""

    def __init__(self, index: Index, policy: Policy, sizes: Sizes | None = None) -> None:
        self._sizes = sizes
        self._universe = DebianUniverse(index, policy, properties(index.has_sizes, sizes))
        self.universe: Universe = self._universe
        self.request = Request(
            install=tuple(self._candidate(name) for name in policy.install),
            remove=tuple(Atom(name) for name in policy.remove),
        )
        self.criteria = policy.preferences or _default_criteria(policy)
        self._universe.default_criteria = self.criteria

    def asking(
        self, install: Iterable[str] = (), remove: Iterable[str] = (), upgrade: Iterable[str] | None = None
    ) -> "Scenario":
        """The same packages under another request, typed as `foo`, `foo:i386`, `foo=1.2-3` or `foo>=1.2`.

        An empty `upgrade` means everything. As in apt, naming a version makes it the candidate and naming a
        package lifts its hold, so the new scenario has a universe of its own.
        """
        index, policy = self._universe.index, self._universe.policy
        upgraded = list(upgrade or ())
        wanted = [find_version(index, text) for text in (*install, *upgraded)]
        chosen = {record.name: record for record in wanted}
        for record in wanted:
            if chosen[record.name] is not record:
                raise InputError(f"two versions of {record.name} are asked for, but Debian installs only one")
        policy = Policy(
            policy.architectures,
            policy.settings,
            strict_pinning=policy.strict_pinning,
            install=tuple(sorted(chosen)),
            remove=tuple(sorted({find_name(index, text) for text in remove})),
            upgrade_all=upgrade is not None and not upgraded,
            chosen=chosen,
        )
        return Scenario(index, with_phasing(index, policy), self._sizes)

    def _candidate(self, name: str) -> Atom:
        universe = self._universe
        if not universe.versions(name):
            stanza = records_of(universe.index, name)[0].stanza
            raise stanza.error(f"{name} has no installation candidate")
        if len(universe.versions(name)) == 1:
            return Atom(name)
        return Atom(name, "=", universe.newest(name).version)


def _default_criteria(policy: Policy) -> str:
    """What users of apt expect.

    Choices come before few changes, since the smallest way to meet `xserver-xorg-video-all |
    xorg-driver-video` is one wrong driver. Only an upgrade removes what is no loss to meet a recommendation.
    """
    pins = "" if policy.strict_pinning else "sum(solution,apt-off-pin),"
    if policy.upgrade_all and policy.forbid_new and policy.forbid_remove:
        first = f"{APT_INSTALL_LOSSES},{pins}missed_recommends,+advanced"
    elif policy.upgrade_all:
        first = f"{APT_UPGRADE_LOSSES},{pins}missed_recommends,+advanced,removed"
    else:
        first = f"{APT_INSTALL_LOSSES},{pins}missed_recommends"
    return f"{first},later_choices,loose_ends,changed"


def is_scenario(data: bytes) -> bool:
    """Whether text, as `cudf_parser.source.read_bytes` gives it, is EDSP and not CUDF."""
    return _START.match(data) is not None


def parse_scenario(data: bytes, source: str = "<scenario>") -> Scenario:
    """Read text as `cudf_parser.source.read_bytes` gives it.

    Stanzas are parsed as they are needed, so a later resolve may also raise `InputError` with a line.
    """
    index = Index(data.decode(errors="replace"), source)
    return Scenario(index, read_policy(index, Settings()))


def load_scenario(source: str | PathLike[str] | BinaryIO) -> Scenario:
    """Read a file, which may be compressed, or standard input for `-`."""
    return parse_scenario(*read_bytes(source))
