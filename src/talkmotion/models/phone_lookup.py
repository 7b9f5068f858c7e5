"""Lip sync as animators key it: one shape for each phone, blended into the next."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from talkmotion.arrays import Frames
from talkmotion.models.base import Model, TrainingData
from talkmotion.speech.labels import CURRENT, PHONES
from talkmotion.speech.phones import labels_in, require_phones


class PhoneLookup(Model):
    def fit(self, data: TrainingData, seed: int, device: str = "auto") -> None:
        """A phone's shape is its mean. One that never occurs gets the mean of all frames."""
        require_phones(self.inputs, "phone_lookup")
        counted = np.concatenate(data.train.counted)
        phones = np.concatenate([labels_in(c)[:, CURRENT] for c in data.train.features])[counted]
        motion = np.concatenate(data.train.motion)[counted]
        own = [motion[phones == phone] for phone in range(len(PHONES))]
        shapes = [(frames if len(frames) else motion).mean(axis=0, dtype=float) for frames in own]
        self.fitted = {"shapes": np.array(shapes, np.float32)}

    def predict(self, features: Frames) -> Frames:
        held = self.fitted["shapes"][labels_in(features)[:, CURRENT]]
        return uniform_filter1d(held, self.settings["blend"], axis=0, mode="nearest")


FAMILY = PhoneLookup
