"""What apt asks for and what it allows: the request stanza, and the versions that pinning admits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from resolver.debian.archive.lookup import records_of
from resolver.debian.archive.suites import Archive, archives
from resolver.debian.machine.phasing import must_wait
from resolver.debian.machine.settings import Settings
from resolver.debian.reading.index import Index
from resolver.debian.reading.record import Record

DEFAULT_PIN = 500
_PIN_THAT_DOWNGRADES = 1000


@dataclass(frozen=True)
class Policy:
    """Names are the universe's: `libc6` if native, else `libc6:i386`."""

    architectures: tuple[str, ...]
    settings: Settings
    install: tuple[str, ...] = ()
    remove: tuple[str, ...] = ()
    upgrade_all: bool = False
    autoremove: bool = False
    forbid_new: bool = False
    forbid_remove: bool = False
    strict_pinning: bool = True
    preferences: str = ""
    chosen: Mapping[str, Record] = field(default_factory=dict)
    """Candidates in place of apt's: the user's pick, or the installed version while an update waits."""
    waiting: frozenset[Record] = frozenset()
    """Phased updates whose turn has not come."""
    upgrade_only: frozenset[str] = frozenset()
    """The names in `install` that are only asked to move. An automatic one stays automatic."""
    security: bool = False
    fixes: frozenset[str] = frozenset()
    """In a security upgrade, the names whose `chosen` version is a fix. One may have to stay behind."""
    fixes_only: frozenset[str] = frozenset()
    """The names that a security upgrade is limited to, if any."""
    barred_fixes: frozenset[Record] = frozenset()
    """The fixes that a pin rules out."""
    names_versions: bool = False
    """Whether the request names a version or a suite, and so may need others that are not candidates."""
    named_suites: frozenset[Archive] = frozenset()
    """The suites of those versions, unless apt would have taken them anyway."""
    ignores_pins: bool = False
    """Whether even a negative pin admits a version. That serves only to find a way round a refusal."""

    def with_recommends(self, install: bool) -> "Policy":
        """As under `--install-recommends` or `--no-install-recommends`."""
        settings = self.settings._replace(install_recommends=install, insists_on_recommends=install)
        return replace(self, settings=settings)

    def is_candidate(self, record: Record) -> bool:
        return self.chosen[record.name] is record if record.name in self.chosen else record.candidate

    def admits(self, record: Record) -> bool:
        """Whether pinning lets a plan hold this version."""
        if record.installed:
            return True
        if record.architecture not in self.architectures or record in self.waiting:
            return False
        if self.is_candidate(record) or self.ignores_pins or (record.candidate and self.security):
            return True
        return (self.names_versions or not self.strict_pinning) and record.stanza.integer("APT-Pin") >= 0

    def is_off_pin(self, record: Record) -> bool:
        return not record.installed and not self.is_candidate(record)

    def is_from_other_suite(self, record: Record) -> bool:
        """Whether a version is off its pin, and from none of the suites that the request names."""
        return self.is_off_pin(record) and self.named_suites.isdisjoint(archives(record))

    def wants_manual(self, name: str) -> bool:
        """Whether the request is to install a name, and not merely to upgrade it."""
        return name in self.install and name not in self.upgrade_only

    def holds(self, record: Record) -> bool:
        """Whether a hold binds the name. Naming a package lifts its hold."""
        held = record.stanza.flag("Hold") and not self.settings.ignore_hold
        return held and record.name not in self.install and record.name not in self.remove

    def protection(self, record: Record) -> str:
        """`essential` or `protected` for a package that a system cannot do without, else nothing."""
        if record.stanza.flag("Essential"):
            return "essential"
        return "protected" if record.name in self.settings.protected else ""


