"""Stage: a run's models, one a seed, to its scores and its test predictions."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.corpus.dataset import MOUTH, dataset_path, load_counted, load_dataset
from talkmotion.corpus.manifest import Corpus
from talkmotion.corpus.predictions import save_motion
from talkmotion.evaluation.cca import canonical_pair, lasting_directions
from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.pairs import Pair, residual
from talkmotion.evaluation.realism import speech_beats
from talkmotion.evaluation.scores import Score, save_scores, score
from talkmotion.experiments.plan import HEADLINE
from talkmotion.experiments.spec import HEAD, Measure
from talkmotion.models.trained import Trained, UntrainedError
from talkmotion.motion.about import load_about
from talkmotion.motion.conversions import can_convert, convert
from talkmotion.report.head_measures import EXTRA, MOUTH_OUT
from talkmotion.targets.registry import FACE_TARGETS

_OUTPUTS = ("prediction", "unfiltered", "reconstruction")
_PATTERNS = "patterns"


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
    """With no model, the real motion is scored against itself.

    `manifest` tells the clips' sources and speakers. Without it, each clip counts as a source.
    """
    try:
        loaded = [Trained.load(path) for path in models]
    except UntrainedError:
        save_scores(scores_path, {})
        save_motion(motion_path, {})
        return
    corpus = Corpus.load(manifest) if manifest else None
    takes = [] if loaded else [_Take(None, data, corpus, 0)]
    for trained in loaded:
        count = -(-trained.model.scored_takes // len(loaded))
        sampler = _Sampler(trained, range(len(takes), len(takes) + count))
        takes += [_Take(sampler, data, corpus, draw) for draw in sampler.draws]
    if HEADLINE in measures:
        measures = list(dict.fromkeys([*measures, *EXTRA]))
    views = defaultdict(list)
    about = cache(lambda target: load_about(data, target))
    for measure in (m for m in measures if METRICS[m.metric].applies(about(m.target))):
        output = _PATTERNS if measure.metric == "pattern_accuracy" else measure.output
        views[replace(measure, metric="", output=output)].append(measure)
    scores: dict[str, Score] = {}
    for view, wanted in views.items():
        names = [measure.metric for measure in wanted]
        directed = any(METRICS[name].needs_directions for name in names)
        clips = [take.pairs(view, directed) for take in takes]
        if all(clips):
            found = score(clips, names, resamples, pairings, seeds=len(models) or 1)
            scores |= {measure.key: found[measure.metric] for measure in wanted}
    save_scores(scores_path, scores)
    save_motion(motion_path, takes[0].test_motion())


class _Sampler:
    """Draws all of a model's takes of a clip at once, and hands each out once."""

    def __init__(self, trained: Trained, draws: range) -> None:
        self.trained, self.draws = trained, draws
        self._waiting: dict[tuple[str, int], dict[int, Frames]] = {}

    def take(self, split: str, index: int, speech: Frames, draw: int) -> Frames:
        if (split, index) not in self._waiting:
            features = self.trained.inputs(speech)
            own = zlib.crc32(features.tobytes())
            takes = self.trained.model.samples(features, [n << 32 | own for n in self.draws])
            self._waiting[split, index] = dict(zip(self.draws, takes, strict=True))
        return self._waiting[split, index].pop(draw)


