"""A search as it runs: its history, and on a terminal its best values, its bound and the time left."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Event, Thread
from typing import Any, Self

from cli.process import clock, console
from cli.process.allowance import Allowance
from cli.screens.verdict import Place

Points = Sequence[Sequence[int]]

_PATIENCE = 0.5
"""How long a search runs before it is worth loading the display."""
_REFRESH = 0.2
_HISTORY_SPACING = 1.15


class Watch:
    """Follows a search while it is entered. `describe` words the points and the bound as lines."""

    def __init__(
        self,
        allowance: Allowance,
        describe: Callable[[Points, Sequence[int]], list[str]],
        activity: Callable[[], str] | None = None,
    ) -> None:
        self._activity = activity
        self._allowance = allowance
        self._describe = describe
        self._bound: Sequence[int] = ()
        self._history: list[tuple[float, Points]] = []
        self._over = Event()
        self._display = Thread(target=self._show, daemon=True) if console.is_terminal(sys.stderr) else None

    def __enter__(self) -> Self:
        if self._display:
            self._display.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        if self._display:
            self._display.join()

    def update(self, points: Points, bound: Sequence[int]) -> None:
        """Take the search's news. The history keeps the first and the latest, and thins out with time."""
        self._bound = bound
        history = self._history
        if not points or (history and history[-1][1] == points):
            return
        if len(history) > 1 and history[-1][0] < history[-2][0] * _HISTORY_SPACING:
            history[-1] = (clock.elapsed(), points)
        else:
            history.append((clock.elapsed(), points))

    @property
    def history(self) -> list[dict[str, Any]]:
        return [{"seconds": round(seconds, 3), "points": points} for seconds, points in self._history]

    def lines(self) -> list[str]:
        left = self._allowance.left()
        time = f"{clock.elapsed():.1f} s so far" if left is None else f"{max(left, 0):.1f} s left"
        activity = [self._activity()] if self._activity else []
        if not self._history:
            return [f"Searching, {time}. Ctrl-C stops.", *activity]
        found = self._describe(self._history[-1][1], self._bound)
        return [f"Searching, {time}. Ctrl-C stops with the best so far.", *found, *activity]

    def _show(self) -> None:
        if self._over.wait(_PATIENCE):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        from resolver.explain.wording import printable

        display = Live(
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        with suppress(OSError), display:
            while not self._over.is_set():
                display.update(Text("\n".join(map(printable, self.lines())), "dim"), refresh=True)
                self._over.wait(_REFRESH)


def best_progress(places: Sequence[Place], costs: Sequence[int], gap: str) -> list[str]:
    """The best plan's values, and how far off they can be."""
    return [f"Best: {_listed(places, costs)}", *([f"Not proven: {gap}"] if gap else [])]


def front_progress(places: Sequence[Place], points: Points) -> list[str]:
    """How many points a front has, and its best value on each axis."""
    best = [min(column) for column in zip(*points, strict=True)]
    return [f"Points so far: {len(points):,}", f"Best: {_listed(places, best)}"]


def _listed(places: Sequence[Place], costs: Sequence[int]) -> str:
    pairs = zip(places, costs, strict=True)
    return ", ".join(f"{place.name} {place.texts([place.sign * cost])[0]}" for place, cost in pairs)
