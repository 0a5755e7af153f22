"""What the owner of a machine must not overlook in a plan. Each warning names every package that it means."""

from collections.abc import Iterator

from cudf_parser import Universe
from resolver.debian.answering.changes import AptChanges
from resolver.debian.answering.kept_back import BY_CHOICE, kept_back
from resolver.debian.archive.suites import has_security_suite
from resolver.debian.rules.priorities import keeps_to_scope
from resolver.debian.rules.recommendations import Recommendations
from resolver.debian.rules.roots import Roots
from resolver.debian.rules.universe import DebianPackage, DebianUniverse
from resolver.explain.wording.phrases import counted, full_listing, printable
from resolver.result import Plan, Result


def warnings(plan: Plan) -> list[str]:
    """A sentence for each grave kind of change, the gravest first. A package that is renamed is no loss."""
    changes = AptChanges.of(plan)
    roots, policy = changes.universe.shared(Roots), changes.universe.policy
    kinds: dict[str, list[str]] = {"essential": [], "protected": [], "required": [], "manually installed": []}
    for package in changes.removed:
        kind = policy.protection(package.record) or ("required" if roots.is_required(package.record) else "")
        # That a manual package goes is no news to one who asked for it.
        grave = kind or not (package.record.automatic or package.name in policy.remove)
        if grave and changes.successor(package) is None:
            kinds[kind or "manually installed"].append(package.name)
    sentences = [
        f"Removes {counted(len(names), f'{kind} package')}: {full_listing(names)}."
        for kind, names in kinds.items()
        if names
    ]
    if steps := [step for package in changes.incoming if (step := _downgrade(package))]:
        sentences.append(f"Downgrades {counted(len(steps), 'package')}: {full_listing(steps)}.")
    if held := [each.name for each in (*changes.removed, *changes.incoming) if _is_on_hold(each)]:
        sentences.append(f"Changes {counted(len(held), 'held package')}: {full_listing(sorted(held))}.")
    if policy.security and not policy.fixes and not has_security_suite(changes.universe.index):
        sentences.append(
            "apt's lists have nothing from a security suite, so fixes cannot be told from other updates. "
            "Add that suite to apt's sources and run apt-get update, or upgrade everything."
        )
    return [printable(sentence) for sentence in sentences]


def criteria_warnings(result: Result, plan: Plan) -> list[str]:
    """Unrelated packages, a partial upgrade and split sources. Only the user's own criteria cause these."""
    changes = AptChanges.of(plan)
    if keeps_to_scope(changes.universe.policy, result.criteria, result.keep_installed):
        return []
    sentences = (*_unrelated(changes), *_partial_upgrade(changes), *_split_sources(changes))
    return [printable(sentence) for sentence in sentences]


def settings_warnings(universe: Universe) -> list[str]:
    """Why some of apt's settings could not be read, if so."""
    faults = universe.policy.settings.unreadable if isinstance(universe, DebianUniverse) else ()
    return [
        f"{fault}; so apt's settings may be incomplete, and nothing is reported as unused" for fault in faults
    ]


def names_to_fix(universe: Universe) -> list[str]:
    """The names that a security upgrade is limited to. The request leaves them out, installed or not."""
    return sorted(universe.policy.fixes_only) if isinstance(universe, DebianUniverse) else []


def _downgrade(package: DebianPackage) -> str:
    old, new = package.universe.before.get(package.name, package).record, package.record
    return f"{package.name} from {old.version} to {new.version}" if new.key < old.key else ""


def _is_on_hold(package: DebianPackage) -> bool:
    """Whether the name is installed and marked as held, even if the request lifts that."""
    return package.name in package.universe.before and package.record.stanza.flag("Hold")


def _unrelated(changes: AptChanges) -> Iterator[str]:
    universe = changes.universe
    if universe.policy.upgrade_all:
        return
    new = (each for each in changes.incoming if each.name not in universe.before)
    if names := [each.name for each in new if each not in changes.leaders]:
        listed = full_listing(names)
        yield f"Installs {counted(len(names), 'package')} that the request does not lead to: {listed}."


def _partial_upgrade(changes: AptChanges) -> Iterator[str]:
    universe = changes.universe
    if not changes.upgraded:
        return
    if universe.policy.upgrade_all:
        taken, which = len(changes.upgraded), ""
        left = sum(each.reason == BY_CHOICE for each in kept_back(changes))
    else:
        taken = sum(package not in changes.leaders for package in changes.upgraded)
        which = " that the request does not need"
        updates = universe.shared(Recommendations).updates
        left = sum(universe.before[update.name] in changes.after for update in updates)
    if taken and left:
        applied = counted(taken, "pending update")
        yield f"This is a partial upgrade: it applies {applied}{which}, and leaves {left:,} out."


def _split_sources(changes: AptChanges) -> Iterator[str]:
    universe = changes.universe
    sources: dict[str, tuple[list[str], dict[str, None]]] = {}
    for package in changes.upgraded:
        moved, left = sources.setdefault(package.record.source, ([], {}))
        moved.append(package.name)
        siblings = universe.shared(Recommendations).same_source(package)
        left.update((each.name, None) for each in siblings if universe.before[each.name] in changes.after)
    for source, (moved, left) in sorted(sources.items()):
        if left:
            taken, skipped = full_listing(moved), full_listing(left, "or")
            yield f"Splits the source package {source}: upgrades {taken}, but not {skipped}."
