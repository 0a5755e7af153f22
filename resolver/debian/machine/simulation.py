"""Asks apt what it would do by itself, on this machine or in a tree."""

import re
from collections.abc import Sequence

from resolver.debian.machine.command import failure, run
from resolver.debian.machine.settings import Configuration
from resolver.debian.machine.tree import Tree


def simulate(root: str, options: Sequence[str], names: Sequence[str]) -> tuple[set[str], str]:
    """What `apt-get install` would change, as `NAME=VERSION` and `NAME-`, and its error if it has one."""
    with (Tree(root) if root else Configuration("")).environment() as variables:
        code, output, said = run(
            ["apt-get", "--simulate", "install", *options, "--", *names], None, variables
        )
    installs = re.findall(r"^Inst (\S+) (?:\[\S+\] )?\((\S+)", output, re.MULTILINE)
    removals = re.findall(r"^(?:Remv|Purg) (\S+)", output, re.MULTILINE)
    changes = {f"{name}={version}" for name, version in installs} | {f"{name}-" for name in removals}
    return changes, failure("apt-get", code, said) if code else ""
