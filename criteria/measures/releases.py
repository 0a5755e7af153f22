"""Measures of what only an embedder's catalogue has: builds of a version, and last resorts."""

from collections.abc import Callable

from criteria.measures.sums import Total, Weight
from cudf_parser import Package, Universe


class BuildLag(Total):
    """How many better builds of the same version exist, summed over the set's packages."""

    @property
    def description(self) -> str:
        return f"builds behind, in {self.selection.words}"

    def weight_in(self, universe: Universe) -> Weight:
        lags: _BuildLags = universe.memo.setdefault(_BuildLags, _BuildLags(universe))
        return lags.__getitem__


class _BuildLags(dict[Package, int]):
    def __init__(self, universe: Universe) -> None:
        self._universe = universe

    def __missing__(self, package: Package) -> int:
        ranks = self._universe.version_ranks(package.name)
        best = {rank: place for place, rank in enumerate(ranks)}
        lags = [best[rank] - place for place, rank in enumerate(ranks)]
        self.update(zip(self._universe.versions(package.name), lags, strict=True))
        return self[package]


class LastResorts(Total):
    """How many of the installed packages should have been avoided. It is settled before the criteria."""

    reusable = False

    def __init__(self, is_last_resort: Callable[[Package], bool]) -> None:
        super().__init__("last resorts")
        self._is_last_resort = is_last_resort

    def weight_in(self, universe: Universe) -> Weight:
        return lambda package: int(self._is_last_resort(package))
