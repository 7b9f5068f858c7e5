"""The head's pitch, yaw and roll in degrees, followed by the 52 weights of `expression`."""

import numpy as np

from talkmotion.arkit import SHAPES
from talkmotion.corpus.about import About
from talkmotion.corpus.face_targets import expression
from talkmotion.corpus.face_targets.base import Built, Material, by_source
from talkmotion.corpus.split import SPLITS
from talkmotion.corpus.targets import head_motion
from talkmotion.vision.track import Track

NO_FACE = "The corpus shows too little of a face to learn from, so every weight is zero."


def build(material: Material) -> Built:
    """Clips without a face are left out, unless a split would be left empty: then all are kept,
    for the head alone."""
    face = expression.build(material)
    shown = {clip.split for clip in material.corpus.clips if clip.name in face.frames}
    faceless = shown != set(SPLITS)
    frames = {}
    for source, clips in by_source(material.corpus.clips):
        track = Track.load(material.folder(source) / "track.npz")
        for clip in clips:
            if faceless or clip.name in face.frames:
                head = head_motion(track, material.times_s(clip)).rotation_deg
                weights = np.zeros((len(head), len(SHAPES))) if faceless else face.frames[clip.name]
                frames[clip.name] = np.hstack([head, weights], dtype=np.float32)
    notes = [NO_FACE] if faceless else face.about.notes
    return Built(frames, About(["pitch", "yaw", "roll", *SHAPES], notes=notes))
