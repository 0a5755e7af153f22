"""A shell script that carries out a plan, and refuses if apt would now do anything else.

apt marks a package as manual if it is named and already installed. So the script names only what is left to
do. Then a second run loses no mark, and none has to be set back to automatic.
"""

import shlex

from resolver.debian.answering.changes import AptChanges
from resolver.debian.answering.command import apt_command, inside, install_options, mark_commands
from resolver.debian.rules.asking import starts_from_nothing
from resolver.result import Plan

_START = r"""set -euf
for word; do
    case $word in
        -y | --yes | --assume-yes | -q) ;;
        *) echo "usage: sh $0 [-y] [-q]" >&2; exit 2 ;;
    esac
done

refuse() {
    printf '%s\n' "Nothing was done: this plan no longer fits the system." "$@" >&2
    exit 1
}
"""

_CHECKED_RUN = r"""
newline='
'
has() {
    case $newline$1$newline in *"$newline$2$newline"*) return 0 ;; esac
    return 1
}

# Refuses unless all that apt would do is planned. Sets $left to the part of the plan that it would do.
check() {
    said=$(export LC_ALL=C; apt_install --simulate -- "$@" 2>&1) || refuse "$said"
    steps=$(printf '%s\n' "$said" | sed -nE -e 's/^(Remv|Purg) ([^ ]+).*/\2-/p' \
        -e 's/^Inst ([^ ]+) (\[([^ ]+)\] )?\(([^ ]+).*/\1=\4 \3/p')
    left= causes=
    while read -r word old; do
        [ -n "$word" ] || continue
        left="$left $word" name=${word%=*} step="install $word${old:+ in place of $old}"
        [ "$name" != "$word" ] || { name=${word%-}; step="remove $name"; }
        # A failed run may have left the new version half installed.
        if [ "$name=$old" = "$word" ]; then known=$words old=; else known=$plan; fi
        if ! has "$known" "$word${old:+ $old}"; then
            causes="$causes  apt would $step, which is not in the plan$newline"
        elif has "$held" "$name" && ! has "$known_holds" "$name"; then
            causes="$causes  $name has been put on hold$newline"
        fi
    done <<END
$steps
END
    [ -z "$causes" ] || refuse "${causes}Make a new plan."
}

held=$(apt_mark showhold)
words=$(printf '%s\n' "$plan" | cut -d ' ' -f 1)
installed=$(apt_mark showauto && apt_mark showmanual)
# apt may no longer know a package that has been removed.
wanted=$(for word in $words; do
    case $word in *=*) ;; *) has "$installed" "${word%-}" || continue ;; esac
    printf '%s\n' "$word"
done)
check $wanted
[ "$(printf '%s\n' $left | sort)" = "$(printf '%s\n' $wanted | sort)" ] || check $left
apt_install "$@" -- $left
"""


def apt_script(plan: Plan) -> str:
    """It takes `-y`, and may be run again, as after a package's own script has failed."""
    command, changes = apt_command(plan), AptChanges.of(plan)
    if not command:
        return "#!/bin/sh\n# There is nothing to do.\n"
    universe = changes.universe
    if starts_from_nothing(universe.index, universe.policy):
        status = shlex.quote(f"{universe.policy.settings.root}/var/lib/dpkg/status")
        cause = "'The tree is no longer empty. Make a new plan, or start again from an empty tree.'"
        return f"#!/bin/sh\n{_START}\n[ ! -s {status} ] || refuse {cause}\n{command}\n"
    heading = f"#!/bin/sh\n# Checks that the plan still fits, and then does what is left of:\n# {command}\n"
    marks = "".join(f"{shlex.join(inside(universe, each))}\n" for each in mark_commands(changes))
    return f"{heading}{_START}\n{_definitions(changes)}{_CHECKED_RUN}{marks}"


def _definitions(changes: AptChanges) -> str:
    universe, before = changes.universe, changes.universe.before
    steps = [
        f"{each.name}={each.record.version}"
        + (f" {old.record.version}" if (old := before.get(each.name)) else "")
        for each in changes.incoming
    ]
    steps += [f"{each.name}-" for each in changes.removed]
    held = [each.name for each in (*changes.incoming, *changes.removed) if each.record.stanza.flag("Hold")]
    lowers = any(each.version < before.get(each.name, each).version for each in changes.incoming)
    # Under -y, apt wants leave for these even though they are named.
    leave = ["--allow-change-held-packages"] * bool(held) + ["--allow-downgrades"] * lowers
    install = inside(universe, ["apt-get", "install", *install_options(changes), *leave])
    plan, holds = (shlex.quote("\n".join(lines)) for lines in (steps, held))
    return (
        "# Each line is NAME=VERSION with the version that it replaces, or NAME- for a removal.\n"
        f"plan={plan}\nknown_holds={holds}\n"
        f'apt_install() {{ {shlex.join(install)} "$@"; }}\n'
        f'apt_mark() {{ {shlex.join(inside(universe, ["apt-mark"]))} "$@"; }}\n'
    )
