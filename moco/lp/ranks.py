"""The best rank under a lexicographic or leximax order, one position at a time.

A lexicographic level has one ray, along its objective. A leximax position has one for each way in which the
objectives can hold the earlier positions, along all the objectives that are left.
"""

from itertools import compress

from moco.lp.tree import LinearTree, Ray
from moco.scalarisation.tree import Stalled
from moco.search.dominance import Point
from moco.search.region import lowered
from moco.search.state import Infeasible


def best_rank(tree: LinearTree) -> None:
    search, settled, corners = tree.search, list[int](), [tree.widest]
    for level in search.levels:
        direction = tuple(int(index in level) for index in range(len(tree.widest)))
        rays = [_ray(tree, corner, direction) for corner in corners]
        for _ in level:
            if len(rays) > search.tuning.leximax_cases:
                raise Stalled
            value = _settle(tree, rays, settled)
            settled.append(value)
            search.settle(settled)
            rays = [ray for ray in rays if tree.is_open(ray.box(value))]
            corners = [ray.box(value) for ray in rays]
            held = ((ray, index) for ray in rays for index in level if ray.direction[index])
            rays = list(
                dict.fromkeys(_ray(tree, ray.box(value), lowered(ray.direction, i, 0)) for ray, i in held)
            )


def _ray(tree: LinearTree, corner: Point, direction: Point) -> Ray:
    """The ray on which t is the limit of each objective in `direction`."""
    origin = tuple(0 if moves else limit for limit, moves in zip(corner, direction, strict=True))
    return Ray(origin, direction, max(tree.widest) + 1)


def _settle(tree: LinearTree, rays: list[Ray], settled: list[int]) -> int:
    """The least value of the position after those `settled`."""
    search = tree.search
    totals = [total for ray in rays for total in compress(search.objectives, ray.direction)]

    def upper() -> int:
        if search.incumbent is None:
            return max(total.maximum for total in totals) + 1
        return search.rank(search.incumbent.values)[len(settled)]

    for floor in tree.floors(rays, min(total.offset for total in totals), lambda: upper() - 1):
        search.raise_bound([*settled, min(floor, upper())])
    if search.incumbent is None:
        raise Infeasible
    return upper()
