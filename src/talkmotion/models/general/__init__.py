"""Lips, visemes and nods for any voice. docs/modern.md describes the model."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.clock import HOP_SAMPLES, SAMPLE_RATE_HZ
from talkmotion.errors import TalkmotionError
from talkmotion.models.base import Model, TrainingData
from talkmotion.models.blinking import per_minute
from talkmotion.models.general.network import BLINKS, CHANNELS, MOTION
from talkmotion.models.general.take import Stream, Take
from talkmotion.models.general.windows import LIVE, WHOLE, Pace
from talkmotion.motion.visemes import VISEMES
from talkmotion.speech.mel import MEL_BANDS, WINDOW_SAMPLES

LOOK_AHEAD_S = ((LIVE.wait - 1) * HOP_SAMPLES + WINDOW_SAMPLES // 2) / SAMPLE_RATE_HZ
"""A stream has given every frame that lies this far, or further, before the end of its sound."""

_WITH_VISEMES = MOTION.stop + len(VISEMES)
_NETWORK = "network."


class General(Model):
    scored_takes = 6
    reads_visemes = True

    def fit(self, data: TrainingData, seed: int, device: str = "auto") -> None:
        if self.outputs not in (MOTION.stop, _WITH_VISEMES) or self.inputs != MEL_BANDS:
            raise TalkmotionError(
                'This model needs the features "mel", and the target "performance" or '
                '"performance_visemes". Change the run in its experiment file.'
            )
        if data.start and not self.settings["epochs"]:
            self.fitted = dict(data.start.fitted)
            return
        from talkmotion.models.general.fitting import fit_general

        fitted, self.curves = fit_general(data, self.settings, seed, device)
        self.restore(fitted)

    @property
    def has_lips(self) -> bool:
        """False after training from nothing on a corpus without a face: only the head moves."""
        return bool(self.fitted["mouth"].any())

    @property
    def wants_gaze(self) -> bool:
        """Unless it has learnt the gaze, as from Live Link Face takes."""
        learnt = any(
            name.startswith("eyeLook") for name in compress(CHANNELS, self.fitted["swaying"])
        )
        return self.has_lips and not learnt

    @property
    def acts(self) -> bool:
        """Whether it acts unasked. One stored by version 0.4.0 does not, so its takes stay."""
        return "articulation" in self.fitted

    @property
    def blinks_per_minute(self) -> float:
        return per_minute(self.fitted["blink_chances"][1])

    @property
    def encoder_layers(self) -> int:
        """How many layers of Whisper's encoder it listens through; 0 for the mel bands alone."""
        return int(self.fitted["encoder_layers"])

    def predict(self, features: Frames) -> Frames:
        return self.sample(features, int(self.fitted["seed"]) << 32 | len(features))

    def sample(self, features: Frames, seed: int) -> Frames:
        return self.samples(features, [seed])[0]

    def samples(self, features: Frames, seeds: Sequence[int]) -> list[Frames]:
        outputs = Take(self.fitted, 0, WHOLE).hear(features, last=True)
        return [Take(self.fitted, seed, WHOLE).move(outputs)[:, : self.outputs] for seed in seeds]

    def stream(self, seed: int) -> Stream:
        return self._stream(seed, LIVE, None, MOTION.stop)

    def perform(self, seed: int, live: bool, visemes: Array | None = None) -> Stream:
        told = self.has_lips and (self.fitted["knows_visemes"] or visemes is not None)
        columns = _WITH_VISEMES if told else MOTION.stop
        return self._stream(seed, LIVE if live else WHOLE, visemes, columns)

    def state(self) -> dict[str, Array]:
        return _network_as(np.float16, self.fitted)

    def restore(self, state: Mapping[str, Array]) -> None:
        self.fitted = _network_as(np.float32, _network_as(np.float16, state))

    def weight_count(self) -> int:
        return sum(array.size for name, array in self.fitted.items() if "." in name)

    def _stream(self, seed: int, pace: Pace, visemes: Array | None, columns: int) -> Stream:
        moved = self.fitted["mouth"] | self.fitted["swaying"] | (BLINKS & self.has_lips)
        weights = np.flatnonzero(moved[3:]).tolist()
        return Stream(Take(self.fitted, seed, pace, visemes), pace, weights, columns)


def _network_as(kind: type, fitted: Mapping[str, Array]) -> dict[str, Array]:
    """The network is stored at half precision, and is rounded so at once to stay the same."""
    return {k: v.astype(kind) if k.startswith(_NETWORK) else v for k, v in fitted.items()}


FAMILY = General
