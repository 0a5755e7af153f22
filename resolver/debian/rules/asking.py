"""From a request that a person or a program makes to the policy that it stands for."""

from collections.abc import Iterable

from cudf_parser import InputError
from resolver.debian.archive.lookup import find_name, find_version, is_exact, split_sign
from resolver.debian.archive.suites import archives
from resolver.debian.reading.index import Index
from resolver.debian.reading.record import Record
from resolver.debian.rules.policy import DEFAULT_PIN, Policy, with_phasing
from resolver.debian.rules.security import pins_allow, security_fixes, with_needs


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
    preferred: dict[str, Record] = {}
    only: set[str] = set()
    if security:
        if exact := [text for text, sign in upgraded if not sign and is_exact(text)]:
            raise InputError(f"a security upgrade picks the versions itself: leave it out of {exact[0]}")
        only = {named[text].name for text, sign in upgraded if not sign}
        every_fix = list(security_fixes(index))
        fixes = {fix.name: fix for fix in every_fix if fix.name in only or not only}
        # A package that is not named may have to move too, and then its fix is the version to take.
        preferred = with_needs(index, [fix for fix in every_fix if pins_allow(index, fix)])
        named = {text: named[text] for text, sign in (*signed, *upgraded) if sign == "+"}
    allowed = {name: fix for name, fix in fixes.items() if pins_allow(index, fix)}
    chosen = {record.name: record for record in named.values()}
    for record in named.values():
        if chosen[record.name] is not record:
            raise InputError(f"two versions of {record.name} are asked for, but Debian installs only one")
    wanted = {named[text].name for text, sign in (*signed, *upgraded) if sign == "+"}
    unwanted = {find_name(index, text) for text, sign in (*signed, *upgraded) if sign == "-"}
    essential = {name: each for name, each in new_essentials(index, base).items() if name not in unwanted}
    chosen, wanted = essential | chosen, wanted | essential.keys()
    versioned = {text: record for text, record in named.items() if is_exact(text)}
    unusual = {text: each for text, each in versioned.items() if not each.candidate or each.pin < DEFAULT_PIN}
    policy = Policy(
        base.architectures,
        base.settings,
        strict_pinning=base.strict_pinning,
        install=tuple(sorted(chosen)),
        upgrade_only=frozenset(chosen.keys() - wanted),
        remove=tuple(sorted(unwanted)),
        upgrade_all=upgrade is not None and not upgraded and not security,
        security=security,
        fixes=frozenset(allowed),
        fixes_only=frozenset(only),
        barred_fixes=frozenset(fix for name, fix in fixes.items() if name not in allowed),
        chosen=preferred | chosen,
        names_versions=bool(versioned),
        named_suites=frozenset(suite for text, record in unusual.items() for suite in archives(record, text)),
    )
    return with_phasing(index, policy)


def starts_from_nothing(index: Index, policy: Policy) -> bool:
    """Whether the plan is for an image or a chroot that has nothing installed."""
    return bool(policy.settings.root) and not index.installed


def new_essentials(index: Index, policy: Policy) -> dict[str, Record]:
    """What a tree that starts from nothing needs, though no package says that it depends on it."""
    names = index.essential() if starts_from_nothing(index, policy) else ()
    return {
        name: each for name in names for each in index.named(name) if each.candidate and each.name == name
    }
