"""What apt says of a plan beside its changes: sizes, suites, what is kept back and what becomes unused."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cudf_parser import Universe
from resolver.debian.answering.autoremove import unused
from resolver.debian.answering.changes import AptChanges
from resolver.debian.answering.kept_back import KeptBack, kept_back
from resolver.debian.archive.suites import SuiteLabels
from resolver.debian.rules.universe import DebianUniverse
from resolver.result import Plan


class Summary(NamedTuple):
    """Sizes are in bytes, or `None` if a scenario lacks them. As in apt, a missing Installed-Size is 0."""

    download: int | None
    disk_change: int | None
    suites: Mapping[str, str]
    """By name, for the incoming versions that the main suite does not offer."""
    kept_back: Sequence[KeptBack]
    unused: Sequence[str]
    """The automatic packages that are in use before the plan, or not yet installed, and unused after it."""


def prepare(universe: Universe) -> None:
    """Work out what needs no plan. It takes one pass over the machine, as the rest of a summary does."""
    if isinstance(universe, DebianUniverse):
        universe.shared(_unused_at_start)


def summarise(plan: Plan) -> Summary:
    changes = AptChanges.of(plan)
    universe, index = changes.universe, changes.universe.index
    outgoing = [universe.before[package.name] for package in plan.remove]
    added, freed = (
        sum(index.installed_size(each.record) or 0 for each in some) for some in (changes.incoming, outgoing)
    )
    downloads = [index.download_size(each.record) for each in changes.incoming]
    labels = SuiteLabels(index) if changes.incoming else None
    return Summary(
        download=None if None in downloads else sum(filter(None, downloads)),
        disk_change=(added - freed) * 1024 if index.has_sizes else None,
        suites={
            each.name: label for each in changes.incoming if labels and (label := labels.of(each.record))
        },
        kept_back=kept_back(changes),
        unused=_newly_unused(changes),
    )


def _newly_unused(changes: AptChanges) -> list[str]:
    universe = changes.universe
    after = unused(universe, changes.after) if changes.incoming or changes.removed else []
    return [package.name for package in after if package.name not in universe.shared(_unused_at_start)]


def _unused_at_start(universe: DebianUniverse) -> set[str]:
    return {package.name for package in unused(universe, frozenset(universe.before.values()))}
