"""A scenario of apt's External Dependency Solver Protocol (EDSP 0.5), ready to resolve."""

import re
from collections.abc import Iterable, Sequence
from copy import copy
from os import PathLike
from threading import Event
from typing import TYPE_CHECKING, Any, BinaryIO, Self

from cudf_parser import InputError, Package, Request, Universe
from cudf_parser.source import read_bytes
from resolver.debian.machine.settings import Settings
from resolver.debian.reading.index import Index
from resolver.debian.rules.asking import policy_for
from resolver.debian.rules.binding import bind
from resolver.debian.rules.policy import Policy, read_policy
from resolver.debian.rules.properties import Sizes, properties
from resolver.debian.rules.universe import DebianPackage, DebianUniverse
from resolver.universes.relations import read_items

if TYPE_CHECKING:
    from resolver.explain.reason import Reason
    from resolver.result import Plan

_START = re.compile(rb"(?:\s|#[^\n]*\n)*+request[ \t]*:\s*EDSP", re.IGNORECASE)


class ScenarioUniverse(DebianUniverse):
    """The universe that the library sees. It takes any request, and helps to explain the answer."""

    def bind(self, request: Request) -> tuple[Self, Request]:
        return bind(self, request)

    def way_round(self, request: Request, seconds: float | None, cancel: Event | None) -> str | None:
        from resolver.debian.answering.way_round import way_round

        return way_round(self, request, seconds, cancel)

    def why_installed(self, package: Package, installation: frozenset[Package]) -> Sequence[str]:
        from resolver.debian.answering.use import why_installed

        assert isinstance(package, DebianPackage)
        return why_installed(package, installation)

    def own_reasons(self, plan: "Plan") -> Iterable["Reason"]:
        from resolver.debian.answering.reasons import debian_reasons

        return debian_reasons(plan)

    def __reduce__(self) -> tuple[Any, ...]:
        """Only the archive and the policy are kept. The rest is worked out again as it is needed."""
        return _universe, (self.index, self.policy)


def _universe(index: Index, policy: Policy, sizes: Sizes | None = None) -> ScenarioUniverse:
    return ScenarioUniverse(index, policy, properties(index.has_sizes, sizes))


class Scenario:
    """The packages that apt knows, what it asks for, and the criteria to use unless the caller has others."""

    def __init__(self, index: Index, policy: Policy, sizes: Sizes | None = None) -> None:
        self._adopt(_universe(index, policy, sizes))

    def _adopt(self, universe: DebianUniverse) -> None:
        self._universe = universe
        self.universe: Universe = universe
        self.request: Request = universe.request
        self.criteria = universe.default_criteria

    def asking(
        self,
        install: Iterable[str] = (),
        remove: Iterable[str] = (),
        upgrade: Iterable[str] | None = None,
        *,
        security: bool = False,
        install_recommends: bool | None = None,
    ) -> "Scenario":
        """The same packages under another request, typed as `foo`, `foo:i386`, `foo=1.2-3` or `foo/SUITE`.

        An empty `upgrade` means everything, and `security` limits it to the security fixes. As in apt, naming
        a version makes it the candidate and naming a package lifts its hold, so the new scenario has a
        universe of its own. `install_recommends` overrides apt's setting, and if true it binds any criteria.
        """
        if security not in (False, True) or install_recommends not in (False, True, None):
            raise InputError("security and install_recommends are True or False")
        install, remove, upgrade = (
            _texts(install),
            _texts(remove),
            None if upgrade is None else _texts(upgrade),
        )
        universe = self._universe
        policy = policy_for(universe.index, universe.policy, install, remove, upgrade, security=security)
        if install_recommends is not None:
            policy = policy.with_recommends(install_recommends)
        scenario = copy(self)
        scenario._adopt(universe.under(policy))
        return scenario


def _texts(given: object) -> tuple[str, ...]:
    items = read_items(given)
    if items is None or not all(isinstance(item, str) for item in items):
        kind = "a string" if isinstance(given, str) else repr(given)
        raise InputError(f"a request takes lists of packages, as in install=['app', 'lib>=2'], not {kind}")
    return items


def is_scenario(data: bytes) -> bool:
    """Whether text, as `cudf_parser.source.read_bytes` gives it, is EDSP and not CUDF."""
    return _START.match(data) is not None


def parse_scenario(data: bytes, source: str = "<scenario>") -> Scenario:
    """Read text as `cudf_parser.source.read_bytes` gives it.

    Stanzas are parsed as they are needed, so a later resolve may also raise `InputError` with a line.
    """
    index = Index(data, source)
    return Scenario(index, read_policy(index, Settings()))


def load_scenario(source: str | PathLike[str] | BinaryIO) -> Scenario:
    """Read a file, which may be compressed, or standard input for `-`."""
    return parse_scenario(*read_bytes(source))
