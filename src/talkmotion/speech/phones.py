"""Fan et al.'s (2015) input: one-hot left, current and right phone, and one of three states."""

import numpy as np

from talkmotion.arrays import Frames
from talkmotion.errors import TalkmotionError
from talkmotion.speech.alignment import align
from talkmotion.speech.analysis import Speech
from talkmotion.speech.labels import PHONES, STATES, Labels, labels_of

WIDTH = 3 * len(PHONES) + STATES
_FIRST_COLUMNS = np.arange(4) * len(PHONES)


def one_hot(speech: Speech) -> Frames:
    """(frames, 3K + 3). Speech that comes without phones is recognised first."""
    labels = speech.phones
    if labels is None:
        labels = labels_of(align(speech.sound).segments, len(speech.speaking))
    frames = np.zeros((len(labels), WIDTH), np.float32)
    frames[np.arange(len(labels))[:, None], labels + _FIRST_COLUMNS] = 1
    return frames


def labels_in(features: Frames) -> Labels:
    """The inverse of `one_hot`."""
    blocks = np.split(features, _FIRST_COLUMNS[1:], axis=1)
    return np.stack([block.argmax(axis=1) for block in blocks], axis=1)


def require_phones(width: int, family: str) -> None:
    if width != WIDTH:
        raise TalkmotionError(
            f'The family "{family}" needs phone labels. Give its run "features: phones".'
        )