def read_policy(index: Index, settings: Settings) -> Policy:
    stanza = index.request
    named = {record.name for name in settings.named for record in records_of(index, name)}
    lowered = {old.name: old for old in _downgrades(index, named)} if index.is_from_apt else {}
    # Under --no-upgrade, apt still makes the version that was typed its candidate, but does not want it.
    install = [] if settings.no_upgrade else list(lowered)
    # `purge` may name a package of which only the configuration is left. apt sees to that itself.
    remove = [record.name for name in index.requested("Remove") for record in records_of(index, name)]
    for name in index.requested("Install"):
        records = records_of(index, name)
        if not records and name.partition(":")[0] in settings.remnants:
            continue  # `remove` of such a package ends up here.
        if not records:
            raise stanza.error(f"Install names {name[:80]}, which the scenario does not hold", "Install")
        # apt lists `foo-` under Install, with a hold, when foo is not installed.
        unwanted = records[0].stanza.flag("Hold") and not any(record.installed for record in records)
        (remove if unwanted and records[0].name not in named else install).append(records[0].name)
    if any(name.startswith("builddeps:") for name in install):
        settings = settings._replace(install_recommends=False)
    # apt sets the older Upgrade field when it forbids either thing, so it counts only on its own.
    old_upgrade = stanza.flag("Upgrade") and not stanza.flag("Upgrade-All")
    installed = (record.architecture for record in index.installed)
    policy = Policy(
        architectures=tuple(sorted({index.native, *stanza.get("Architectures", "").split(), *installed})),
        settings=settings,
        install=tuple(sorted(set(install))),
        remove=tuple(sorted(set(remove))),
        upgrade_all=old_upgrade or stanza.flag("Upgrade-All") or stanza.flag("Dist-Upgrade"),
        autoremove=stanza.flag("Autoremove"),
        forbid_new=old_upgrade or stanza.flag("Forbid-New-Install"),
        forbid_remove=old_upgrade or stanza.flag("Forbid-Remove"),
        strict_pinning=stanza.flag("Strict-Pinning", True),
        preferences=stanza.get("Preferences", ""),
        chosen={name: old for name, old in lowered.items() if name not in install},
    )
    return with_phasing(index, policy)


def with_phasing(index: Index, policy: Policy) -> Policy:
    """The policy less the updates that are still phasing. They wait only in an upgrade of everything."""
    waiting: dict[Record, Record] = {}
    for old, update in _updates(index) if policy.upgrade_all and index.has_phased_updates else ():
        if "Phased-Update-Percentage" in update.stanza and old.name not in policy.install:
            between = [each for each in records_of(index, old.name) if old.key < each.key <= update.key]
            if must_wait(update, between, index.request.get("Machine-ID", ""), policy.settings):
                waiting[update] = old
    needed = _needed_updates(index, policy) if waiting else set()
    waiting = {update: old for update, old in waiting.items() if update not in needed}
    chosen = {**policy.chosen, **{old.name: old for old in waiting.values()}}
    return replace(policy, chosen=chosen, waiting=frozenset(waiting))


def _needed_updates(index: Index, policy: Policy) -> set[Record]:
    """The candidates that the requested packages call for, since no installed version will do."""
    needed = {
        each for name in policy.install for each in records_of(index, name) if policy.is_candidate(each)
    }
    waiting = list(needed)
    while waiting:
        record = waiting.pop()
        for relation in (*record.relations("Pre-Depends"), *record.relations("Depends")):
            fitting = [each for each in index.named(relation.name) if relation.allows(each.key)]
            if not any(each.installed for each in fitting):
                fresh = {each for each in fitting if each.candidate} - needed
                needed |= fresh
                waiting += fresh
    return needed


def _downgrades(index: Index, named: set[str]) -> Iterator[Record]:
    """apt leaves a downgrade out of Install. Unless a pin can explain it, a lower candidate was asked for."""
    leaving = {record for name in index.requested("Remove") for record in records_of(index, name)}
    for old, candidate in _updates(index):
        if candidate.key < old.key and old not in leaving:
            pinned = candidate.pin >= _PIN_THAT_DOWNGRADES
            if old.name in named or not pinned:
                yield old


def _updates(index: Index) -> Iterator[tuple[Record, Record]]:
    """Each installed version that is not the candidate, with the candidate."""
    for old in index.installed:
        if not old.candidate:
            yield from (
                (old, new) for new in index.named(old.bare_name) if new.candidate and new.name == old.name
            )
