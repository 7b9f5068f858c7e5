"""Fitting the appearance model: Fan's equations 1 to 8."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.errors import TalkmotionError
from talkmotion.photoreal.footage import Faces, Shot, evenly, faces_of
from talkmotion.photoreal.model import AppearanceModel, in_8_bits
from talkmotion.photoreal.pca import Components, principal_components
from talkmotion.photoreal.shape import POINTS, TRIANGLES, flattened, frontal, lip_gap
from talkmotion.photoreal.warp import Canvas
from talkmotion.vision.mesh import eye_distance
from talkmotion.vision.pose import fit_views, reference_shape

_OUTLINE_FRAMES = 1000
# Fewer frames of a clip say too little about its mean; more clips mean more decoding.
_LEAST_FRAMES_OF_A_CLIP = 20
_WIDEST_SHARE = 0.1


@dataclass(frozen=True)
class AppearanceSettings:
    """The `appearance:` section of the config."""

    shape_components: int = 66
    texture_components: int = 100
    components: int = 87
    frames: int = 20000
    eye_distance_px: int = 96
    background_s: float = 4.0


@dataclass(frozen=True)
class Fitted:
    model: AppearanceModel
    vectors: dict[str, Frames]
    """By clip name, one for each frame of its shot."""
    parts: tuple[Components, Components, Components]
    """Of shape, of texture and of both."""


def sample_of(shots: Sequence[Shot], frames: int) -> list[Shot]:
    """About that many frames or fewer, evenly spread."""
    chosen = [shots[i] for i in evenly(len(shots), max(frames // _LEAST_FRAMES_OF_A_CLIP, 1))]
    share = frames / sum(map(len, chosen))
    return [shot[evenly(len(shot), max(int(share * len(shot)), 2))] for shot in chosen]


def outline(training: Sequence[Shot], eye_distance_px: float) -> tuple[Array, Canvas]:
    """The reference for pose, and the canvas, which is no finer than the footage."""
    points = np.vstack([shot.points() for shot in sample_of(training, _OUTLINE_FRAMES)])
    reference = reference_shape(points)
    shapes = frontal(points[:, POINTS, :2], fit_views(points, reference), reference)
    # In the mean of all frames the lips nearly touch, which leaves no pixels for the teeth.
    gaps = lip_gap(shapes)
    shape = shapes[gaps >= np.quantile(gaps, 1 - _WIDEST_SHARE)].mean(axis=0)
    scale = min(eye_distance_px, np.median(eye_distance(points))) / eye_distance(reference)
    return reference, Canvas(scale * (shape - shape.min(axis=0)), TRIANGLES)


def fit(shots: Sequence[Shot], wearer: Shot, settings: AppearanceSettings) -> Fitted:
    """Fit on the training shots, and describe them all. The mean face is that of `wearer`."""
    training = [shot for shot in shots if shot.clip.split == "train"]
    reference, canvas = outline(training, settings.eye_distance_px)
    sample = faces_of(sample_of(training, settings.frames), reference, canvas)
    faces = faces_of(shots, reference, canvas)
    names = {shot.clip.name for shot in training}
    return fit_faces(sample, faces, names, wearer.clip.name, settings, reference, canvas)


def fit_faces(
    sample: Iterable[Faces],
    faces: Iterable[Faces],
    training: set[str],
    wearer: str,
    settings: AppearanceSettings,
    reference: Array,
    canvas: Canvas,
) -> Fitted:
    shape, texture = _separate_components(sample, settings)
    parameters, gaps = {}, {}
    for name, blocks in groupby(faces, lambda block: block.shot.clip.name):
        rows, own_gaps, sums = [], [], []
        for block in blocks:
            shapes = flattened(block.shapes_mm)
            rows.append(np.hstack([shapes @ shape.basis.T, block.textures @ texture.basis.T]))
            own_gaps.append(lip_gap(block.shapes_mm))
            if name == wearer:
                sums.append(np.append(shapes.sum(axis=0), block.textures.sum(axis=0)))
        own = np.vstack(rows)
        parameters[name] = (own - own.mean(axis=0)).astype(np.float32)
        gaps[name] = np.concatenate(own_gaps)
        if sums:
            mean_face = np.sum(sums, axis=0) / len(own)
    shifts = _gap_shifts(parameters, gaps, [name for name in parameters if name in training])
    # Cootes's weight: shape and texture get the same variance in all.
    weight = np.sqrt(texture.variances.sum() / shape.variances.sum())
    split = len(shape.basis)
    for name, own in parameters.items():
        own += shifts[name]
        own[:, :split] *= weight
    joint = principal_components(
        (own for name, own in parameters.items() if name in training), settings.components
    )
    to_shape, to_texture = joint.basis[:, :split] / weight, joint.basis[:, split:]
    mean_shape, mean_texture = np.split(mean_face, [shape.basis.shape[1]])
    model = AppearanceModel(
        to_shape,
        to_texture,
        mean_shape - shifts[wearer][:split] @ shape.basis,
        to_shape @ shape.basis,
        (mean_texture - shifts[wearer][split:] @ texture.basis).astype(np.float32),
        *in_8_bits(to_texture @ texture.basis),
        np.sqrt(joint.variances),
        reference,
        canvas.points_px,
        canvas.triangles,
    )
    vectors = {name: own @ joint.basis.T for name, own in parameters.items()}
    return Fitted(model, vectors, (shape, texture, joint))


def _separate_components(
    sample: Iterable[Faces], settings: AppearanceSettings
) -> tuple[Components, Components]:
    shapes = []

    def textures() -> Iterable[Frames]:
        for block in sample:
            shapes.append(flattened(block.shapes_mm - block.shapes_mm.mean(axis=0)))
            yield block.textures - block.textures.mean(axis=0)

    texture = principal_components(textures(), settings.texture_components)
    shape = principal_components(shapes, settings.shape_components)
    if not len(shape.basis) or not len(texture.basis):
        raise TalkmotionError(
            "The face never changes in the training clips, so its appearance cannot be modelled. "
            "Use video of someone talking."
        )
    return shape, texture


def _gap_shifts(
    centred: dict[str, Frames], gaps: dict[str, Array], training: Sequence[str]
) -> dict[str, Array]:
    """For each clip, the part of its mean that comes from opening the mouth more than others do.

    The rest of a clip's mean is the person, the light and the camera, which speech cannot predict.
    Without this part, closed lips would be another vector in every clip.
    """
    moves = {name: gaps[name] - gaps[name].mean() for name in training}
    energy = sum(float(move @ move) for move in moves.values())
    slope = sum(move @ centred[name] for name, move in moves.items()) / max(energy, 1e-12)
    usual = sum(gaps[name].sum() for name in training) / sum(map(len, moves.values()))
    return {name: slope * (own.mean() - usual) for name, own in gaps.items()}
