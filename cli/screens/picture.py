"""A Pareto front drawn by matplotlib: a scatter for two measures, parallel coordinates otherwise."""

import io
import os
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

from cli.screens.front import Front
from cli.screens.verdict import Place
from cudf_parser import InputError
from resolver.explain.wording.phrases import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = ("png", "svg", "pdf")
_PROVEN, _UNPROVEN, _BALANCED = "#2b6cb0", "#a0aec0", "#dd6b20"


def picture_format(path: str) -> str:
    """The format that a file's name asks for. Raises `InputError` if it cannot be drawn."""
    if find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: pip install matplotlib, or make install EXTRAS=plot")
    ending = os.path.splitext(path)[1][1:].lower()
    if ending not in _FORMATS:
        raise InputError(f"--plot needs a file that ends in .png, .svg or .pdf, not {path}")
    return ending


def draw(front: Front, file_format: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(8, 4.5), dpi=110)
        axes = figure.add_axes((0.1, 0.13, 0.86, 0.72))
        (_scatter if len(front.axes) == 2 else _parallel)(axes, front)
        extent = "The whole front" if front.complete else "Part of the front"
        reach = f", gap {front.near}" if front.near else ""
        figure.suptitle(f"{extent}: {counted(len(front.costs), front.noun)}{reach}", x=0.1, y=0.95, ha="left")
        figure.legend(
            loc="upper right", bbox_to_anchor=(0.97, 0.97), ncols=3, frameon=False, fontsize="small"
        )
        picture = io.BytesIO()
        figure.savefig(picture, format=file_format)
    return picture.getvalue()


def _groups(front: Front) -> list[tuple[str, str, list[int]]]:
    groups = [
        ("not proven", _UNPROVEN, [point for point, proven in enumerate(front.proven) if not proven]),
        ("proven", _PROVEN, [point for point, proven in enumerate(front.proven) if proven]),
        (f"most balanced ({front.balanced + 1})", _BALANCED, [front.balanced]),
    ]
    return [group for group in groups if group[2]]


def _scatter(axes: "Axes", front: Front) -> None:
    from matplotlib.ticker import FuncFormatter

    xs, ys = front.column(0), front.column(1)
    for label, colour, points in _groups(front):
        size = 60 if colour == _BALANCED else 20
        axes.scatter(
            [float(xs[n]) for n in points], [float(ys[n]) for n in points], size, colour, label=label
        )
    axes.set(xlabel=front.axes[0].name, ylabel=front.axes[1].name)
    axes.locator_params(integer=True)
    for scale, place in zip((axes.xaxis, axes.yaxis), front.axes, strict=True):
        if place.unit:
            scale.set_major_formatter(FuncFormatter(partial(_tick, place)))
    axes.spines[["top", "right"]].set_visible(False)


def _tick(place: Place, value: float, _position: int) -> str:
    return place.texts([round(value)])[0]


def _parallel(axes: "Axes", front: Front) -> None:
    from matplotlib.collections import LineCollection

    heights = []
    for axis in range(len(front.axes)):
        column = front.column(axis)
        low, high = min(column), max(column)
        heights.append([(value - low) / (high - low or 1) for value in column])
        axes.plot([axis, axis], [0, 1], color="black", linewidth=0.8)
        lowest, highest = front.axes[axis].texts([low, high])
        axes.text(axis, -0.02, lowest, ha="center", va="top")
        if high > low:
            axes.text(axis, 1.02, highest, ha="center", va="bottom")
    for label, colour, points in _groups(front):
        paths = [[(axis, column[point]) for axis, column in enumerate(heights)] for point in points]
        thickness, alpha = (2.5, 1.0) if colour == _BALANCED else (1.0, max(0.15, len(points) ** -0.25))
        axes.add_collection(
            LineCollection(paths, colors=colour, linewidths=thickness, alpha=alpha, label=label)
        )
    axes.set_xticks(range(len(front.axes)), [axis.name for axis in front.axes])
    axes.set(yticks=[], ylim=(-0.08, 1.08))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
