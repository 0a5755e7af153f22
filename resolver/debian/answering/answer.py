"""The stanzas of an EDSP answer."""

from collections.abc import Iterable

from resolver.debian.answering.autoremove import unused
from resolver.debian.answering.changes import AptChanges
from resolver.result import Plan


def format_answer(plan: Plan) -> str:
    """An upgrade is an Install alone. Unused packages are removed if apt asked for that, else pointed out."""
    changes = AptChanges.of(plan)
    universe, install, remove = changes.universe, changes.incoming, changes.removed
    spare = unused(universe, changes.after)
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
