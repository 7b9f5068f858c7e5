"""Run a model that hears a whole clip at once on sound of any length."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from talkmotion.animate.voices import Voice
from talkmotion.arrays import Frames
from talkmotion.clock import FRAME_RATE_HZ, HOP_SAMPLES, frame_count
from talkmotion.models.trained import Trained
from talkmotion.progress import with_progress
from talkmotion.protocols.standardise import TYPICAL_SPEECH, scaling_to, sums_of
from talkmotion.speech.analysis import analyse
from talkmotion.speech.feature_sets import extract

BLOCK_FRAMES = 30 * FRAME_RATE_HZ
# More than half of every model's context, so that a block's edge effects are thrown away.
_MARGIN_FRAMES = 2 * FRAME_RATE_HZ
_FADE_FRAMES = FRAME_RATE_HZ
_PAUSE_FRAMES = FRAME_RATE_HZ // 2


def predict_in_blocks(trained: Trained, voice: Voice, seed: int) -> Iterator[Frames]:
    """The model's own target, in order. Each block fades into the next, so no seam shows."""
    total = frame_count(len(voice.sound))
    labels = voice.labels() if trained.features == "phones" else None
    tail = np.zeros((0, trained.model.outputs))
    typical = trained.about.arrays.get(TYPICAL_SPEECH)
    heard = np.zeros((3, 1))
    firsts = range(0, total, BLOCK_FRAMES)
    for first in with_progress(firsts, "Animating", len(firsts)):
        start = max(first - _MARGIN_FRAMES, 0)
        stop = min(first + BLOCK_FRAMES + _FADE_FRAMES + _MARGIN_FRAMES, total)
        speech = analyse(voice.sound[start * HOP_SAMPLES : stop * HOP_SAMPLES])
        if labels is not None:
            speech = replace(speech, phones=labels[start:stop])
        features = extract(trained.features, speech)
        if typical is not None:
            # The voice so far, with its short pauses as a corpus's clips have them.
            spoken = scipy.ndimage.maximum_filter1d(speech.speaking, _PAUSE_FRAMES)
            heard = heard + sums_of([features[spoken]], features.shape[1])
            features = scaling_to(typical, heard).apply(features)
        block = trained.sample(features, seed + first)[first - start :]
        block = block[: BLOCK_FRAMES + _FADE_FRAMES].astype(np.float32)
        leaving = np.cos(np.pi / 2 * np.arange(len(tail))[:, None] / _FADE_FRAMES) ** 2
        block[: len(tail)] += leaving * (tail - block[: len(tail)])
        tail = block[BLOCK_FRAMES:]
        yield block[:BLOCK_FRAMES]
