"""The papers' figures of their perceptual tests, with intervals added."""

from collections.abc import Mapping
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from talkmotion.arrays import Array
from talkmotion.drawing.style import GREY, INK, ORANGE, STYLE, TEAL, WIDTH_IN, as_svg

Estimates = Mapping[str, tuple[float, float, float]]
"""A mean, and the ends of its interval."""

_INTERVAL = "mean, with its 95% interval over participants"


@matplotlib.rc_context(STYLE)
def preference(estimates: Estimates, published: Mapping[str, float]) -> bytes:
    figure = Figure((WIDTH_IN, 2.8))
    axes, places = figure.subplots(), range(len(estimates))
    axes.bar(places, [mean for mean, *_ in estimates.values()], 0.5, color=(TEAL, GREY, ORANGE))
    theirs = [published[name] for name in estimates]
    axes.plot(places, theirs, "_", color="#5b4a9e", markersize=30, mew=2, label="published")
    return _finished(figure, axes, estimates, 0, "Share of answers (%)")


@matplotlib.rc_context(STYLE)
def scores(estimates: Estimates, given: Mapping[str, Array]) -> bytes:
    """A box of every score given, with a line at the median."""
    figure = Figure((WIDTH_IN, 3.2))
    axes = figure.subplots()
    look: dict[str, Any] = {f"{part}props": {"color": GREY} for part in ("box", "whisker", "cap")}
    look["flierprops"] = {"markeredgecolor": GREY, "markersize": 3}
    look["medianprops"] = {"color": TEAL, "linewidth": 2}
    boxes = axes.boxplot(list(given.values()), positions=range(len(given)), widths=0.35, **look)
    boxes["medians"][0].set_label("median")
    return _finished(figure, axes, estimates, 0.27, "Naturalness")


def _finished(figure: Figure, axes: Axes, estimates: Estimates, shift: float, label: str) -> bytes:
    for place, (mean, low, high) in enumerate(estimates.values()):
        axes.plot([place + shift] * 2, [low, high], color=INK, linewidth=1.5)
        axes.plot(place + shift, mean, "o", color=INK, ms=4, label=None if place else _INTERVAL)
    axes.set_xticks(range(len(estimates)), list(estimates))
    axes.set(ylim=(-2, 102), ylabel=label)
    figure.legend(loc="outside upper right", ncols=2)
    return as_svg(figure)
