"""What one fold's models make of its clips, beside the real motion."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.corpus.manifest import Corpus
from talkmotion.evaluation.cca import canonical_pair, lasting_directions
from talkmotion.evaluation.pairs import Pair, residual
from talkmotion.evaluation.realism import speech_beats
from talkmotion.experiments.head_measures import MOUTH_OUT
from talkmotion.experiments.spec import HEAD, Measure
from talkmotion.models.trained import Trained
from talkmotion.motion.about import load_about
from talkmotion.motion.conversions import can_convert, convert
from talkmotion.protocols.dataset import MOUTH, dataset_path, load_counted, load_dataset
from talkmotion.protocols.folds import Place

PATTERNS = "patterns"
_OUTPUTS = ("prediction", "unfiltered", "reconstruction")


@dataclass(frozen=True)
class FoldFiles:
    models: Sequence[Path]
    """One a seed. With none, the real motion is scored against itself."""
    data: Path
    manifest: Path | None = None
    """It tells the clips' sources and speakers. Without it, each clip counts as a source."""
    place: Place = field(default_factory=Place)


class FoldData:
    """Reads each of a fold's files once."""

    def __init__(self, files: FoldFiles) -> None:
        self.folder, self.number = files.data, files.place.number
        self.dataset = cache(
            lambda name, split: load_dataset(dataset_path(files.data, name, split))
        )
        self._corpus = Corpus.load(files.manifest) if files.manifest else None

    def clips(self, name: str, split: str) -> list[Frames]:
        return self.dataset(name, split).clips

    def origins(self, split: str) -> list[tuple[str, str, str]]:
        """Each clip's name, source and speaker."""
        if (corpus := self._corpus) is None:
            return [(str(n), str(n), "") for n in range(len(self.clips("activity", split)))]
        return [(clip.name, clip.source, corpus.speaker(clip)) for clip in corpus.split(split)]

    def outline(self, view: Measure, predicted: str) -> list[Pair]:
        """The clips that a model of the target `predicted` is scored on, without any values."""
        needed = [predicted, view.target, *([MOUTH] if view.output == MOUTH_OUT else [])]
        if not all(dataset_path(self.folder, name, view.split).is_file() for name in needed):
            return []
        lengths = np.min([list(map(len, self.clips(name, view.split))) for name in needed], axis=0)
        blanks = (np.empty((length, 0), bool) for length in lengths)
        return [
            Pair(blank, blank, blank, blank, None, name=name, source=source, speaker=speaker)
            for blank, (name, source, speaker) in zip(blanks, self.origins(view.split), strict=True)
            if len(blank)
        ]


