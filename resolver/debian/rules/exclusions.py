"""Why nothing meets a relation although apt knows of a package that could, and what would help."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from cudf_parser import InputError
from resolver.debian.archive.family import Family, Member
from resolver.debian.archive.lookup import find_version, records_of
from resolver.debian.reading.index import Index
from resolver.debian.reading.relation import Relation, parse_relation
from resolver.debian.rules.policy import Policy


class Exclusion(NamedTuple):
    """A clause to follow "but", and one to follow "you could". Both are empty if nothing is shut out."""

    cause: str = ""
    way_out: str = ""


def find_exclusion(index: Index, policy: Policy, relation: Relation, scope: str) -> Exclusion:
    """For a relation that no admitted package meets within a scope."""
    members = Family(relation.name, index.named(relation.name), index.providing(relation.name)).members
    # The likeliest help first: a real package that is not pinned out, and the newest.
    members.sort(key=lambda each: (each.real, each.record.pin >= 0, each.key or ""), reverse=True)
    fitting = [member for member in members if relation.allows(member.key)]
    for member in fitting:
        if member.serves(scope):
            return _shut_out(index, policy, member)
    if fitting:
        return _wrong_architecture(policy, fitting, scope)
    if all(policy.admits(member.record) and member.real and member.serves(scope) for member in members):
        return Exclusion()
    if versions := ", ".join(dict.fromkeys(each.record.version for each in reversed(members) if each.real)):
        return Exclusion(f"apt knows {relation.name} only at {versions}")
    first, *others = sorted({member.record.name for member in members})
    providers = f"{first} and {len(others)} more provide" if others else f"{first} provides"
    return Exclusion(f"{providers} {relation.name} at no such version")


def typed_exclusion(index: Index, policy: Policy, text: str) -> Exclusion:
    """For `foo`, `foo:i386`, `foo>=1.2` or `foo/SUITE` as a person types it."""
    if "/" in text:
        with suppress(InputError):
            record = find_version(index, text)
            cause = f"only a request takes a suite, and {text} means {record.name}={record.version}"
            return Exclusion(cause, f"plan it with: resolve install {text}")
    name = text[: min((text.index(sign) for sign in "<=>" if sign in text), default=len(text))]
    try:
        relation = parse_relation(
            text if name == text else f"{name} ({text[len(name) :].replace('==', '=')})"
        )
    except ValueError:
        return Exclusion()
    scope = f"only-{relation.qualifier}" if relation.qualifier else index.native
    if (
        all(map(policy.admits, (*index.named(relation.name), *index.providing(relation.name))))
        and not relation.qualifier
    ):
        return Exclusion()
    return find_exclusion(index, policy, relation, scope)


def _shut_out(index: Index, policy: Policy, member: Member) -> Exclusion:
    record = member.record
    if policy.admits(record):
        return Exclusion()
    what = _spell(member)
    if record.architecture not in policy.architectures:
        return Exclusion(f"{what} is for an architecture that is not enabled", _enable(record.architecture))
    # Naming this one version may only lead to the next refusal, so `way_round` gives the advice for these.
    if record in policy.waiting:
        return Exclusion(f"{what} is a phased update whose turn has not come")
    if record.pin < 0:
        return Exclusion(f"a pin of {record.pin} shuts out {what}")
    for candidate in filter(policy.is_candidate, records_of(index, record.name)):
        return Exclusion(f"{what} is not the candidate, which is {candidate.version}")
    return Exclusion(f"{what} is not the candidate, and no version is")


def _wrong_architecture(policy: Policy, members: Sequence[Member], scope: str) -> Exclusion:
    member = next((member for member in members if policy.admits(member.record)), members[0])
    what, built = _spell(member), member.record.stanza["Architecture"]
    if scope == "any":
        return Exclusion(f"{what} is not marked Multi-Arch: allowed", "ask its packager to mark it so")
    wanted = scope.removeprefix("only-")
    lack = (
        f"not for {wanted}"
        if wanted != scope
        else f"and without Multi-Arch: foreign it cannot serve {wanted}"
    )
    cause = f"{what} is built for {'all architectures' if built == 'all' else built}, {lack}"
    if wanted not in policy.architectures:
        return Exclusion(cause, _enable(wanted))
    usable = f"try the {member.record.architecture} build of the package that needs it"
    return Exclusion(cause, usable)


def _enable(architecture: str) -> str:
    return f"run dpkg --add-architecture {architecture}, and then apt-get update"


def _spell(member: Member) -> str:
    return f"{'' if member.real else 'its provider '}{member.record.name} {member.record.version}"
