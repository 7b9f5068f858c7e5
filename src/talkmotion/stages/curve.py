"""Stage: a run's scores against the minutes of footage that it learnt from."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.errors import TalkmotionError
from talkmotion.evaluation.scores import Score
from talkmotion.experiments.spec import Measure
from talkmotion.report.curve_plots import against_amount
from talkmotion.report.results import Results
from talkmotion.storage import load_json, write_text
from talkmotion.tsv import Cell, write_tsv

_COLUMNS = (
    *("run", "share", "training_minutes", "target", "metric"),
    *("value", "ci_low", "ci_high", "chance", "corpus", "preset"),
)


def run(
    name: str,
    points: Mapping[float, str],
    measures: Sequence[Measure],
    results: Results,
    histories: Mapping[str, Sequence[Path]],
    tsv: Path,
    svg: Path,
) -> None:
    """`points` has the run for each share. The minutes are the mean of that run's `histories`."""
    rows: list[list[Cell]] = []
    panels: dict[str, list[tuple[float, Score]]] = defaultdict(list)
    for share, own in points.items():
        frames = [load_json(path, "history").get("paired_frames") for path in histories[own]]
        for measure in measures:
            if score := results.score(own, measure):
                minutes = float(np.mean(list(filter(None, frames)))) / FRAME_RATE_HZ / 60
                panels[measure.name].append((minutes, score))
                found = score.value, *score.interval, score.chance
                origin = results.corpus_kind, results.preset
                rows.append([name, share, minutes, measure.target, measure.name, *found, *origin])
    if not rows:
        note = load_json(histories[points[1]][0], "history")["note"]
        raise TalkmotionError(f"{name} has no learning curve, since it was not trained. {note}")
    write_tsv(tsv, _COLUMNS, rows)
    title = name + " (synthetic data)" * results.corpus.synthetic
    picture = against_amount(panels, "Minutes of training footage", "Test score", title=title)
    write_text(svg, picture.decode())
