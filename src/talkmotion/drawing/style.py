"""The look of every plot."""

import io
from typing import Any

from matplotlib.figure import Figure

INK, TEAL, ORANGE, GREY = "#1f2933", "#0b7a85", "#d9730d", "#9aa5b1"
WIDTH_IN = 9.6
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 9.5,
    "xtick.color": "#52606d",
    "ytick.color": "#52606d",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "svg.hashsalt": "talkmotion",
    "text.parse_math": False,
}


def as_svg(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return file.getvalue()
