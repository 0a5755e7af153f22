"""What a plan for apt says beyond its changes, as text and as JSON."""

import shlex
from typing import Any

from cli.process import console
from cli.process.console import Line, printable
from cli.screens.plan import PlanRow, Remarks
from cli.screens.result_json import Reasons
from cli.screens.verdict import comma_lines
from criteria.sizes import size_text
from resolver import Plan, Result
from resolver.debian.answering.command import apt_command, apt_script, marks_only
from resolver.debian.answering.summary import summarise
from resolver.debian.answering.warnings import criteria_warnings, warnings

_LONG_COMMAND = 400


class AptReport:
    def __init__(self, result: Result, plan: Plan, advice: str = "") -> None:
        self._plan = plan
        self.command = apt_command(plan)
        self._summary = summarise(plan)
        self._warnings = [
            *warnings(plan),
            *filter(None, [printable(advice)]),
            *criteria_warnings(result, plan),
        ]

    def keys(self) -> dict[str, Any]:
        summary = self._summary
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
        }

    def script(self) -> str:
        return apt_script(self._plan)

    def better_reasons(self, reasons: Reasons) -> dict[str, str]:
        """Other words for some of the reasons, where Debian's rules explain more."""
        summary = self._summary
        unforced = {name for name, reason in reasons.items() if reason.kind == "newer"}
        better = {name: f"replaced by {heir}" for name, heir in summary.renamed.items()}
        better |= {name: text for name, text in summary.follows.items() if name in unforced}
        better |= dict.fromkeys(summary.fixes, "security fix")
        return {name: printable(text) for name, text in better.items() if name in reasons}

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
