"""Which model is called the best. Validation clips choose it, so its score is no lucky pick."""

from dataclasses import dataclass, replace

from talkmotion.evaluation.scores import Score
from talkmotion.experiments.plan import deciding_measures
from talkmotion.experiments.spec import Measure
from talkmotion.report.results import Verdicts
from talkmotion.report.words import counted, listed

_MOST_NAMED = 2


@dataclass(frozen=True)
class Leader:
    run: str
    measure: Measure
    """On the test clips. For the head, it is the r of the axis on which the run leads."""
    ties: list[str]
    """The other models that the validation clips cannot tell from it."""


def leader(verdicts: Verdicts, target: str) -> Leader | None:
    """None if no model of the target was scored."""
    scores: dict[tuple[str, Measure], Score] = {}
    for run in verdicts.headlines(target):
        for measure in deciding_measures(target):
            score = verdicts.results.score(run, replace(measure, split="validation"))
            if score and verdicts.plan.runs[run].role == "model":
                scores[run, measure] = score
    if not scores:
        return None
    (run, measure), top = max(scores.items(), key=lambda entry: entry[1].value)
    ties = [
        other
        for (other, own), score in sorted(scores.items(), key=lambda entry: -entry[1].value)
        if own == measure
        and other != run
        and not top.value - score.value > (top.luck() - score.luck()).margin()
    ]
    return Leader(run, measure, ties)


def ties_in_words(verdicts: Verdicts, found: Leader) -> str:
    """A sentence that begins with a space, or nothing if the leader stands alone."""
    if not found.ties:
        return ""
    labels = [f'"{verdicts.plan.runs[run].label}"' for run in found.ties]
    others = counted(len(labels), "other model") if labels[_MOST_NAMED:] else listed(labels)
    return f" Those clips cannot tell it from {others}."