class _Take:
    """What one model makes of the clips. An output that its family lacks is an empty list."""

    def __init__(
        self, sampler: _Sampler | None, data: Path, corpus: Corpus | None, draw: int
    ) -> None:
        self._sampler, self._data, self._corpus, self._draw = sampler, data, corpus, draw
        self._trained = sampler.trained if sampler else None
        self._dataset = cache(lambda name, split: load_dataset(dataset_path(data, name, split)))
        self._output = cache(self._compute)

    def test_motion(self) -> dict[str, list[Frames]]:
        motion = {output: self.motion("test", output, HEAD) for output in _OUTPUTS}
        if self._trained and self._trained.target in FACE_TARGETS:
            motion[self._trained.target] = self._output("test", "prediction")
        return motion

    def pairs(self, view: Measure, directed: bool) -> list[Pair]:
        if view.output == _PATTERNS:
            predicted, real = (
                self._output(view.split, _PATTERNS),
                self._output(view.split, "labels"),
            )
        elif view.output == MOUTH_OUT:
            predicted, real = self._without_mouth(view)
        else:
            predicted = self.motion(view.split, view.output, view.target)
            real = self._clips(view.target, view.split)
        if not (predicted and any(map(len, real))):
            return []
        beats = [speech_beats(c[:, 1], c[:, 0] > 0) for c in self._clips("activity", view.split)]
        counted = load_counted(self._data, view.split, view.frames)
        directions = self._directions(view) if directed else None
        clips = zip(predicted, real, beats, counted, self._origins(view.split), strict=True)
        about = load_about(self._data, view.target)
        return [
            Pair(x, y, beat, mask, directions, about, *origin)
            for x, y, beat, mask, origin in clips
            if len(x) and len(y)
        ]

    def motion(self, split: str, output: str, target: str) -> list[Frames]:
        if self._trained is None:
            return self._clips(target, split) if output == "prediction" else []
        if not can_convert(self._trained.target, target):
            return []
        return [convert(clip, self._trained.target, target) for clip in self._output(split, output)]

    def _clips(self, name: str, split: str) -> list[Frames]:
        return self._dataset(name, split).clips

    def _origins(self, split: str) -> list[tuple[str, str, str]]:
        """Each clip's name, source and speaker."""
        if (corpus := self._corpus) is None:
            return [(str(n), str(n), "") for n in range(len(self._clips("activity", split)))]
        return [(clip.name, clip.source, corpus.speaker(clip)) for clip in corpus.split(split)]

    def _without_mouth(self, view: Measure) -> tuple[list[Frames], list[Frames]]:
        sides = self.motion(view.split, "prediction", view.target), self._clips(HEAD, view.split)
        if not (sides[0] and dataset_path(self._data, MOUTH, view.split).is_file()):
            return [], []
        predicted, real = (list(map(residual, s, self._clips(MOUTH, view.split))) for s in sides)
        return predicted, real

    def _directions(self, view: Measure) -> tuple[Array, Array]:
        train = _joined(self.pairs(replace(view, split="train"), directed=False))
        if view.split == "test" and (
            clips := self.pairs(replace(view, split="validation"), directed=False)
        ):
            return lasting_directions(train, _joined(clips))
        return canonical_pair(*train)[1:]

    def _compute(self, split: str, output: str) -> list[Frames]:
        if (sampler := self._sampler) is None:
            return []
        trained, model = sampler.trained, sampler.trained.model
        from_speech = {"unfiltered": model.unfiltered, _PATTERNS: model.decode_patterns}
        from_motion = {"reconstruction": model.reconstruct, "labels": model.label_patterns}
        target = self._dataset(trained.target, split)
        motion = target.standardised()
        present = [index for index, clip in enumerate(motion) if len(clip)]
        if output in from_motion:
            results = {i: from_motion[output](motion[i]) for i in present}
        else:
            speech = self._dataset(trained.features, split).standardised()
            results = {
                i: sampler.take(split, i, speech[i], self._draw)
                if output == "prediction"
                else from_speech[output](trained.inputs(speech[i]))
                for i in present
            }
        made = {index: result for index, result in results.items() if result is not None}
        clips = [made.get(index, clip) for index, clip in enumerate(motion)] if made else []
        return target.restored(clips) if output in _OUTPUTS else clips


def _joined(clips: Sequence[Pair]) -> tuple[Frames, Frames]:
    return np.concatenate([c.x for c in clips]), np.concatenate([c.y for c in clips])
