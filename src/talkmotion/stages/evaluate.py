"""Stage: a run's models, of every fold and seed, to its pooled scores and its test predictions."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from talkmotion.corpus.predictions import save_motion, take_path
from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.pairs import Pair
from talkmotion.evaluation.scores import Score, Scorer, save_scores
from talkmotion.experiments.head_measures import EXTRA
from talkmotion.experiments.plan import HEADLINE
from talkmotion.experiments.spec import Measure
from talkmotion.experiments.takes import PATTERNS, FoldData, FoldFiles, Take, takes_of
from talkmotion.models.trained import Trained, UntrainedError
from talkmotion.motion.about import load_about
from talkmotion.protocols.folds import Place

_Scoring = Callable[[list[Pair], list[str]], Scorer]


@dataclass(frozen=True)
class _Pool:
    """Clips that are scored together: those of all folds, or those of one speaker's."""

    scorer: Scorer
    measures: list[Measure]
    places: dict[int, dict[str, int]]
    """For each fold, the place in the pool of each of the clips that it gives."""
    suffix: str = ""


def run(
    models: Sequence[Path],
    measures: Sequence[Measure],
    data: Path,
    resamples: int,
    pairings: int,
    scores_path: Path,
    motion_path: Path,
    manifest: Path | None = None,
) -> None:
    """`run_folds` for a single fold. `resamples` has no effect."""
    fold = FoldFiles(models, data, manifest)
    run_folds([fold], measures, pairings, scores_path, motion_path)


def run_folds(
    folds: Sequence[FoldFiles],
    measures: Sequence[Measure],
    pairings: int,
    scores_path: Path,
    motion_path: Path,
    shown: Place | None = None,
    takes_folder: Path | None = None,
    seeded: bool = True,
) -> None:
    """The first take of the fold that is `shown` goes to `motion_path`, and others to the folder.

    Only one fold's clips and models are in memory at a time. A run that no seed changes is
    not `seeded`.
    """
    if HEADLINE in measures:
        measures = list(dict.fromkeys([*measures, *EXTRA]))
    found_targets = dict(enumerate(map(_target, folds)))
    targets = {index: target for index, target in found_targets.items() if target is not None}
    pools = _pools(folds, targets, measures, partial(Scorer, pairings=pairings, seeded=seeded))
    save_motion(motion_path, {})
    if takes_folder:
        takes_folder.mkdir(parents=True, exist_ok=True)
    for index in targets:
        data = FoldData(folds[index])
        for number, take in enumerate(takes_of(folds[index].models, data)):
            for view, own in pools.items():
                _add(take, number, view, [pool for pool in own if index in pool.places], index)
            names = [name for name, _, _ in data.origins("test")]
            if number == 0 and folds[index].place == (shown or Place()):
                save_motion(motion_path, take.test_motion(), names)
            elif takes_folder:
                save_motion(take_path(takes_folder, index, number), take.test_motion(), names)
    scores: dict[str, Score] = {}
    for pool in (pool for own in pools.values() for pool in own if pool.scorer):
        found = pool.scorer.scores(len(folds[0].models) or 1)
        scores |= {measure.key + pool.suffix: found[measure.metric] for measure in pool.measures}
    save_scores(scores_path, scores)


def _add(take: Take, number: int, view: Measure, pools: Sequence[_Pool], fold: int) -> None:
    directed = any(METRICS[m.metric].needs_directions for pool in pools for m in pool.measures)
    pairs = take.pairs(view, directed) if pools else []
    for pool in pools if pairs else ():
        places = pool.places[fold]
        given = [pair for pair in pairs if pair.name in places]
        pool.scorer.add(number, [places[pair.name] for pair in given], given)


def _target(fold: FoldFiles) -> str | None:
    """What the fold's models predict. Empty for the real motion, and None if none was trained."""
    try:
        return Trained.load(fold.models[0]).target if fold.models else ""
    except UntrainedError:
        return None


def _pools(
    folds: Sequence[FoldFiles],
    targets: Mapping[int, str],
    measures: Sequence[Measure],
    scorer: _Scoring,
) -> dict[Measure, list[_Pool]]:
    """The pooled scores by view: a measure without its metric, which says what is compared."""
    views: dict[Measure, list[Measure]] = defaultdict(list)
    for measure in measures:
        output = PATTERNS if measure.metric == "pattern_accuracy" else measure.output
        views[replace(measure, metric="", output=output)].append(measure)
    outlines: dict[Measure, dict[int, list[Pair]]] = defaultdict(dict)
    for index, target in targets.items():
        data = FoldData(folds[index])
        for view, own in views.items():
            about = load_about(data.folder, view.target)
            own[:] = [measure for measure in own if METRICS[measure.metric].applies(about)]
            outlines[view][index] = data.outline(view, target or view.target)
    return {
        view: list(_pooled(folds, _once_each(outlines[view]), own, scorer))
        for view, own in views.items()
        if own
    }


def _once_each(outlines: Mapping[int, Sequence[Pair]]) -> dict[int, list[Pair]]:
    """The folds' clips with each in one fold only, which its name draws."""
    folds = defaultdict(list)
    for index, clips in outlines.items():
        for clip in clips:
            folds[clip.name].append(index)
    homes = {name: own[zlib.crc32(ascii(name).encode()) % len(own)] for name, own in folds.items()}
    return {index: [c for c in own if homes[c.name] == index] for index, own in outlines.items()}


def _pooled(
    folds: Sequence[FoldFiles],
    outlines: Mapping[int, Sequence[Pair]],
    measures: list[Measure],
    scorer: _Scoring,
) -> Iterator[_Pool]:
    members: dict[str, list[tuple[int, Pair]]] = defaultdict(list)
    for index, clips in outlines.items():
        place = folds[index].place
        for suffix in {"", place.score_suffix} if clips else ():
            members[suffix] += [(index, replace(clip, fold=place.number)) for clip in clips]
    for suffix, own in sorted(members.items()):
        places: dict[int, dict[str, int]] = defaultdict(dict)
        for position, (index, clip) in enumerate(own):
            places[index][clip.name] = position
        scoring = scorer([clip for _, clip in own], [measure.metric for measure in measures])
        yield _Pool(scoring, measures, dict(places), suffix)
