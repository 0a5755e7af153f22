"""The quality of a front against the best that any solver found, computed by moocore.

The indicators are those of Cortes, Lynce and Manquinho, "Slide&Drill, a New Approach for Multi-Objective
Combinatorial Optimization" (2024), scaled so that they can be averaged over problems.
"""

from collections.abc import Collection, Iterable
from importlib.util import find_spec

from cli.bench.records import Point, RunRecord

MISSING = "hypervolume, IGD and contribution need moocore: pip install moocore, or make install EXTRAS=bench"


def available() -> bool:
    return find_spec("moocore") is not None


class Reference:
    """The points of some runs that no other point of theirs dominates. At least one run must have a plan."""

    def __init__(self, records: Iterable[RunRecord]) -> None:
        import moocore

        found = sorted({point for record in records for point in record.points})
        kept = moocore.is_nondominated(found)
        self.points = {point for point, keep in zip(found, kept, strict=True) if keep}
        self._ideal = [min(axis) for axis in zip(*self.points, strict=True)]
        self._nadir = [max(axis) for axis in zip(*self.points, strict=True)]
        self._volume = self._dominated(self.points)

    def contribution(self, points: Collection[Point]) -> float:
        """The share of the reference points that are among `points`."""
        return len(self.points.intersection(points)) / len(self.points)

    def hypervolume(self, points: Collection[Point]) -> float:
        """The volume that `points` dominate, as a share of the reference's."""
        return self._dominated(points) / self._volume if points else 0.0

    def distance(self, points: Collection[Point]) -> float:
        """IGD: the mean distance from a reference point to the nearest of `points`, which may not be empty.

        The reference's range is 1 on each axis that it spreads along.
        """
        import moocore

        return float(moocore.igd(self._scaled(points), ref=self._scaled(self.points)))

    def _dominated(self, points: Collection[Point]) -> float:
        import moocore

        # At the nadir itself the extreme points, and so any front of two, would have no volume.
        return float(moocore.hypervolume(list(points), ref=[worst + 1 for worst in self._nadir]))

    def _scaled(self, points: Collection[Point]) -> list[list[float]]:
        ranges = [(low, max(1, high - low)) for low, high in zip(self._ideal, self._nadir, strict=True)]
        return [
            [(cost - low) / span for cost, (low, span) in zip(point, ranges, strict=True)] for point in points
        ]
