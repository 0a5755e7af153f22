"""From a request that a person or a program makes to the policy that it stands for."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from cudf_parser import InputError
from resolver.debian.archive.lookup import find_name, find_version, is_exact, records_of, split_sign
from resolver.debian.archive.suites import is_security_fix, origins
from resolver.debian.reading.index import Index
from resolver.debian.reading.record import Record
from resolver.debian.rules.policy import DEFAULT_PIN, Policy, with_phasing


def policy_for(
    index: Index,
    base: Policy,
    install: Iterable[str] = (),
    remove: Iterable[str] = (),
    upgrade: Iterable[str] | None = None,
    *,
    security: bool = False,
) -> Policy:
    """The policy for a typed request, with the settings of `base`. An empty `upgrade` is everything."""
    signed = [split_sign(index, text, "+") for text in install]
    signed += [split_sign(index, text, "-") for text in remove]
    upgraded = [split_sign(index, text, "") for text in upgrade or ()]
    named = {text: find_version(index, text) for text, sign in (*signed, *upgraded) if sign != "-"}
    fixes: dict[str, Record] = {}
    only: set[str] = set()
    if security:
        if exact := [text for text, sign in upgraded if not sign and is_exact(text)]:
            raise InputError(f"a security upgrade picks the versions itself: leave it out of {exact[0]}")
        only = {named[text].name for text, sign in upgraded if not sign}
        fixes = {fix.name: fix for fix in security_fixes(index) if fix.name in only or not only}
        named = {text: named[text] for text, sign in (*signed, *upgraded) if sign == "+"}
    allowed = {name: fix for name, fix in fixes.items() if _pins_allow(index, fix)}
    chosen = {record.name: record for record in named.values()}
    for record in named.values():
        if chosen[record.name] is not record:
            raise InputError(f"two versions of {record.name} are asked for, but Debian installs only one")
    wanted = {named[text].name for text, sign in (*signed, *upgraded) if sign == "+"}
    versioned = [record for text, record in named.items() if is_exact(text)]
    unusual = (record for record in versioned if not record.candidate or record.pin < DEFAULT_PIN)
    policy = Policy(
        base.architectures,
        base.settings,
        strict_pinning=base.strict_pinning,
        install=tuple(sorted(chosen)),
        upgrade_only=frozenset(chosen.keys() - wanted),
        remove=tuple(sorted({find_name(index, text) for text, sign in (*signed, *upgraded) if sign == "-"})),
        upgrade_all=upgrade is not None and not upgraded and not security,
        security=security,
        fixes=frozenset(allowed),
        fixes_only=frozenset(only),
        barred_fixes=frozenset(fix for name, fix in fixes.items() if name not in allowed),
        chosen=_with_needs(index, allowed) | chosen,
        names_versions=bool(versioned),
        named_suites=frozenset(suite for record in unusual for suite in origins(record)),
    )
    return with_phasing(index, policy)


def with_recommends(policy: Policy, install: bool) -> Policy:
    """As under apt's `--install-recommends` or `--no-install-recommends`."""
    return replace(policy, settings=policy.settings._replace(install_recommends=install))


def security_fixes(index: Index) -> Iterator[Record]:
    """For each installed package, the newest version above its own that a security suite offers.

    One that the pins allow comes before one that they do not.
    """
    for old in index.installed:
        newer = [each for each in records_of(index, old.name) if each.key > old.key and is_security_fix(each)]
        if newer:
            yield max(newer, key=lambda each: (_pins_allow(index, each), each.key))


def _with_needs(index: Index, fixes: dict[str, Record]) -> dict[str, Record]:
    """The fixes, and the security suites' versions that they need where the candidate has moved on."""
    found, waiting = dict(fixes), list(fixes.values())
    for fix in waiting:
        for relation in (*fix.relations("Pre-Depends"), *fix.relations("Depends")):
            known = [each for each in index.named(relation.name) if each.architecture == fix.architecture]
            floor = max((each.key for each in known if each.installed), default="")
            fitting = [each for each in known if relation.allows(each.key) and each.name not in found]
            if not any(each.candidate or each.installed for each in fitting):
                fitting = [each for each in fitting if each.key > floor and is_security_fix(each)]
                for needed in [each for each in fitting if _pins_allow(index, each)][:1]:
                    found[needed.name] = needed
                    waiting.append(needed)
    return found


def _pins_allow(index: Index, fix: Record) -> bool:
    """A fix may lie below apt's candidate, which a point release can overtake, but not above it."""
    return fix.pin >= 0 and any(
        each.candidate and each.key >= fix.key for each in records_of(index, fix.name)
    )
