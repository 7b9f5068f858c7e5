"""How closely appearance vectors give back the faces that they were taken from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy.interpolate import make_interp_spline

from talkmotion.arrays import Array, Frames
from talkmotion.corpus.face_targets.base import Material
from talkmotion.photoreal.footage import Shot, faces_of
from talkmotion.photoreal.model import AppearanceModel
from talkmotion.photoreal.shape import flattened


@dataclass(frozen=True)
class Rebuilt:
    """One clip. Each array has the 102 values of a shape, followed by those of a texture."""

    frames: int
    squares: Array
    """(3, 2) summed over frames: the rows of `errors`."""
    look: Array
    """What the clip's own mean face adds to the model's."""
    real: Array
    rebuilt: Array
    """One frame as it was seen, and from its vector alone."""


def rebuild(
    model: AppearanceModel, material: Material, shots: Sequence[Shot], target: Mapping[str, Frames]
) -> Iterator[Rebuilt]:
    """Compare each shot with its clip's `target`, at 100 a second, read at the frames' times."""
    split = [len(model.mean_shape)]
    faces = faces_of(shots, model.reference, model.canvas)
    for clip, blocks in groupby(faces, lambda block: block.shot.clip):
        curve = make_interp_spline(material.times_s(clip), target[clip.name], k=1)
        frames, (sums, squares) = 0, np.zeros((2, 2, split[0] + len(model.mean_texture)))
        for block in blocks:
            vectors = curve(block.shot.times_s)
            real = np.hstack([flattened(block.shapes_mm), block.textures])
            rebuilt = np.hstack([flattened(model.shape(vectors)), model.texture(vectors)])
            frames += len(real)
            for row, values in enumerate([real, real - rebuilt]):
                sums[row] += values.sum(axis=0)
                squares[row] += np.einsum("ij,ij->j", values, values)
        rows = np.vstack([np.maximum(squares - sums**2 / frames, 0), squares[1]])
        means = np.column_stack([part.mean(axis=1) for part in np.split(rows, split, axis=1)])
        middle = len(real) // 2
        yield Rebuilt(frames, means, sums[1] / frames, real[middle].copy(), rebuilt[middle].copy())


def errors(clips: Sequence[Rebuilt]) -> Array:
    """(3, 2) root mean square errors, of a coordinate in millimetres and of a colour in 0..255.

    The rows: each clip's mean face alone; that face moved by the vectors; the model's own face
    moved by them.
    """
    return np.sqrt(sum(clip.squares for clip in clips) / sum(clip.frames for clip in clips))


def summary(clips: Sequence[Rebuilt], split: str) -> str:
    still, own, alone = (f"{mm:.2f} mm and {levels:.1f} levels" for mm, levels in errors(clips))
    return (
        f"On {sum(clip.frames for clip in clips)} {split} frames, the root mean square error of "
        f"the rebuilt shape and texture (0 to 255) is {own}, given each clip's mean face. That "
        f"face held still is off by {still}; rebuilt on the model's own face, by {alone}."
    )
