"""An experiment's figures as data that a page can embed."""

import base64
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from talkmotion.arrays import Frames
from talkmotion.corpus.predictions import load_motion, load_predictions
from talkmotion.experiments.plan import Plan
from talkmotion.experiments.spec import DRAWN, HEAD, Figure
from talkmotion.motion.about import load_about
from talkmotion.protocols.dataset import dataset_path, load_clips
from talkmotion.report import plots, utterances
from talkmotion.report.results import Results
from talkmotion.storage import load_json

_OUTPUTS = {
    "trajectories": {"prediction": ""},
    "filtering": {"prediction": "Filtered", "unfiltered": "Unfiltered"},
    "reconstruction": {"reconstruction": "Reconstructed"},
}


@dataclass(frozen=True)
class RunFiles:
    """Paths by the run's home. Histories are those of the first seed."""

    histories: dict[str, Path]
    motions: dict[str, Path]
    videos: dict[str, Path]
    data: Path
    drawn: dict[str, Path] = field(default_factory=dict)
    """By the figure's name."""
    curves: dict[str, Path] = field(default_factory=dict)
    """The plots of the learning curves."""

    def history(self, home: str) -> dict[str, Any]:
        return load_json(self.histories[home], "history")


def svg_uri(svg: bytes) -> str:
    return _data_uri("image/svg+xml", svg)


def embed(figure: Figure, plan: Plan, files: RunFiles, results: Results | None = None) -> list[str]:
    """One data URI for each picture or video of the figure. A plot of scores needs `results`."""
    homes = plan.homes(figure.runs)
    if figure.kind == "utterances":
        return [svg_uri(utterances.plot(figure, plan, results))] if results else []
    if figure.kind == "video":
        return [_data_uri("video/mp4", files.videos[home].read_bytes()) for home in homes]
    if figure.kind == "losses":
        curves = [c for home in homes for c in files.history(home)["curves"] if len(c["train"]) > 1]
        return [svg_uri(plots.losses(curves))] if curves else []
    if figure.kind in DRAWN:
        media_type = {"mp4": "video/mp4", "png": "image/png"}[DRAWN[figure.kind]]
        content = files.drawn[figure.name].read_bytes()
        return [_data_uri(media_type, content)] if content else []
    if not (series := _series(figure, plan, files))["Real"]:
        return []
    if figure.target == HEAD:
        return [svg_uri(plots.trajectories(series, figure.axes))]
    about = load_about(files.data, figure.target)
    shown = [name for name in figure.axes if name in about.channels] or about.channels[:3]
    return [svg_uri(plots.trajectories(series, shown, about.channels, about.unit))]


def _series(figure: Figure, plan: Plan, files: RunFiles) -> dict[str, list[Frames]]:
    series = {"Real": load_clips(dataset_path(files.data, figure.target, "test"))}
    for name in figure.runs:
        path, label = files.motions[plan.home(name)], plan.runs[name].label
        motion = load_motion(path) | {"prediction": load_predictions(path, figure.target)}
        for output, word in _OUTPUTS[figure.kind].items():
            if output in motion:
                alone = word and len(plan.homes(figure.runs)) == 1
                series[word if alone else f"{word} {label}".strip()] = motion[output]
    whole = [
        i for i, clips in enumerate(zip(*series.values(), strict=True)) if all(map(len, clips))
    ]
    return {label: [clips[i] for i in whole] for label, clips in series.items()}


def _data_uri(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
