"""The apt-get command that carries out a plan, no more and no less."""

import shlex
from collections.abc import Iterator

from resolver.debian.answering.autoremove import handed_over
from resolver.debian.answering.changes import AptChanges
from resolver.debian.rules.roots import Roots
from resolver.debian.rules.universe import DebianUniverse
from resolver.result import Plan


def apt_command(plan: Plan) -> str:
    """The shell command that carries out a plan for a scenario, or `""` if the plan changes nothing.

    New packages are marked as automatically installed, unless they were asked for or stand for one that was.
    A package that is only upgraded keeps its marks.
    """
    changes = AptChanges.of(plan)
    universe, policy = changes.universe, changes.universe.policy
    words = [f"{package.name}={package.record.version}" for package in changes.incoming]
    words += [f"{package.name}-" for package in changes.removed]
    if not words:
        return ""
    # Without --mark-auto, apt marks whatever is named as manual, even a mere upgrade.
    marks = not all(policy.wants_manual(package.name) for package in changes.incoming)
    moved = {package.name for package in changes.incoming}
    manual = [
        name for name in policy.install if _turns_manual(universe, name) and (marks or name not in moved)
    ]
    manual += sorted({package.name for package in handed_over(universe, changes.after)})
    # dpkg forgets the hold of a package that it upgrades.
    held = [
        each.name
        for each in changes.incoming
        if each.name in universe.before and each.record.stanza.flag("Hold")
    ]
    options = ["--no-install-recommends", *["--mark-auto"] * marks, *_restraints(changes)]
    commands = [["apt-get", "install", *options, "--", *words]]
    commands += [
        ["apt-mark", mark, "--", *names] for mark, names in (("manual", manual), ("hold", held)) if names
    ]
    return " && ".join(shlex.join(inside(universe, command)) for command in commands)


def apt_script(plan: Plan) -> str:
    """The command as a shell script that may be run twice, as after a package's own script has failed.

    apt marks a package as manual if it is named and already installed, so the script restores the marks.
    """
    command, changes = apt_command(plan), AptChanges.of(plan)
    universe = changes.universe
    adopted = set(handed_over(universe, changes.after))
    automatic = [
        each.name
        for each in changes.incoming
        if not universe.shared(Roots).is_manual(each.name) and each not in adopted
    ]
    if automatic:
        command += f" &&\n{shlex.join(inside(universe, ['apt-mark', 'auto', '--', *automatic]))} >/dev/null"
    return f"#!/bin/sh\n{command or '# There is nothing to do.'}\n"


def marks_only(plan: Plan) -> str:
    """For a plan without changes: the command that marks as manual what was asked for."""
    universe = AptChanges.of(plan).universe
    names = [name for name in universe.policy.install if _turns_manual(universe, name)]
    return shlex.join(inside(universe, ["apt-mark", "manual", "--", *names])) if names else ""


def inside(universe: DebianUniverse, command: list[str]) -> list[str]:
    """The command as it is run on the system that the plan is for."""
    root = universe.policy.settings.root
    return ["chroot", root, *command] if root else command


def _turns_manual(universe: DebianUniverse, name: str) -> bool:
    old = universe.before.get(name)
    return old is None or (old.record.automatic and universe.policy.wants_manual(name))


def _restraints(changes: AptChanges) -> Iterator[str]:
    """The options without which apt would add to the plan."""
    settings = changes.universe.policy.settings
    if settings.install_suggests:
        yield "--no-install-suggests"
    if settings.autoremove:
        yield "--no-auto-remove"
    if settings.recommends_sections or _invites_upgrades(changes):
        yield from ("-o", "APT::Get::AutoSolving=false")


def _invites_upgrades(changes: AptChanges) -> bool:
    """apt upgrades what shares a source with an incoming version, or names a version that it replaces."""
    universe = changes.universe
    sources = {package.record.source for package in changes.incoming}
    replaced = {universe.before.get(package.name) for package in changes.incoming}
    for package in changes.after:
        if package.installed and not (newest := universe.newest(package.name)).installed:
            if newest.record.source in sources:
                return True
            # Only an alternative can name such a version, since the plan leaves the package whole.
            for atom in (atom for clause in package.depends for atom in clause if atom.op):
                names = {each.name for each in universe.meeting((atom,)) if each in changes.after}
                if any(each in replaced and each.name not in names for each in universe.meeting((atom,))):
                    return True
    return False
