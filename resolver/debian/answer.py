"""A plan in apt's terms: the stanzas of an EDSP answer, and what its user must not overlook."""

from collections.abc import Iterable

from resolver.debian.autoremove import unused
from resolver.debian.changes import Changes
from resolver.debian.roots import Roots
from resolver.debian.succession import successors
from resolver.debian.universe import DebianPackage
from resolver.result import Plan

_NAMED = 8


def format_answer(plan: Plan) -> str:
    """An upgrade is an Install alone. Unused packages are removed if apt asked for that, else pointed out."""
    universe, install, remove, after = Changes.of(plan)
    spare = unused(universe, after)
    if universe.policy.autoremove and not universe.policy.forbid_remove:
        install = tuple(package for package in install if package not in spare)
        remove += tuple(universe.before[package.name] for package in spare if package.name in universe.before)
        spare = []
    actions = (("Remove", remove), ("Install", install), ("Autoremove", spare))
    return "".join(
        f"{action}: {record.stanza['APT-ID']}\nPackage: {record.bare_name}\n"
        f"Version: {record.version}\nArchitecture: {record.stanza['Architecture']}\n\n"
        for action, packages in actions
        for record in (package.record for package in packages)
    )


def format_error(kind: str, lines: Iterable[str]) -> str:
    """An Error stanza. apt repeats the first line as its own last word."""
    message = "\n ".join(line if line.strip() else "." for line in lines)
    return f"Error: {kind}\nMessage: {message}\n\n"


def warnings(plan: Plan) -> list[str]:
    """A sentence for each grave kind of change, the gravest first."""
    from resolver.explain.wording.phrases import counted, listing, printable

    universe, incoming, removed, after = Changes.of(plan)
    roots, policy = universe.shared(Roots), universe.policy
    kinds: dict[str, list[str]] = {"essential": [], "protected": [], "required": [], "manually installed": []}
    for package in removed:
        kind = policy.protection(package.record) or ("required" if roots.is_required(package.record) else "")
        # That a manual package goes is no news to one who asked for it.
        if kind or not (package.record.automatic or package.name in policy.remove):
            heirs = [f" (replaced by {heir.name})" for heir in successors(package) if heir in after]
            kinds[kind or "manually installed"].append("".join([package.name, *heirs[:1]]))
    sentences = [
        f"Removes {counted(len(names), f'{kind} package')}: {listing(names, limit=_NAMED)}."
        for kind, names in kinds.items()
        if names
    ]
    if steps := [step for package in incoming if (step := _downgrade(package))]:
        sentences.append(f"Downgrades {counted(len(steps), 'package')}: {listing(steps, limit=_NAMED)}.")
    return [printable(sentence) for sentence in sentences]


def _downgrade(package: DebianPackage) -> str:
    old, new = package.universe.before.get(package.name, package).record, package.record
    return f"{package.name} from {old.version} to {new.version}" if new.key < old.key else ""
