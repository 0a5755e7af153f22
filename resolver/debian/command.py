"""The apt-get command that carries out a plan, no more and no less."""

import shlex
from collections.abc import Iterator

from resolver.debian.autoremove import handed_over
from resolver.debian.changes import Changes
from resolver.result import Plan


def apt_command(plan: Plan) -> str:
    """The shell command that carries out a plan for a scenario, or `""` if the plan changes nothing.

    New packages are marked as automatically installed, unless they were asked for or stand for one that was.
    """
    changes = Changes.of(plan)
    universe = changes.universe
    words = [f"{package.name}={package.record.version}" for package in changes.incoming]
    words += [f"{package.name}-" for package in changes.removed]
    if not words:
        return ""
    asked = [package.name for package in changes.incoming if package.name in universe.policy.install]
    # Without --mark-auto, apt takes what is named for a wish of the user's, even a mere upgrade.
    marks = len(asked) < len(changes.incoming)
    manual = [name for name in asked if marks and name not in universe.before]
    manual += sorted({package.name for package in handed_over(universe, changes.after)})
    options = ["--no-install-recommends", *["--mark-auto"] * marks, *_restraints(changes)]
    command = shlex.join(["apt-get", "install", *options, "--", *words])
    return f"{command} && {shlex.join(['apt-mark', 'manual', '--', *manual])}" if manual else command


def _restraints(changes: Changes) -> Iterator[str]:
    """The options without which apt would add to the plan."""
    settings = changes.universe.policy.settings
    if settings.install_suggests:
        yield "--no-install-suggests"
    if settings.autoremove:
        yield "--no-auto-remove"
    if settings.recommends_sections or _invites_upgrades(changes):
        yield from ("-o", "APT::Get::AutoSolving=false")


def _invites_upgrades(changes: Changes) -> bool:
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
