"""The motion of one head through one recording."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Mask
from talkmotion.storage import load_arrays, save_arrays

REST_AXES = np.diag([-1.0, -1.0, 1.0])
"""The head's own three axes when it faces the camera (Nikolov's equation 4.2)."""

_PICTURE_PREFIX = "picture."
_POSE_NAMES = ("times_s", "success", "confidence", "rotation_rad", "translation_mm")


@dataclass(frozen=True)
class PictureSignals:
    """What the picture shows besides the head's pose: one value a frame."""

    cut: Mask
    """The frame is the first of a new shot."""
    blend: Mask
    """The frame is part of a fade or a dissolve."""
    camera_speed: Array
    """How fast the camera moves the picture, in picture heights a second."""
    take: Array
    """One number for each unbroken view of one face within one shot; -1 for no face."""
    covered: Mask
    """Something hides a part of the face."""
    mouth: Array
    """(n, 2) the mouth's height and width, lips included, as shares of the distance between the
    eyes' outer corners. NaN where no face was measured."""
    face_change: Array | None = None
    """How much the liveliest part of the face differs from the frame before, in levels of 255. NaN
    where no face was measured, and None in a track of version 0.3.1."""
    camera_error: Array | None = None
    """How fast the camera may still turn the head's pose, in radians a second, now that what the
    background showed of its motion is taken out. None in a track from which nothing was taken."""


@dataclass(frozen=True)
class Track:
    times_s: Array
    """(n,) rising, on the source's audio clock, whose zero is the first sound sample."""
    success: Mask
    """(n,) the pose is measured, or bridges a short gap. Elsewhere it means nothing."""
    confidence: Array
    """(n,) in 0..1."""
    rotation_rad: Array
    """(n, 3) OpenFace's Euler angles: R = Rx Ry Rz, with x right, y down and z away."""
    translation_mm: Array
    """(n, 3) the head's position from the camera, in the same axes."""
    duration_s: float
    """Where the recording ends on the audio clock."""
    picture: PictureSignals | None = None
    """None for motion that did not come from a video."""
    has_head: bool = True
    """False if only the face was recorded, so that the pose is constant."""
    notes: str = ""
    """Sentences on what was decided about the recording as a whole."""

    def save(self, path: Path) -> None:
        arrays = {name: getattr(self, name) for name in _POSE_NAMES}
        if self.picture is not None:
            for field in fields(self.picture):
                if (values := getattr(self.picture, field.name)) is not None:
                    arrays[_PICTURE_PREFIX + field.name] = values
        header = {"duration_s": float(self.duration_s), "has_head": self.has_head}
        save_arrays(path, "track", arrays, header | {"notes": self.notes})

    @classmethod
    def load(cls, path: Path) -> "Track":
        arrays, header = load_arrays(path, "track")
        signals = {
            name.removeprefix(_PICTURE_PREFIX): values
            for name, values in arrays.items()
            if name.startswith(_PICTURE_PREFIX)
        }
        return cls(
            **{name: arrays[name] for name in _POSE_NAMES},
            duration_s=header["duration_s"],
            picture=PictureSignals(**signals) if signals else None,
            has_head=header.get("has_head", True),
            notes=header.get("notes", ""),
        )
