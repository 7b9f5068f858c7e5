"""Several channels to one, without losing or cancelling the speech."""

from collections.abc import Sequence

import numpy as np

from talkmotion.arrays import Array

_LEVEL_WINDOW = 320
# A channel whose level moves less than this share of the liveliest one's holds no speech.
_LIVELY_SHARE = 0.3


def speech_weights(block: Array, names: Sequence[str]) -> Array:
    """How much of each channel of a (channels, samples) block at 16 kHz to take.

    Speech swings in level where hiss, hum and silence do not. Surround mixes keep dialogue in the
    centre. A channel wired in opposite phase gets a negative weight.
    """
    whole = block.shape[1] // _LEVEL_WINDOW * _LEVEL_WINDOW
    if len(block) == 1 or whole < 2 * _LEVEL_WINDOW:
        return np.full(len(block), 1 / len(block), np.float32)
    windows = np.ascontiguousarray(block[:, :whole]).reshape(len(block), -1, _LEVEL_WINDOW)
    swing = windows.std(axis=2).std(axis=1)
    chosen = swing >= _LIVELY_SHARE * swing.max()
    if "FC" in names and chosen[names.index("FC")]:
        chosen = np.array([name == "FC" for name in names])
    agreement = block @ block[np.argmax(chosen)]
    return (np.where(agreement < 0, -1, 1) * chosen / chosen.sum()).astype(np.float32)
