"""Cactus and quality-over-time plots, drawn by matplotlib."""

import io
from collections.abc import Iterator
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from cli.bench.reporting.contest import Contest
from cli.bench.reporting.quality import Curve, curves
from resolver.explain.wording import printable

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP*Xh"


def pictures(contest: Contest) -> Iterator[tuple[str, bytes]]:
    """Each plot of a contest: a file name, and its content."""
    with rc_context({"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}):
        if any(map(contest.finished, contest.records)):
            yield f"{contest.order}-cactus.png", _png(_cactus(contest))
        if kinds := curves(contest):
            yield f"{contest.order}-quality.png", _png(_quality(contest, kinds))


def _cactus(contest: Contest) -> Figure:
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    for index, (entrant, cases) in enumerate(contest.entrants.items()):
        seconds = sorted(run.seconds for run in cases.values() if contest.finished(run))
        label = f"{printable(entrant)}: {len(seconds)} of {len(cases)}"
        marks: dict[str, Any] = {
            "marker": _MARKERS[index % len(_MARKERS)],
            "markersize": 4,
            "markevery": 1 + len(cases) // 50,
        }
        axes.plot(range(1, len(seconds) + 1), seconds, label=label, **marks, **_stroke(index))
    axes.set(
        title=f"{contest.order}: time to finish", xlabel="cases finished", ylabel="seconds", yscale="log"
    )
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _finish(axes, axes.yaxis)
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def _quality(contest: Contest, kinds: dict[str, dict[str, Curve]]) -> Figure:
    figure = Figure(figsize=(8, 1 + 3.2 * len(kinds)), layout="constrained")
    panels = figure.subplots(len(kinds), squeeze=False, sharex=True)[:, 0]
    times = [seconds for kind in kinds.values() for curve in kind.values() for seconds, _ in curve]
    start, end = 0.8 * max(min(times), 0.001), max(*times, *contest.limits)
    for axes, (title, kind) in zip(panels, kinds.items(), strict=True):
        for index, (entrant, curve) in enumerate(kind.items()):
            steps = [(start, 0.0), *curve]
            steps.append((end, steps[-1][1]))
            axes.step(*zip(*steps, strict=True), where="post", label=printable(entrant), **_stroke(index))
        axes.set(
            title=f"{contest.order}: {title.lower()}", xscale="log", xlim=(start, end), ylim=(-0.03, 1.03)
        )
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        _finish(axes, axes.xaxis)
    panels[-1].set_xlabel("seconds from the start of the process")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    return figure


def _stroke(index: int) -> dict[str, Any]:
    """An entrant looks the same in every plot, and differs from the others in grey too."""
    return {"color": f"C{index % 10}", "linestyle": _DASHES[index % len(_DASHES)]}


def _finish(axes: Axes, time: Axis) -> None:
    low, high = time.get_view_interval()
    time.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 12 * low else (1, 1.5, 2, 3, 5, 7)))
    time.set_major_formatter("{x:g}")
    time.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)


def _png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()
