"""Which model is called the best. Validation clips choose it, so its score is no lucky pick."""

from dataclasses import dataclass, replace

from talkmotion.evaluation.scores import Score
from talkmotion.experiments.plan import deciding_measures
from talkmotion.experiments.spec import Measure
from talkmotion.report.results import Verdicts
from talkmotion.report.words import counted, listed, with_interval

_MOST_NAMED = 2


@dataclass(frozen=True)
class Leader:
    run: str
    measure: Measure
    """On the test clips. For the head, it is the r of the axis on which the run leads."""
    ties: list[str]
    """The other models that the validation clips cannot tell from it."""


def leader(verdicts: Verdicts, target: str) -> Leader | None:
    """The target's best model and those that tie with it, or None if none was scored."""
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
        if own == measure and other != run and not _is_clear(top, score)
    ]
    return Leader(run, measure, ties)


def leader_in_words(verdicts: Verdicts, found: Leader, where: str = "") -> str:
    """Which model is best, or that none can be called so, and how it does on the test clips.

    `where` names the axis, as in " in pitch".
    """
    results, runs = verdicts.results, verdicts.plan.runs
    label, target = f'"{runs[found.run].label}"', found.measure.target
    scored = {run: results.score(run, found.measure) for run in verdicts.headlines(target)}
    models = {run: own for run, own in scored.items() if own and runs[run].role == "model"}
    top, words = models[found.run], f"The best on the validation clips{where} is {label}."
    if len(models) == 1:
        words = f"The only model is {label}."
    elif found.ties:
        words = f"The leaders{where} cannot be told apart: on the validation clips, {label} ties "
        words += f"with {_others(verdicts, found)}."
    place = 1 + sum(own.value > top.value for own in models.values())
    words += f" On the test clips it gets {with_interval(top)}"
    words += f", and takes place {place} of {len(models)}." if len(models) > 1 else "."
    if baseline := linear_baseline(verdicts, found):
        ahead = [own for own in models.values() if own.value > baseline.value]
        clearly = sum(_is_clear(own, baseline) for own in ahead)
        words += f" The linear baseline reaches {baseline.value:.2f}"
        if not ahead:
            words += ", and no model gets more."
        elif clearly == len(models):
            words += (
                ", which is clearly less." if clearly == 1 else "; every model is clearly ahead."
            )
        else:
            words += f". Models ahead of it: {len(ahead)}, and clearly so: {clearly}."
    return words


def linear_baseline(verdicts: Verdicts, found: Leader) -> Score | None:
    """Its test score on the leader's measure."""
    runs = (verdicts.plan.runs[name] for name in verdicts.headlines(found.measure.target))
    linear = (run.name for run in runs if run.role == "baseline" and run.recipe.model == "linear")
    return next((verdicts.results.score(name, found.measure) for name in linear), None)


def _is_clear(better: Score, worse: Score) -> bool:
    return better.value - worse.value > (better.luck() - worse.luck()).margin()


def _others(verdicts: Verdicts, found: Leader) -> str:
    labels = [f'"{verdicts.plan.runs[run].label}"' for run in found.ties]
    return counted(len(labels), "other model") if labels[_MOST_NAMED:] else listed(labels)
