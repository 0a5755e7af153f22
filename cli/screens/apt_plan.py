"""What a plan for apt says beyond its changes, as text and as JSON."""

import shlex
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.console import Line, printable
from cli.screens.plan import PlanRow, Remarks
from cli.screens.verdict import comma_lines
from criteria.sizes import size_text
from resolver import Plan, Result
from resolver.debian.answering.changes import AptChanges
from resolver.debian.answering.command import apt_command, marks_only, tree_warnings
from resolver.debian.answering.summary import summarise
from resolver.debian.answering.warnings import criteria_warnings, warnings

if TYPE_CHECKING:
    from resolver.debian.answering.names import Names

_LONG_COMMAND = 400


class AptReport:
    def __init__(self, result: Result, plan: Plan, advice: str = "") -> None:
        self._plan = plan
        self.command = apt_command(plan)
        self._summary = summarise(plan)
        self._changes = AptChanges.of(plan)
        self._names: Names | None = None
        self._warnings = [
            *warnings(plan),
            *filter(None, [printable(advice)]),
            *criteria_warnings(result, plan),
            *tree_warnings(self._changes),
        ]

    def keys(self) -> dict[str, Any]:
        from resolver.debian.answering.names import few_names, include_list

        summary, names = self._summary, self._names or few_names(self._plan)
        kept_back = [
            {"package": old.name, "installed": old.version, "update": new.version, "reason": reason}
            for old, new, reason in summary.kept_back
        ]
        return {
            "command": self.command,
            "warnings": self._warnings,
            "download_bytes": summary.download,
            "disk_change_bytes": summary.disk_change,
            "suites": summary.suites,
            "kept_back": kept_back,
            "unused": summary.unused,
            "changes": _changes_json(self._changes),
            "include": include_list(self._plan),
            "names": names.names,
            "names_options": names.options,
            "names_suffice": names.suffice,
        }

    def give_list(self, invocation: Invocation, allowance: Allowance) -> None:
        """Print the list that `--list` asks for, unless the JSON will hold it."""
        from resolver.debian.answering.names import include_list

        notes = list(self._warnings)
        if not self._plan.proven:
            notes.append("This plan is not proven best.")
        if invocation.list == "mmdebstrap":
            line = ",".join(include_list(self._plan))
        else:
            self._names = names = self._find_names(invocation.apt, allowance)
            line = " ".join([*names.options, *names.names]) if names.names else ""
            if names.suffice is False:
                notes.append(f"Names alone cannot reproduce this plan: {names.shortfall}.")
            elif names.suffice is None:
                remedy = "Allow more time with -t" if invocation.apt else "That takes --apt"
                notes.append(f"apt has not checked these names. {remedy}.")
        if not invocation.json:
            for note in notes:
                console.warn(printable(note))
            console.write(f"{printable(line)}\n")

    def _find_names(self, ask_apt: bool, allowance: Allowance) -> "Names":
        from resolver.debian.answering.names import checked_names, few_names

        if ask_apt:
            with suppress(Overdue):
                return allowance.run(lambda: checked_names(self._plan))
        return few_names(self._plan)

    def script(self) -> str:
        from resolver.debian.answering.script import apt_script

        return apt_script(self._plan)

    def remarks(self, general: Remarks, script: str | None) -> Remarks:
        summary = self._summary
        return general._replace(
            warnings=self._warnings,
            sizes=self._sizes() if self.command else "",
            suites=summary.suites,
            kept_back=[
                PlanRow(old.name, f"{old.version} -> {new.version}", reason.removeprefix("is "))
                for old, new, reason in summary.kept_back
            ],
            ending=self._unused_lines() if self.command else self._marking_lines(),
            command=self._command_lines(script),
        )

    def _sizes(self) -> str:
        download, change = self._summary.download, self._summary.disk_change
        parts = [f"Downloads {size_text(download)}."] if download else []
        if change == 0:
            parts.append("Takes no more disk space.")
        elif change is not None:
            disk = f"Takes {size_text(change)} more" if change > 0 else f"Frees {size_text(-change)} of"
            parts.append(f"{disk} disk space.")
        return " ".join(parts)

    def _unused_lines(self) -> list[Line]:
        if not self._summary.unused:
            return []
        heading = [("Left unused", "bold"), (" (apt-get autoremove would remove them)", "dim")]
        return [heading, *(f"  {line}" for line in comma_lines(self._summary.unused, console.width() - 2))]

    def _marking_lines(self) -> list[Line]:
        command = marks_only(self._plan)
        advice = "That is installed, but only automatically. To mark it as manual, as root:"
        return [*console.styled(advice, "bold"), command] if command else []

    def _command_lines(self, script: str | None) -> list[Line]:
        if not self.command:
            return []
        heading: Line = [("To carry it out, as root:", "bold")]
        if script is not None:
            return [heading, shlex.join(["sh", f"./{script}" if script.startswith(("-", "+")) else script])]
        hint = "To save copying it, add --script FILE, and then run: sudo sh FILE"
        return [heading, self.command, *(console.styled(hint, "dim") if self.command[_LONG_COMMAND:] else ())]


def _changes_json(changes: AptChanges) -> list[dict[str, Any]]:
    index, before = changes.universe.index, changes.universe.before
    incoming = {package.name: package for package in changes.incoming}
    rows = []
    for name in sorted([*incoming, *(package.name for package in changes.removed)]):
        old, new = before.get(name), incoming.get(name)
        was, now = (1024 * (index.installed_size(each.record) or 0) if each else 0 for each in (old, new))
        if old and new:
            action = "upgrade" if new.version > old.version else "downgrade"
        else:
            action = "install" if new else "remove"
        rows.append(
            {
                "package": name,
                "action": action,
                "from": old.record.version if old else None,
                "to": new.record.version if new else None,
                "download_bytes": index.download_size(new.record) if new else 0,
                "installed_bytes": now if index.has_sizes else None,
                "disk_change_bytes": now - was if index.has_sizes else None,
            }
        )
    return rows
