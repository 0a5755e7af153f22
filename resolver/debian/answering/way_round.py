"""How to get round a refusal or a loss that pins cause. The advice is a plan that we have found."""

import time
from dataclasses import replace
from threading import Event

from cudf_parser import Atom, Request
from resolver.debian.answering.changes import AptChanges
from resolver.debian.archive.lookup import records_of
from resolver.debian.rules.policy import Policy
from resolver.debian.rules.universe import DebianUniverse
from resolver.explain.wording.phrases import counted, full_listing
from resolver.result import Plan
from resolver.solve import resolve

_SETTING = "-o APT::Solver::Strict-Pinning=no"
_CRITERIA = "lost(required),lost(manual),off_pin"


def way_round(
    universe: DebianUniverse, request: Request, seconds: float | None, cancel: Event | None
) -> str | None:
    """A clause to follow "you could", or `None` if pins are not what makes the request impossible."""
    deadline = None if seconds is None else time.monotonic() + seconds
    policy = universe.policy
    loose = replace(policy, strict_pinning=False)
    strict = policy.strict_pinning and not policy.names_versions
    if strict and (versions := _off_pin_versions(universe, loose, request, deadline, cancel)):
        return f"ask to install {versions} as well, or let apt's solver take such versions with {_SETTING}"
    unpinned = replace(loose, ignores_pins=True, waiting=frozenset())
    if versions := _off_pin_versions(universe, unpinned, request, deadline, cancel):
        return f"ask to install {versions} as well; {_SETTING} is not enough here"
    # A held libc6 rules out the candidate of libc6-dev, but an older version may still be offered.
    fresh = (name for name in policy.install if name not in universe.before)
    free = [name for name in fresh if not policy.names_versions and records_of(universe.index, name)[1:]]
    rest = replace(loose, install=tuple(name for name in policy.install if name not in free))
    if free and (versions := _off_pin_versions(universe, rest, request, deadline, cancel)):
        return f"ask for {versions} in place of apt's choice"
    return None


def loss_to_pins(
    plan: Plan, keep_installed: bool | None, seconds: float, cancel: Event | None, *, under_apt: bool
) -> str:
    """A warning, if versions other than the candidates would keep manual packages that a plan removes.

    As apt's solver we name apt's setting, and otherwise the versions to type.
    """
    changes = AptChanges.of(plan)
    universe, policy = changes.universe, changes.universe.policy
    lost = _manual_losses(changes)
    if not lost or not (policy.strict_pinning or policy.names_versions):
        return ""
    loose = universe.under(replace(policy, strict_pinning=False, names_versions=False))
    result = resolve(
        loose, loose.request, keep_installed=keep_installed, cores=1, timeout=seconds, cancel=cancel
    )
    if not result.plans:
        return ""
    other = AptChanges.of(result.best)
    still_lost, versions = _manual_losses(other), _off_pin(other)
    if not (still_lost < lost and versions):
        return ""
    saved = sorted(lost - still_lost)
    removes = f"This plan removes {counted(len(saved), 'manually installed package')}"
    if under_apt:
        return f"{removes} that {_SETTING} can keep: {full_listing(saved)}. That takes {versions}."
    return f"{removes} that could stay: {full_listing(saved)}. For that, ask to install {versions} as well."


def _manual_losses(changes: AptChanges) -> set[str]:
    """The manual packages that go unasked, and not under a new name."""
    unasked = (each for each in changes.removed if each.name not in changes.universe.policy.remove)
    return {each.name for each in unasked if not each.record.automatic and changes.successor(each) is None}


def _off_pin(changes: AptChanges) -> str:
    """The incoming versions other than candidates, as apt would be asked for them."""
    off_pin = (each for each in changes.incoming if changes.universe.policy.is_off_pin(each.record))
    return full_listing([f"{each.name}={each.record.version}" for each in off_pin])


def _off_pin_versions(
    universe: DebianUniverse, policy: Policy, request: Request, deadline: float | None, cancel: Event | None
) -> str:
    """The versions other than candidates in a plan under a looser policy. Empty if none is found."""
    left = None if deadline is None else deadline - time.monotonic()
    if left is not None and left <= 0:
        return ""
    loose = universe.under(policy)
    more = [atom for atom in request.install if atom not in universe.request.install]
    more += [Atom(name) for name in universe.policy.install if name not in policy.install]
    asked = replace(
        loose.request, install=(*loose.request.install, *(_moved(each, universe, loose) for each in more))
    )
    result = resolve(loose, asked, _CRITERIA, keep_installed=False, cores=1, timeout=left, cancel=cancel)
    return _off_pin(AptChanges.of(result.best)) if result.plans else ""


def _moved(atom: Atom, source: DebianUniverse, target: DebianUniverse) -> Atom:
    """An atom that a question adds to the request, in the other universe's version numbers."""
    matches = source.meeting((atom,))
    if atom.op and matches:
        package = target.package(matches[-1].record)
        return Atom(package.name, "=", package.version)
    return Atom(target.translate_name(source.spell_name(atom.name)))
