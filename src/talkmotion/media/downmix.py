"""Several channels to one, without losing or cancelling the speech."""

from collections.abc import Sequence

import numpy as np

from talkmotion.arrays import Array, Samples
from talkmotion.clock import SAMPLE_RATE_HZ

BLOCK_SAMPLES = 20 * SAMPLE_RATE_HZ
"""A whole sound is mixed in blocks of this length."""

# A shorter block is judged with the samples before it.
_MEMORY = 2 * SAMPLE_RATE_HZ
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


class Mixer:
    """Mixes the consecutive (channels, samples) blocks of one sound, however short they are."""

    def __init__(self, names: Sequence[str] = ()) -> None:
        self._names = names
        self._heard: Array = np.zeros((0, 0), np.float32)
        self._weights: Array | None = None

    def mix(self, block: Array) -> Samples:
        if len(block) == 1 or not block.size:
            return np.clip(block[0], -1, 1)
        same = len(block) == len(self._heard)
        recent = block if not same or block.shape[1] >= _MEMORY else np.hstack([self._heard, block])
        before, weights = self._weights if same else None, speech_weights(recent, self._names)
        self._heard, self._weights = recent[:, -_MEMORY:], weights
        mono = weights @ block
        if before is not None:
            # Ease from one mix into the next, which would otherwise click.
            ease = np.linspace(1, 0, min(len(mono), SAMPLE_RATE_HZ // 20))
            mono[: len(ease)] += ease * ((before - weights) @ block[:, : len(ease)])
        return np.clip(mono, -1, 1)
