"""From the folder of ratings to what the report shows."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import stdtrit

from talkmotion.arrays import Array
from talkmotion.drawing.scene import Scene
from talkmotion.study import figures
from talkmotion.study.answers import Answers, read_ratings
from talkmotion.study.design import NEUTRAL, TESTS, Test
from talkmotion.study.key import Key, fingerprint


@dataclass(frozen=True)
class Outcome:
    """Of one set of stimuli. Ratings of different sets are never pooled."""

    title: str
    svg: bytes
    participants: int
    headings: list[str]
    rows: list[list[str]]
    notes: list[str]


@dataclass(frozen=True)
class Outcomes:
    by_paper: dict[str, list[Outcome]]
    """The newest stimuli first. A paper without usable ratings is absent."""
    left_out: list[str]


def outcomes(folder: Path, scene_of: Callable[[str], Scene | None]) -> Outcomes:
    """`scene_of` gives a paper's scene as it is now, to tell whether that is what was rated."""
    ratings = read_ratings(folder)
    keys = [ratings.keys[stimuli] for stimuli in sorted(ratings.answers)]
    by_paper: dict[str, list[Outcome]] = {}
    for key in sorted(keys, key=lambda key: key.date, reverse=True):
        outcome = _outcome(key, ratings.answers[key.stimuli], scene_of(key.paper))
        by_paper.setdefault(key.paper, []).append(outcome)
    return Outcomes(by_paper, ratings.left_out)


def mean_interval(values: Array, lowest: float = 0) -> tuple[float, float, float]:
    """The mean of one value from each participant, and Student's 95% interval within the scale.

    Without two values that differ nothing is known of the spread, and the bounds are NaN.
    """
    mean = float(values.mean())
    if np.allclose(values, mean):
        return mean, math.nan, math.nan
    half = stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values))
    return mean, max(mean - half, lowest), min(mean + half, 100)


def _outcome(key: Key, answers: list[Answers], scene: Scene | None) -> Outcome:
    test = TESTS[key.paper]
    scores = [_scores(test, key, own) for own in answers]
    means = {name: np.array([np.mean(own[name]) for own in scores]) for name in test.columns}
    estimates = {name: mean_interval(values) for name, values in means.items()}
    if test.kind == "choice":
        headings, last = ["Preferred", "Answers (%)", "95% interval", "Published"], test.published
        svg = figures.preference(estimates, test.published)
    else:
        pooled = {name: np.concatenate([own[name] for own in scores]) for name in test.columns}
        headings = ["System", "Mean score", "95% interval", "Median"]
        last = {name: float(np.median(values)) for name, values in pooled.items()}
        svg = figures.scores(estimates, pooled)
    rows = [
        [name, f"{mean:.1f}", _between(low, high), f"{last[name]:.1f}"]
        for name, (mean, low, high) in estimates.items()
    ]
    notes = [_verdict(test, means), *_provenance(key, scene)]
    return Outcome(test.title, svg, len(answers), headings, rows, notes)


def _scores(test: Test, key: Key, answers: Answers) -> dict[str, list[float]]:
    """By column. A choice counts as 100 for what was chosen and 0 for the rest."""
    shown = key.videos
    scores: dict[str, list[float]] = {name: [] for name in test.columns}
    for video, answer in answers.items():
        if test.kind == "scale":
            scores[shown[video][0]].append(answer)
            continue
        chosen = dict(zip(("left", "right"), shown[video], strict=True)).get(answer, NEUTRAL)
        for name, values in scores.items():
            values.append(100 * (name == chosen))
    return scores


def _between(low: float, high: float) -> str:
    return "none" if math.isnan(low) else f"{low:.1f} to {high:.1f}"


def _verdict(test: Test, means: dict[str, Array]) -> str:
    first, second, *_ = test.runs.values()
    lead, low, high = mean_interval(means[first] - means[second], lowest=-100)
    start = f"In the paper people prefer {first} to {second}. Here the lead is {lead:.1f} points"
    if math.isnan(low):
        return f"{start}; an interval needs at least two participants who differ."
    end = "that holds" if low > 0 else "it is reversed" if high < 0 else "it is too close to tell"
    return f"{start} (95% interval over participants {_between(low, high)}), so {end}."


def _provenance(key: Key, scene: Scene | None) -> list[str]:
    speaker = "the synthetic speaker" if key.synthetic else "recordings"
    notes = [
        f"Stimuli {key.stimuli}, rendered on {key.date} from {speaker}. Excerpts: "
        f"{sum(map(len, key.groups))} in all, {len(key.groups[0])} for each participant."
    ]
    if scene is None or fingerprint(scene) != key.predictions:
        notes.append("These ratings are of earlier models or other footage than this report's.")
    return notes
