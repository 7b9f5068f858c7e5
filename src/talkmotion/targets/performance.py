"""The head's pitch, yaw and roll in degrees, followed by the 52 weights of `expression`."""

import numpy as np

from talkmotion.motion.about import About
from talkmotion.motion.arkit import SHAPES
from talkmotion.source import SPLITS
from talkmotion.targets import expression
from talkmotion.targets.base import Built, Material

NO_FACE = "The corpus shows too little of a face to learn from, so every weight is zero."

measure = expression.measure


def build(material: Material) -> Built:
    """Clips without a face are left out, unless a split would be left empty: then all are kept,
    for the head alone. Where a clip has no head motion, its three angles are exactly zero."""
    face = expression.build(material)
    shown = {clip.split for clip in material.corpus.clips if clip.name in face.frames}
    faceless = shown != set(SPLITS)
    frames = {}
    for clip, head in material.heads(material.corpus.clips):
        if faceless or clip.name in face.frames:
            still = np.zeros((len(head.rotation_deg), len(SHAPES)))
            weights = still if faceless else face.frames[clip.name]
            frames[clip.name] = np.hstack([head.rotation_deg, weights], dtype=np.float32)
    notes = [NO_FACE] if faceless else face.about.notes
    return Built(frames, About(["pitch", "yaw", "roll", *SHAPES], notes=notes))
