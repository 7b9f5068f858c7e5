"""Head, lips, brows and blinks from speech as it arrives: lips regressed, the rest sampled."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from talkmotion.arrays import Array, Frames, Samples
from talkmotion.clock import HOP_SAMPLES, SAMPLE_RATE_HZ, frame_count
from talkmotion.errors import TalkmotionError
from talkmotion.models.base import Model, Settings, TrainingData
from talkmotion.models.blinking import Blinking, fit_chances
from talkmotion.models.draws import BY_LENGTH, clip_number
from talkmotion.models.general import General
from talkmotion.models.head_sampler import KEY_LAG_STEPS, Cues, Sway, fit_sway, speaking
from talkmotion.models.lips import LEAD_FRAMES, Lips
from talkmotion.models.streaming import checked_samples, part_of
from talkmotion.motion.arkit import SHAPES
from talkmotion.speech.augment import Augmenter
from talkmotion.speech.live_bands import STEP_FRAMES, Listener
from talkmotion.speech.mel import MEL_BANDS
from talkmotion.speech.spectral import BANDS, fbank

_HALF_WINDOW_SAMPLES, _MARGIN_FRAMES = 200, 2
LOOK_AHEAD_S = (
    (LEAD_FRAMES + STEP_FRAMES - 1) * HOP_SAMPLES + _HALF_WINDOW_SAMPLES
) / SAMPLE_RATE_HZ
"""A stream has given every frame that lies this far, or further, before the end of its sound."""

_NAMES = ("pitch", "yaw", "roll", *SHAPES)
_JAW, _CLOSE = _NAMES.index("jawOpen"), _NAMES.index("mouthClose")
_BLINKS = np.array([name.startswith("eyeBlink") for name in _NAMES])
_MOUTH = np.array([name.startswith(("jaw", "mouth", "cheek", "nose", "tongue")) for name in _NAMES])
_BLOCK_FRAMES = 250 * STEP_FRAMES
_AUGMENTED_COPIES = 2


class Modern(Model):
    """On the features "mel" the family is `General`, which can go on from the ready-made model."""

    scored_takes = 6

    def __new__(cls, settings: Settings | None = None, inputs: int = 0, outputs: int = 0) -> Any:
        if cls is Modern and settings is not None and inputs == MEL_BANDS:
            return General(settings, inputs, outputs)
        return super().__new__(cls)

    def fit(self, data: TrainingData, seed: int, device: str = "auto") -> None:
        if self.outputs != len(_NAMES) or self.inputs < BANDS:
            raise TalkmotionError(
                'The family "modern" needs the target "performance", and the features "mel", '
                '"fbank" or "fbank_wav2vec2". Change the run in its experiment file.'
            )
        moving = np.max([np.abs(clip).max(axis=0) for clip in data.train.motion], axis=0) > 0
        mouth, swaying = moving & _MOUTH, moving & ~_MOUTH & ~_BLINKS
        swaying[:3] = True
        self.fitted = {"seed": np.array(seed), "mouth": mouth, "swaying": swaying, **BY_LENGTH}
        if mouth.any():
            from talkmotion.models.lips_training import fit_lips

            channels = np.flatnonzero(mouth)
            # The jaw is what a viewer checks against the sound, so it counts as much as the rest.
            stress = np.where(channels == _JAW, max(len(channels) - 1, 1), 1)
            weights, curve = fit_lips(data, channels, stress, self.settings, seed, device)
            self.fitted |= {f"lips.{name}": array for name, array in weights.items()}
            self.curves.append(curve)
        self._fit_sampled(data, seed)

    @property
    def has_lips(self) -> bool:
        """False after training on a corpus without a face: then only the head moves."""
        return bool(self.fitted["mouth"].any())

    def predict(self, features: Frames) -> Frames:
        own = clip_number(self.fitted, features)
        return self.sample(features, int(self.fitted["seed"]) << 32 | own)

    def sample(self, features: Frames, seed: int) -> Frames:
        take = _Take(self, seed)
        return np.concatenate([take.advance(features), take.finish()])

    def stream(self, seed: int) -> "Stream | None":
        """The take that `sample` gives for this seed. Pretrained features cannot stream."""
        moved = self.fitted["mouth"] | self.fitted["swaying"] | (_BLINKS & self.has_lips)
        weights = np.flatnonzero(moved[3:]).tolist()
        return Stream(_Take(self, seed), weights) if self.inputs == BANDS else None

    def weight_count(self) -> int:
        return sum(array.size for name, array in self.fitted.items() if "." in name)

    def _fit_sampled(self, data: TrainingData, seed: int) -> None:
        clips = [clip[:, :BANDS] for clip in data.train.features]
        copies = [clips]
        if self.settings["augment"]:
            augment, random = Augmenter(), np.random.default_rng(seed)
            for _ in range(_AUGMENTED_COPIES):
                copies.append([augment(clip, np.ones(len(clip), bool), random) for clip in clips])
        cues = [[key_cues(clip) for clip in copy] for copy in copies]
        keys = [clip[::STEP_FRAMES, self.fitted["swaying"]] for clip in data.train.motion]
        self.fitted |= {f"sway.{name}": array for name, array in fit_sway(cues, keys).items()}
        if self.has_lips:
            shut = [clip[:, _BLINKS].mean(axis=1) for clip in data.train.motion]
            self.fitted["blink_chances"] = fit_chances(shut, [speaking(clip) for clip in cues[0]])


def key_cues(log_bands: Frames) -> Array:
    """The cues from which each key of a clip is drawn. Key i belongs to frame 4 i."""
    padding = -len(log_bands) % STEP_FRAMES + KEY_LAG_STEPS * STEP_FRAMES
    padded = np.pad(log_bands, ((0, padding), (0, 0)), mode="edge")
    listener, cues, blocks = Listener(), Cues(), range(0, len(padded), _BLOCK_FRAMES)
    parts = [cues(listener.hear(padded[at : at + _BLOCK_FRAMES]).prosody) for at in blocks]
    return np.concatenate(parts)[KEY_LAG_STEPS:]


class _Take:
    """Features in, frames out. It holds back what the sound to come may yet change."""

    def __init__(self, model: Modern, seed: int) -> None:
        self._fitted = fitted = model.fitted
        swaying, blinking = np.random.default_rng(seed % 2**64).spawn(2)
        self._listener, self._cues = Listener(), Cues()
        self._sway = Sway(part_of(fitted, "sway."), swaying)
        self._face: tuple[Lips, Blinking] | None = None
        if model.has_lips:
            lips = Lips(part_of(fitted, "lips."), model.settings["layers"])
            self._face = lips, Blinking(fitted["blink_chances"], blinking)
        self._last = np.zeros((0, model.inputs), np.float32)
        self._early, self._owed = LEAD_FRAMES, 0

    def advance(self, features: Frames) -> Frames:
        """All pieces but the last must be whole steps."""
        self._last, self._owed = features[-1:], self._owed + len(features)
        if short := -len(features) % STEP_FRAMES:
            features = np.pad(features, ((0, short), (0, 0)), mode="edge")
        blocks = range(0, len(features), _BLOCK_FRAMES)
        parts = [self._move(features[first : first + _BLOCK_FRAMES]) for first in blocks]
        return np.concatenate([_no_frames(), *parts])

    def finish(self) -> Frames:
        if not self._owed:
            return _no_frames()
        return self._move(np.repeat(self._last, LEAD_FRAMES, axis=0))

    def _move(self, features: Frames) -> Frames:
        heard = self._listener.hear(features[:, :BANDS])
        cues, frames = self._cues(heard.prosody), np.zeros((len(features), len(_NAMES)), np.float32)
        frames[:, self._fitted["swaying"]] = self._sway.move(cues)
        if self._face:
            frames[:, self._fitted["mouth"]] = self._face[0].move(heard, features)
            frames[:, _BLINKS] = self._face[1].move(speaking(cues))[:, None]
        frames[:, 3:] = frames[:, 3:].clip(0, 1)
        # Closed further than the jaw is open, the lips would pass through each other.
        frames[:, _CLOSE] = np.minimum(frames[:, _CLOSE], frames[:, _JAW])
        due, self._early = frames[self._early :][: self._owed], max(self._early - len(frames), 0)
        self._owed -= len(due)
        return due


class Stream:
    """Takes 16 kHz sound in chunks of any size, and gives `performance` frames, 100 a second.

    Each step is worked out by itself, so the frames are the same, bit for bit, however the
    sound is cut.
    """

    def __init__(self, take: _Take, moved: Sequence[int]) -> None:
        self.moved = moved
        """Which of the 52 weights are ever more than zero."""
        self._take, self._finished = take, False
        self._sound = np.zeros(_MARGIN_FRAMES * HOP_SAMPLES, np.float32)

    def feed(self, samples: Samples) -> Frames:
        """The frames that these samples complete, if any."""
        sound = np.concatenate([self._sound, checked_samples(samples, self._finished)])
        needed = (_MARGIN_FRAMES + STEP_FRAMES - 1) * HOP_SAMPLES + _HALF_WINDOW_SAMPLES
        starts = range(0, len(sound) - needed + 1, STEP_FRAMES * HOP_SAMPLES)
        bands = [_bands(sound[start : start + needed], STEP_FRAMES) for start in starts]
        self._sound = sound[len(starts) * starts.step :].copy()
        return self._take.advance(np.concatenate(bands)) if bands else _no_frames()

    def finish(self) -> Frames:
        """The remaining frames, which make `frame_count` of the whole sound."""
        left = frame_count(len(self._sound)) - _MARGIN_FRAMES
        unheard, self._finished = left > 0 and not self._finished, True
        parts = [self._take.advance(_bands(self._sound, left))] if unheard else []
        return np.concatenate([*parts, self._take.finish()])


def _bands(sound: Samples, frames: int) -> Frames:
    return fbank(sound)[_MARGIN_FRAMES : _MARGIN_FRAMES + frames]


def _no_frames() -> Frames:
    return np.zeros((0, len(_NAMES)), np.float32)


FAMILY = Modern
