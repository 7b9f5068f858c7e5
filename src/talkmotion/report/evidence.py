"""What was tested, whom the intervals speak for, and what folds would add, in plain sentences."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, sqrt

from talkmotion.evaluation.pairs import ENOUGH_CLIPS
from talkmotion.evaluation.scores import Score
from talkmotion.evaluation.units import BLOCK, SPEAKER
from talkmotion.experiments.cost import job_cpu_s
from talkmotion.experiments.pace import slowness
from talkmotion.experiments.plan import Plan
from talkmotion.experiments.spec import HEAD
from talkmotion.report.leaders import leader
from talkmotion.report.results import Verdicts
from talkmotion.report.words import Finding, counted, duration, listed

_WIDE_MARGIN, _ADVISED_FOLDS = 0.05, 5


def tested(verdicts: Verdicts) -> dict[str, Score]:
    """For each target, a score of a run that was tested on as many of its clips as any."""
    found = {target: verdicts.headlines(target) for target in verdicts.plan.judged_targets}
    return {t: max(own.values(), key=lambda s: s.seconds) for t, own in found.items() if own}


def extent(score: Score) -> str:
    """The clips that a score is of."""
    people = f" of {counted(len(score.by_speaker), 'speaker')}" if score.by_speaker else ""
    sources = counted(score.sources, "source")
    return (
        f"{counted(score.clips, 'clip')}, {duration(score.seconds)} in all, from {sources}{people}"
    )


def evidence(verdicts: Verdicts) -> Iterator[Finding]:
    if not (scores := tested(verdicts)):
        return
    corpus, protocol = verdicts.results.corpus, verdicts.results.protocol
    first, targets = next(iter(scores.values())), dict[str, list[str]]()
    for target, score in scores.items():
        targets.setdefault(extent(score), []).append("the head" if target == HEAD else target)
    parts = [f"for {listed(own)}, {words}" for words, own in targets.items()]
    detail = f"The test set is{': ' + '; '.join(parts) if parts[1:] else ' ' + extent(first)}."
    if first.by_speaker:
        views = [fold.view(corpus) for fold in protocol.folds]
        known = {name for v in views for name in {*v.speakers("test")} & {*v.speakers("train")}}
        seen = len(known & first.by_speaker.keys())
        share = "all" if seen == len(first.by_speaker) else seen or "none"
        detail += f" Of these speakers, {share} were also in the training clips of their models."
    if protocol.count > 1:
        detail += f" It pools {protocol.count} folds, each trained with a seed of its own."
    if first.unit == BLOCK:
        point = "There are too few test sources, so the intervals rest on blocks of time."
        detail += f" Its {counted(first.units, 'block')} speak for these recordings and no others."
    else:
        point = f"The intervals rest on {counted(first.units, f'test {first.unit}')}."
        if first.unit != SPEAKER and len(corpus.speakers()) > 1:
            detail += " The speakers are too few to say how others would fare."
        if first.chance_unit != first.unit:
            detail += (
                f" To be above chance, a run needs an interval clear of that level, and a test on"
                f" {first.chance_unit}s that allows for the number of runs."
            )
    if first.units < ENOUGH_CLIPS:
        detail += " With so few, a weak effect may not show."
    yield point, detail


def folds_advice(verdicts: Verdicts) -> Iterator[Finding]:
    """A finding, given one fold and a wide interval, on what five folds would gain and cost."""
    results, plan, scores = verdicts.results, verdicts.plan, tested(verdicts)
    corpus, protocol = results.corpus, results.protocol
    if protocol.count > 1 or not scores or not (best := leader(verdicts, next(iter(scores)))):
        return
    score = results.score(best.run, best.measure)
    if score is None or score.luck().margin() <= _WIDE_MARGIN:
        return
    test = corpus.split("test")
    share = sum(clip.duration_s for clip in test) / sum(clip.duration_s for clip in corpus.clips)
    margin, folds = score.luck().margin(), _ADVISED_FOLDS
    if corpus.split_by == "speaker":
        folds = min(folds, len(corpus.speakers()))
    gain = f"be about {1 / sqrt(share):.1f} times narrower"
    if margin > 0:
        gain = f"shrink from ±{margin:.2f} to about ±{margin * sqrt(share):.2f}"
    seeds = list(range(folds * ceil(len(plan.all_seeds) / folds)))
    cpu_s = _cost_s(replace(plan, folds=folds, all_seeds=seeds), verdicts)
    yield (
        "Folds would narrow these wide intervals.",
        f"Only {share:.0%} of the footage was tested. With split: {{folds: {folds}}} in the config "
        f"all of it is, and the best model's interval should {gain}; less so if every speaker is "
        f"among the tested already. Each run is then trained {len(seeds)} times instead of "
        f"{len(plan.all_seeds)}, in about {duration(cpu_s)} of CPU time for them all. "
        "Tracks, phones and features are not made again.",
    )


def _cost_s(plan: Plan, verdicts: Verdicts) -> float:
    speakers = len(verdicts.results.protocol.speakers) or 1
    targets = {plan.runs[name].recipe.target for name in plan.trained}
    jobs = [("fit_face_target", {"name": name}) for name in targets] * plan.folds
    jobs += [("train", {"run": n, "seed": str(s)}) for n in plan.trained for s in plan.seeds(n)]
    jobs = jobs * speakers + [("evaluate", {"run": name}) for name in plan.used]
    footage_s = verdicts.results.corpus.usable_s
    return slowness() * sum(job_cpu_s(*job, plan, footage_s, 1, speakers) for job in jobs)
