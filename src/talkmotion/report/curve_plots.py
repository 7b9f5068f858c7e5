"""Plots of a score against an amount: of training footage, or of an utterance's length."""

import textwrap
from collections.abc import Mapping, Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from talkmotion.drawing.style import ORANGE, STYLE, TEAL, WIDTH_IN, as_svg
from talkmotion.evaluation.scores import Score

Points = Sequence[tuple[float, Score]]

_PUBLISHED = "#5b4a9e"


@matplotlib.rc_context(STYLE)
def against_amount(
    panels: Mapping[str, Points],
    amount: str,
    score: str,
    published: Mapping[str, tuple[float, float]] | None = None,
    title: str = "",
) -> bytes:
    """An SVG file with a panel under each title. `published` has a point for some of them."""
    figure = Figure((WIDTH_IN, 3.0))
    grid = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (name, points) in zip(grid, panels.items(), strict=True):
        _panel(axes, points)
        if published and name in published:
            axes.plot(*published[name], "D", color=_PUBLISHED, label="published, on another corpus")
        axes.set(title=textwrap.fill(name, 108 // len(panels)), xlabel=amount)
    grid[0].set_ylabel(score)
    legend = {k: v for axes in grid for v, k in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=3)
    if title:
        figure.suptitle(title, size=10)
    return as_svg(figure)


def _panel(axes: Axes, points: Points) -> None:
    amounts, scores = [amount for amount, _ in points], [score for _, score in points]
    lows, highs = ([score.interval[side] for score in scores] for side in (0, 1))
    axes.vlines(amounts, lows, highs, color=TEAL, alpha=0.5, linewidth=2)
    axes.plot(amounts, [s.value for s in scores], "o-", color=TEAL, label="score, 95% interval")
    axes.plot(amounts, [s.chance for s in scores], ".--", color=ORANGE, label="chance level")
    axes.set_xscale("log")
    axes.xaxis.set_minor_locator(NullLocator())
    ticks = sorted({float(f"{amount:.2g}") for amount in amounts})
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
