"""The fitted appearance model: from a vector back to a shape and a texture."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.photoreal.shape import flattened, unflattened
from talkmotion.photoreal.warp import Canvas


@dataclass(frozen=True)
class Stored:
    """Arrays that travel in `About.arrays` under the names of their fields."""

    def arrays(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def of(cls, arrays: Mapping[str, Array]) -> Self:
        if any(field.name not in arrays for field in fields(cls)):
            raise TalkmotionError(
                "This model holds no pictures of a face, so it cannot make photo-real video. "
                'Choose one with the target "appearance", such as fan2015_fbb128.'
            )
        return cls(**{field.name: arrays[field.name] for field in fields(cls)})


@dataclass(frozen=True)
class AppearanceModel(Stored):
    to_shape: Array
    """v @ to_shape are the shape parameters, in millimetres: Fan's P_vs without the weight."""
    to_texture: Array
    """v @ to_texture are the texture parameters, in levels of 0..255: P_vt."""
    mean_shape: Array
    shape_modes: Array
    """Q_s."""
    mean_texture: Array
    texture_modes: Array
    texture_steps: Array
    """Q_t is stored in 8 bits, as `texture_modes` times a step for each row."""
    deviations: Array
    """Of each value of v, over the training frames."""
    reference: Array
    """The whole face's mean landmarks, against which pose is measured."""
    canvas_px: Array
    triangles: Array

    @cached_property
    def canvas(self) -> Canvas:
        return Canvas(self.canvas_px, self.triangles)

    @cached_property
    def _texture_modes(self) -> Array:
        return self.texture_modes * self.texture_steps[:, None].astype(np.float32)

    def shape(self, appearance: Array) -> Array:
        """(..., 51, 2) in millimetres: equation 7."""
        return unflattened(self.mean_shape + appearance @ self.shape_modes)

    def texture(self, appearance: Array) -> Array:
        """Equation 8."""
        return self.mean_texture + appearance.astype(np.float32) @ self._texture_modes

    def face(self, appearance: Array) -> Array:
        """The 102 values of the shape, followed by those of the texture."""
        return np.hstack([flattened(self.shape(appearance)), self.texture(appearance)])


def in_8_bits(modes: Array) -> tuple[Array, Array]:
    """Whole numbers, and for each row the step that they count."""
    steps = np.maximum(np.abs(modes).max(axis=1), 1e-12) / 127
    return np.rint(modes / steps[:, None]).astype(np.int8), steps
