"""The network from speech to the mouth: dilated causal convolutions over steps of 40 ms.

Its memory ends after a fixed number of steps, so nothing can build up in a long recording. The
same lines run on NumPy's arrays and on PyTorch's, which spares animating the import of PyTorch.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.speech.listening import STEP_FRAMES, Heard, Past
from talkmotion.speech.spectral import BANDS

LEAD_STEPS = 6
"""The sound is heard this long before the face moves to it."""
LEAD_FRAMES = LEAD_STEPS * STEP_FRAMES
TAPS = 3

Values = Any
"""An array or a tensor."""


def dilations(layers: int) -> list[int]:
    return [2 ** (layer % 4) for layer in range(layers)]


def forward(
    weights: Mapping[str, Values],
    inputs: Values,
    pasts: Sequence[Callable[[Values], Values]],
    drop: Callable[[Values], Values] = lambda values: values,
) -> Values:
    """(steps, ..., inputs) to (steps, ..., frames of a step x channels).

    Each of `pasts` puts the earlier steps that its layer needs in front of the new ones.
    """
    hidden, steps = inputs @ weights["in"] + weights["in_bias"], len(inputs)
    for layer, (gap, past) in enumerate(zip(dilations(len(pasts)), pasts, strict=True)):
        seen, taps = past(drop(hidden.clip(0))), weights[f"taps{layer}"]
        mixed = weights[f"bias{layer}"]
        for tap in range(TAPS):
            mixed = mixed + seen[tap * gap : tap * gap + steps] @ taps[tap]
        hidden = hidden + mixed.clip(0) @ weights[f"back{layer}"]
    return hidden @ weights["out"] + weights["out_bias"]


class Inputs:
    """What the network is given. Any features after the mel bands are pretrained ones."""

    def __init__(self, mean: Array, scale: Array) -> None:
        self._mean, self._scale = mean[BANDS:], scale[BANDS:]
        self._waiting = Past(LEAD_STEPS, 0)

    def __call__(self, heard: Heard, features: Frames) -> Array:
        if not len(self._mean):
            return heard.window
        scaled = (features[..., BANDS:] - self._mean) / self._scale
        steps = scaled.reshape(-1, STEP_FRAMES, *scaled.shape[1:]).mean(axis=1)
        # They have heard the future already, so those of the face's own moment are taken.
        return np.concatenate([heard.window, self._waiting.before(steps)[: len(steps)]], axis=-1)


class Lips:
    """Runs the network on one sound, a piece at a time."""

    def __init__(self, weights: Mapping[str, Array], layers: int) -> None:
        self._weights = weights
        self._inputs = Inputs(weights["features_mean"], weights["features_scale"])
        self._pasts = [Past((TAPS - 1) * gap, 0).before for gap in dilations(layers)]
        self._awake = Past(1, 0)

    def move(self, heard: Heard, features: Frames) -> Frames:
        """(frames, channels) of the moment `LEAD_FRAMES` before the features."""
        steps = forward(self._weights, self._inputs(heard, features), self._pasts)
        frames = steps.reshape(len(features), -1) * self._weights["scale"]
        awake = self._awake.before(heard.awake)
        fading = np.interp(np.arange(1, len(frames) + 1) / STEP_FRAMES, range(len(awake)), awake)
        return frames.clip(0, 1) * fading[:, None]
