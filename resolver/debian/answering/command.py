"""The apt-get command that carries out a plan, no more and no less."""

import shlex
from collections.abc import Iterator

from resolver.debian.answering.autoremove import handed_over
from resolver.debian.answering.changes import AptChanges
from resolver.debian.rules.asking import starts_from_nothing
from resolver.debian.rules.universe import DebianUniverse
from resolver.result import Plan


def apt_command(plan: Plan) -> str:
    """The shell command that carries out a plan for a scenario, or `""` if the plan changes nothing.

    New packages are marked as automatically installed, unless they were asked for or stand for one that was.
    A package that is only upgraded keeps its marks. For a tree the command uses `chroot`, or `mmdebstrap` if
    nothing is installed there.
    """
    changes = AptChanges.of(plan)
    universe = changes.universe
    words = [f"{package.name}={package.record.version}" for package in changes.incoming]
    words += [f"{package.name}-" for package in changes.removed]
    if not words:
        return ""
    if starts_from_nothing(universe.index, universe.policy):
        return _bootstrap(changes, words)
    commands = [["apt-get", "install", *install_options(changes), "--", *words], *mark_commands(changes)]
    return " && ".join(shlex.join(inside(universe, command)) for command in commands)


def install_options(changes: AptChanges) -> list[str]:
    return ["--no-install-recommends", *["--mark-auto"] * _keeps_marks(changes), *_restraints(changes)]


def mark_commands(changes: AptChanges) -> list[list[str]]:
    """What must follow `apt-get install`."""
    universe, marks = changes.universe, _keeps_marks(changes)
    moved = {package.name for package in changes.incoming}
    asked = universe.policy.install
    manual = [name for name in asked if _turns_manual(universe, name) and (marks or name not in moved)]
    manual += sorted({package.name for package in handed_over(universe, changes.after)})
    # dpkg forgets the hold of a package that it upgrades.
    held = [
        each.name
        for each in changes.incoming
        if each.name in universe.before and each.record.stanza.flag("Hold")
    ]
    return [["apt-mark", mark, "--", *names] for mark, names in (("manual", manual), ("hold", held)) if names]


def _keeps_marks(changes: AptChanges) -> bool:
    """Without --mark-auto, apt marks whatever is named as manual, even a mere upgrade."""
    return not all(changes.universe.policy.wants_manual(package.name) for package in changes.incoming)


def _bootstrap(changes: AptChanges, words: list[str]) -> str:
    """An empty tree has no apt to run. Given no suite and empty input, mmdebstrap uses the tree's sources."""
    universe, names = changes.universe, [package.name for package in changes.incoming]
    architectures = dict.fromkeys([universe.index.native, *universe.policy.architectures])
    options = ["--variant=custom", "--skip=check/empty", f"--architectures={','.join(architectures)}"]
    # This package does not merge /usr, but fails to install unless that has been done.
    options += ["--hook-dir=/usr/share/mmdebstrap/hooks/merged-usr"] * ("usr-is-merged" in names)
    build = ["mmdebstrap", *options, f"--include={','.join(words)}", "", universe.policy.settings.root, "-"]
    commands = [f"{shlex.join(build)} </dev/null"]
    if "apt" in names and (automatic := [name for name in names if name not in universe.policy.install]):
        commands.append(shlex.join(inside(universe, ["apt-mark", "auto", "--", *automatic])))
    return " && ".join(commands)


def marks_only(plan: Plan) -> str:
    """For a plan without changes: the command that marks as manual what was asked for."""
    universe = AptChanges.of(plan).universe
    names = [name for name in universe.policy.install if _turns_manual(universe, name)]
    return shlex.join(inside(universe, ["apt-mark", "manual", "--", *names])) if names else ""


def inside(universe: DebianUniverse, command: list[str]) -> list[str]:
    """The command as it is run on the system that the plan is for."""
    root = universe.policy.settings.root
    return ["chroot", root, *command] if root else command


def tree_warnings(changes: AptChanges) -> Iterator[str]:
    universe = changes.universe
    lacks_apt = universe.policy.settings.root and universe.before and "apt" not in universe.before
    if lacks_apt and (changes.incoming or changes.removed):
        yield "The tree has no apt to run the command. Build it anew, with what `--list mmdebstrap` prints."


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
