"""A fold's datasets, from the measured arrays. Whatever is fitted to a corpus is fitted here.

Each function takes the corpus as one fold sees it, and no test clip's motion reaches another clip.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from talkmotion.corpus.manifest import Corpus
from talkmotion.corpus.measured import Measured, extent_of
from talkmotion.errors import TalkmotionError
from talkmotion.motion.about import About, about_path
from talkmotion.protocols.dataset import MOUTH, dataset_path, save_clips, save_pointers
from talkmotion.protocols.standardise import Standardiser
from talkmotion.source import SPLITS
from talkmotion.targets.base import Built, Material
from talkmotion.targets.head import TARGETS

# Labels mean the same for everyone, and the models on "mel" adapt to a voice as they hear it.
_AS_MEASURED = ("activity", "phones", "voicing", "mel", MOUTH)


def fit_scaling(name: str, corpus: Corpus, measured: Measured, folder: Path, copy: bool) -> None:
    """Write a feature set or a head target for each split, with each speaker's scaling.

    Unless they `copy` the frames, the files point to the measured ones.
    """
    standardiser = Standardiser()
    for split in SPLITS:
        clips, path = corpus.split(split) if measured else [], dataset_path(folder, name, split)
        standard = None
        if corpus.standardised and name not in _AS_MEASURED:
            # How far a new speaker moves is part of what is predicted, so it is not looked at.
            end = 0 if split == "test" and name in TARGETS else None
            frames = (measured.frames(extent_of(clip))[:end] for clip in clips)
            standard = standardiser.of(split, list(map(corpus.person, clips)), frames)
        if copy:
            own = [measured.frames(extent_of(clip)) for clip in clips]
            save_clips(path, own, measured.silence, standard, [clip.name for clip in clips])
        else:
            save_pointers(path, clips, measured, standard)


def fit_face(
    name: str, build: Callable[[Material], Built], material: Material, folder: Path
) -> None:
    """Write a face target for each split, with the ranges, rests or components behind it."""
    built = build(material)
    for split in SPLITS:
        if not any(len(built.frames.get(c.name, ())) for c in material.corpus.split(split)):
            raise TalkmotionError(
                f'No "{split}" clip has the target "{name}". Add footage, or set "papers" to '
                "those that do without it."
            )
    save_face(name, material.corpus, folder, built)


def save_face(name: str, corpus: Corpus, folder: Path, built: Built | None = None) -> None:
    """With nothing `built`, no clip has the target."""
    built = built or Built({}, About())
    absent = np.zeros((0, len(built.about.channels)))
    for split in SPLITS:
        names = [clip.name for clip in corpus.split(split)]
        clips = [built.frames.get(own, absent) for own in names]
        save_clips(dataset_path(folder, name, split), clips, names=names)
    built.about.save(about_path(folder, name))
