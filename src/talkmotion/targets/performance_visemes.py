"""`performance`, followed by a one for the viseme of each frame's phone among the 15."""

import numpy as np

from talkmotion.corpus.sound import read_labels
from talkmotion.motion.about import About
from talkmotion.motion.visemes import VISEMES, viseme_places
from talkmotion.speech.labels import CURRENT, PHONES
from talkmotion.targets import performance
from talkmotion.targets.base import Built, Material, by_source

measure = performance.measure


def build(material: Material) -> Built:
    """A frame whose phone is not known has zeros for all visemes."""
    built, frames = performance.build(material), {}
    for source, clips in by_source(material.corpus.clips):
        labels = read_labels(material.folder(source))
        for clip in (clip for clip in clips if clip.name in built.frames):
            visemes = np.zeros((len(built.frames[clip.name]), len(VISEMES)), np.float32)
            if labels is not None:
                places = viseme_places(PHONES)[labels[clip.frames, CURRENT]]
                visemes[np.arange(len(places)), places] = 1
            frames[clip.name] = np.hstack([built.frames[clip.name], visemes])
    return Built(frames, About([*built.about.channels, *VISEMES], notes=built.about.notes))
