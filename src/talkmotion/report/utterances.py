"""CCA fitted inside utterances, as Ding et al. seem to have taken it, and how much is chance."""

from collections.abc import Iterator

import numpy as np

from talkmotion.corpus.manifest import Corpus
from talkmotion.evaluation.metrics import UTTERANCE_METRICS, UTTERANCE_S
from talkmotion.evaluation.scores import Score
from talkmotion.experiments.head_measures import UTTERANCE_CCA
from talkmotion.experiments.plan import Plan
from talkmotion.experiments.spec import Figure, Measure
from talkmotion.report.curve_plots import against_amount
from talkmotion.report.results import Results, Verdicts
from talkmotion.report.words import Finding, with_interval

_LEAST_STEP = 1.2


def mean_length_s(corpus: Corpus, length_s: float) -> float:
    """The mean length of the utterances in the head's test clips, of which some may be short."""
    clips_s = [clip.duration_s for clip in corpus.split("test") if corpus.has_head(clip)]
    return float(np.average(np.minimum(clips_s, length_s), weights=clips_s))


def published_values(plan: Plan) -> dict[str, float]:
    """The papers' figures that stand beside `utterance_cca`, by run."""
    return {
        row.run: row.published[column.label]
        for table in plan.tables.values()
        for row in table.rows
        for column in table.columns
        if table.measure(row, column) == UTTERANCE_CCA and column.label in row.published
    }


def plot(figure: Figure, plan: Plan, results: Results) -> bytes:
    """An SVG file: each run's score and chance level against the utterances' length."""
    panels, values = {}, published_values(plan)
    for run in figure.runs:
        points: list[tuple[float, Score]] = []
        for length_s, name in UTTERANCE_METRICS.items():
            mean_s, score = (
                mean_length_s(results.corpus, length_s),
                results.score(run, Measure(name)),
            )
            # Lengths that few clips reach all give about the same utterances.
            if score and (not points or mean_s > _LEAST_STEP * points[-1][0]):
                points.append((mean_s, score))
        panels[plan.runs[run].label] = points
    published = {plan.runs[r].label: (UTTERANCE_S, values[r]) for r in figure.runs if r in values}
    return against_amount(panels, "Mean length of an utterance, s", "CCA per utterance", published)


def chance_in_cca(verdicts: Verdicts) -> Iterator[Finding]:
    """A finding on the share of chance.

    It needs a figure with a paper's system first and noise last.
    """
    plan, results, values = verdicts.plan, verdicts.results, published_values(verdicts.plan)
    figures = [f for paper in plan.papers for f in paper.figures if f.kind == "utterances"]
    for system, noise in [(f.runs[0], f.runs[-1]) for f in figures if f.runs[1:]][:1]:
        own, random = (results.score(run, UTTERANCE_CCA) for run in (system, noise))
        if not (own and random and own.chance > 0 and {system, noise} <= values.keys()):
            continue
        share, length_s = min(own.chance / own.value, 1), mean_length_s(results.corpus, UTTERANCE_S)
        yield (
            f"{'Most' if share > 0.5 else 'Part'} of a CCA like the published one may be chance.",
            f'In utterances of {length_s:.1f} s, "{plan.runs[system].label}" gets '
            f"{with_interval(own)}, so the wrong motion gives {share:.0%} of its score. The paper "
            f"prints {values[system]:g}, and does not say over what span it took its CCA. We infer "
            f"utterances of about {UTTERANCE_S} s, since white noise then gets the "
            f"{values[noise]:g} of its random motion; here it gets {random.value:.3f}. The paper's "
            "own chance level is unknown.",
        )