def takes_of(models: Sequence[Path], data: FoldData) -> Iterator["Take"]:
    """The takes to score: equally many for each model in turn, or one of the real motion."""
    if not models:
        yield Take(None, data, 0)
    for place, trained in enumerate(map(Trained.load, models)):
        count = -(-trained.model.scored_takes // len(models))
        sampler = _Sampler(trained, range(place * count, (place + 1) * count))
        yield from (Take(sampler, data, draw) for draw in sampler.draws)


class _Sampler:
    """Draws all of a model's takes of a clip at once, and hands each out once."""

    def __init__(self, trained: Trained, draws: range) -> None:
        self.trained, self.draws = trained, draws
        self._waiting: dict[tuple[str, str], dict[int, Frames]] = {}

    def take(self, split: str, clip: str, speech: Frames, draw: int) -> Frames:
        if (split, clip) not in self._waiting:
            seeds = [n << 32 | zlib.crc32(ascii(clip).encode()) for n in self.draws]
            takes = self.trained.model.samples(self.trained.inputs(speech), seeds)
            self._waiting[split, clip] = dict(zip(self.draws, takes, strict=True))
        return self._waiting[split, clip].pop(draw)


class Take:
    """What one model makes of the clips. An output that its family lacks is an empty list."""

    def __init__(self, sampler: _Sampler | None, data: FoldData, draw: int) -> None:
        self._sampler, self._data, self._draw = sampler, data, draw
        self._trained = sampler.trained if sampler else None
        self._outputs: dict[tuple[str, str], list[Frames]] = {}

    def test_motion(self) -> dict[str, list[Frames]]:
        motion = {output: self._motion("test", output, HEAD) for output in _OUTPUTS}
        if self._trained and self._trained.target not in (HEAD, "head_rotvec"):
            motion[self._trained.target] = self._output("test", "prediction")
        return motion

    def pairs(self, view: Measure, directed: bool) -> list[Pair]:
        data = self._data
        if view.output == PATTERNS:
            predicted, real = (self._output(view.split, name) for name in (PATTERNS, "labels"))
        elif view.output == MOUTH_OUT:
            predicted, real = self._without_mouth(view)
        else:
            predicted = self._motion(view.split, view.output, view.target)
            real = data.clips(view.target, view.split)
        if not (predicted and any(map(len, real))):
            return []
        beats = [speech_beats(c[:, 1], c[:, 0] > 0) for c in data.clips("activity", view.split)]
        counted = load_counted(data.folder, view.split, view.frames)
        directions = self._directions(view) if directed else None
        clips = zip(predicted, real, beats, counted, data.origins(view.split), strict=True)
        about = load_about(data.folder, view.target)
        return [
            Pair(x, y, beat, mask, directions, about, *origin, fold=data.number)
            for x, y, beat, mask, origin in clips
            if len(x) and len(y)
        ]

    def _motion(self, split: str, output: str, target: str) -> list[Frames]:
        if self._trained is None:
            return self._data.clips(target, split) if output == "prediction" else []
        if not can_convert(self._trained.target, target):
            return []
        return [convert(clip, self._trained.target, target) for clip in self._output(split, output)]

    def _without_mouth(self, view: Measure) -> tuple[list[Frames], list[Frames]]:
        if not (predicted := self._motion(view.split, "prediction", view.target)):
            return [], []
        real, mouth = (self._data.clips(name, view.split) for name in (HEAD, MOUTH))
        return list(map(residual, predicted, mouth)), list(map(residual, real, mouth))

    def _directions(self, view: Measure) -> tuple[Array, Array]:
        """The canonical directions, scaled to unit spread in training so that folds pool."""
        train = _joined(self.pairs(replace(view, split="train"), directed=False))
        if view.split == "test" and (
            clips := self.pairs(replace(view, split="validation"), directed=False)
        ):
            found = lasting_directions(train, _joined(clips))
        else:
            found = canonical_pair(*train)[1:]
        x, y = (own / ((side @ own).std() or 1) for side, own in zip(train, found, strict=True))
        return x, y

    def _output(self, split: str, output: str) -> list[Frames]:
        if (split, output) not in self._outputs:
            self._outputs[split, output] = self._compute(split, output)
        return self._outputs[split, output]

    def _compute(self, split: str, output: str) -> list[Frames]:
        if (sampler := self._sampler) is None:
            return []
        trained, model = sampler.trained, sampler.trained.model
        from_speech = {"unfiltered": model.unfiltered, PATTERNS: model.decode_patterns}
        from_motion = {"reconstruction": model.reconstruct, "labels": model.label_patterns}
        target = self._data.dataset(trained.target, split)
        motion = target.standardised()
        present = [index for index, clip in enumerate(motion) if len(clip)]
        if output in from_motion:
            results = {i: from_motion[output](motion[i]) for i in present}
        else:
            speech = self._data.dataset(trained.features, split).standardised()
            names = [name for name, _, _ in self._data.origins(split)]
            results = {
                i: sampler.take(split, names[i], speech[i], self._draw)
                if output == "prediction"
                else from_speech[output](trained.inputs(speech[i]))
                for i in present
            }
        made = {index: result for index, result in results.items() if result is not None}
        clips = [made.get(index, clip) for index, clip in enumerate(motion)] if made else []
        return target.restored(clips) if output in _OUTPUTS else clips


def _joined(clips: Sequence[Pair]) -> tuple[Frames, Frames]:
    return np.concatenate([c.x for c in clips]), np.concatenate([c.y for c in clips])
