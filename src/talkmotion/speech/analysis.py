"""Sound together with the analyses that are too slow, or too wide, to repeat for every clip."""

from dataclasses import dataclass

from talkmotion.arrays import Array, Mask, Samples
from talkmotion.speech.activity import voice_activity
from talkmotion.speech.labels import Labels
from talkmotion.speech.pitch import f0_hz


@dataclass(frozen=True)
class Speech:
    sound: Samples
    f0_hz: Array
    speaking: Mask
    phones: Labels | None = None
    """None until the sound has been aligned or recognised."""


def analyse(sound: Samples) -> Speech:
    return Speech(sound, f0_hz(sound), voice_activity(sound))
