"""Motion that has nothing to do with the speech: noise, or real motion from other clips."""

import numpy as np

from talkmotion.arrays import Frames
from talkmotion.models.base import Model, TrainingData
from talkmotion.models.draws import BY_LENGTH, clip_number


class Unrelated(Model):
    def fit(self, data: TrainingData, seed: int, device: str = "auto") -> None:
        self.fitted = {
            "motion": np.concatenate(data.train.motion),
            "lengths": np.array([len(clip) for clip in data.train.motion]),
            "seed": np.array(seed),
            **BY_LENGTH,
        }

    def predict(self, features: Frames) -> Frames:
        return self.sample(features, len(features))

    def sample(self, features: Frames, seed: int) -> Frames:
        if not BY_LENGTH.keys() <= self.fitted.keys():
            seed = clip_number(self.fitted, features)
        random = np.random.default_rng([int(self.fitted["seed"]), seed % 2**64])
        motion, lengths, count = self.fitted["motion"], self.fitted["lengths"], len(features)
        if self.settings["draw"] == "noise":
            return random.normal(motion.mean(axis=0), motion.std(axis=0), (count, self.outputs))
        chosen = random.choice(np.flatnonzero(lengths >= min(count, lengths.max())))
        start = lengths[:chosen].sum() + random.integers(max(lengths[chosen] - count, 0) + 1)
        excerpt = motion[start : start + min(count, lengths[chosen])]
        # Playing a short clip back and forth fills the time without a jump.
        return np.pad(excerpt, ((0, count - len(excerpt)), (0, 0)), mode="symmetric")


FAMILY = Unrelated
