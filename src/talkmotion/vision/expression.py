"""ARKit's expression weights from landmarks.

Landmarks are turned to face the camera and reduced to a few lengths in millimetres. A weight is
how far a length lies from rest, over how far this speaker takes it. Left and right are measured
together: at the landmarks' precision, their difference is mostly the turn of the head.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from talkmotion.arrays import Array, Frames
from talkmotion.motion.arkit import SHAPES
from talkmotion.motion.ramps import linear_ramp
from talkmotion.vision import mesh

LENGTHS = ("height", "gap", "chin", "upper", "width", "corners", "inner_brow", "outer_brow", "eye")
_HEIGHT, _GAP, _CHIN, _INNER_BROW, _EYE = map(
    LENGTHS.index, ("height", "gap", "chin", "inner_brow", "eye")
)

_NOSE, _CHIN_POINTS = [2, 97, 326], [152, 148, 377, 175]
_UPPER_LIP, _LOWER_LIP, _CORNER_POINTS = [37, 0, 267], [84, 17, 314], [61, 291]
_UPPER_EDGE, _LOWER_EDGE = [82, 13, 312], [87, 14, 317]
_INNER_BROWS, _OUTER_BROWS = [107, 336, 55, 285], [70, 300, 63, 293, 46, 276]
_UPPER_LIDS, _LOWER_LIDS = [160, 159, 158, 385, 386, 387], [144, 145, 153, 380, 374, 373]

# For each movement: millimetres for a weight of one on the built-in head, and the weight that
# lively speech reaches there.
_SIZES = {
    "jawOpen": (22.0, 0.6),
    "opening": (25.0, 0.6),
    "mouthPucker": (20.0, 0.55),
    "mouthStretch": (13.0, 0.25),
    "mouthSmile": (9.0, 0.25),
    "mouthUpperUp": (7.0, 0.35),
    "mouthLowerDown": (14.0, 0.35),
    "mouthPress": (4.0, 0.5),
    "browInnerUp": (7.0, 0.5),
    "browOuterUp": (7.0, 0.4),
    "browDown": (7.0, 0.25),
}
# More would turn the tracker's jitter into grimaces on a speaker who hardly moves.
_MOST_GAIN = 1.6
_CHIN_SHARE = 0.15
_CORNER_DROP = 0.3
"""How far the mouth's corners sink for each millimetre that it opens."""
_TOUCHING_MM, _SHUT_GAP_MM, _NEARLY_SHUT_MM = 0.2, 0.5, 4.0
_JAW_LAG_S = 0.06
_EYE_OPEN, _EYE_SHUT = 0.88, 0.3
# How far the rest of one face in one view strays from clip to clip. Brows and lids get little
# leeway, since their rest is a percentile of the whole clip and so is well known.
_STRAY_MM = np.array([2.0, 1.0, 1.5, 0.7, 1.5, 1.0, 0.2, 0.2, 0.1])

MEASURED = tuple(
    name for name in SHAPES if name.startswith((*_SIZES, "mouthClose", "mouthFunnel", "eyeBlink"))
)


def lengths_mm(points: Array, reference: Array) -> Frames:
    """The `LENGTHS` of (frames, 468, 3) landmarks, given the face's `pose.reference_shape`."""
    face = _facing(points, reference)

    def down(which: Sequence[int]) -> Array:
        return face[:, which, 1].mean(axis=1)

    left, right = face[:, _CORNER_POINTS, 0].T
    nose = down(_NOSE)
    columns = [
        down(_LOWER_LIP) - down(_UPPER_LIP),
        down(_LOWER_EDGE) - down(_UPPER_EDGE),
        down(_CHIN_POINTS) - nose,
        nose - down(_UPPER_LIP),
        right - left,
        nose - down(_CORNER_POINTS),
        -down(_INNER_BROWS),
        -down(_OUTER_BROWS),
        down(_LOWER_LIDS) - down(_UPPER_LIDS),
    ]
    return np.column_stack(columns)


@dataclass(frozen=True)
class Calibration:
    """One speaker's face at rest, and how far it moves."""

    rest_mm: Array
    """One for each of `LENGTHS`."""
    full_mm: dict[str, float]
    """The movement that counts as a weight of one."""

    @classmethod
    def fit(cls, clips: Sequence[Frames]) -> "Calibration":
        """From the `lengths_mm` of each training clip."""
        rest_mm = np.median([_rest_mm(clip) for clip in clips], axis=0)
        moves = [_movements_mm(clip, _rest_near(rest_mm, clip)) for clip in clips]
        full_mm = {}
        for name, (usual_mm, lively) in _SIZES.items():
            reach_mm = np.percentile(np.concatenate([move[name] for move in moves]), 99)
            limits = usual_mm / _MOST_GAIN, usual_mm * _MOST_GAIN
            full_mm[name] = float(np.clip(reach_mm / lively, *limits))
        return cls(rest_mm, full_mm)

    def weights(self, lengths: Frames, fps: float = 25.0) -> Frames:
        """(frames, 52) in the order of `SHAPES`, from the `lengths_mm` of one clip."""
        rest_mm = _rest_near(self.rest_mm, lengths)
        moves = _movements_mm(lengths, rest_mm)
        found = {name: np.clip(moves[name] / self.full_mm[name], 0, 1) for name in moves}
        # The inner edges alone also meet when the network takes the teeth for a lip.
        sealed = linear_ramp(lengths[:, _GAP], 3 * _SHUT_GAP_MM, _SHUT_GAP_MM) * linear_ramp(
            lengths[:, _HEIGHT] - rest_mm[_HEIGHT], 4, 1
        )
        for name in ("mouthUpperUp", "mouthLowerDown"):
            found[name] *= 1 - sealed
        found["mouthClose"] = _behind_lips(found, lengths[:, _GAP], fps)
        found["jawOpen"] = np.minimum(found["opening"] + found["mouthClose"], 1)
        found["mouthFunnel"] = 0.8 * found["mouthPucker"] * linear_ramp(lengths[:, _GAP], 1, 6)
        found["eyeBlink"] = _shut(lengths, rest_mm)
        weights = np.zeros((len(lengths), len(SHAPES)), np.float32)
        for name in MEASURED:
            weights[:, SHAPES.index(name)] = found[name.removesuffix("Left").removesuffix("Right")]
        return weights


def _behind_lips(found: dict[str, Array], gap_mm: Array, fps: float) -> Array:
    """How much further the jaw is open than the lips are.

    The landmarks hardly see the chin. But the jaw is heavy, and lips that meet between two vowels
    do so before it has come up.
    """
    opening, outer = found["opening"], found["jawOpen"]
    slow = scipy.ndimage.gaussian_filter1d(np.maximum(opening, outer), _JAW_LAG_S * fps)
    lagging = (slow - opening) * linear_ramp(gap_mm, _NEARLY_SHUT_MM, _SHUT_GAP_MM)
    # Lips that look thick may be pushed out, or may hang on an open jaw: half counts.
    return np.maximum(lagging, (outer - opening) / 2).clip(0)


def _facing(points: Array, reference: Array) -> Array:
    """Each frame moved, turned and scaled so that its rigid points lie on the reference's."""
    goal = reference[mesh.RIGID] - reference[mesh.RIGID].mean(axis=0)
    centred = points - points[:, mesh.RIGID].mean(axis=1, keepdims=True)
    left, stretch, right = np.linalg.svd(centred[:, mesh.RIGID].swapaxes(1, 2) @ goal)
    return centred @ (left @ right) * (np.square(goal).sum() / stretch.sum(axis=1))[:, None, None]


def _rest_mm(lengths: Frames) -> Array:
    """The mouth as it is when the lips meet, relaxed brows, and open eyes."""
    gap_mm = lengths[:, _GAP]
    rest_mm = np.median(lengths[gap_mm <= max(np.percentile(gap_mm, 3), _SHUT_GAP_MM)], axis=0)
    # Where the lips never meet, the gap that remains is no part of them.
    rest_mm[[_HEIGHT, _CHIN]] -= max(rest_mm[_GAP], 0)
    rest_mm[_INNER_BROW:_EYE] = np.percentile(lengths[:, _INNER_BROW:_EYE], 35, axis=0)
    rest_mm[_EYE] = np.percentile(lengths[:, _EYE], 70)
    return rest_mm


def _rest_near(speaker_mm: Array, lengths: Frames) -> Array:
    """The speaker's rest; or the clip's own, where another camera or face makes it differ."""
    away_mm = _rest_mm(lengths) - speaker_mm
    return speaker_mm + away_mm**3 / (away_mm**2 + _STRAY_MM**2)


def _movements_mm(lengths: Frames, rest_mm: Array) -> dict[str, Array]:
    height, _, chin, upper, width, corners, inner_brow, outer_brow, _ = (lengths - rest_mm).T
    # The network lifts the brows in a blink, so they are bridged across it.
    if len(seen := np.flatnonzero(_shut(lengths, rest_mm) < 0.25)):
        frames = np.arange(len(lengths))
        inner_brow, outer_brow = (
            np.interp(frames, seen, b[seen]) for b in (inner_brow, outer_brow)
        )
    return {
        # The chin alone is too poorly tracked to stand for the jaw.
        "jawOpen": (1 - _CHIN_SHARE) * height + _CHIN_SHARE * chin,
        "opening": lengths[:, _GAP] - _TOUCHING_MM,
        "mouthPucker": -width,
        "mouthStretch": width,
        "mouthSmile": (corners + _CORNER_DROP * np.maximum(height, 0) + width / 2) / 2,
        "mouthUpperUp": upper,
        "mouthLowerDown": height - upper - chin,
        "mouthPress": -height,
        "browInnerUp": inner_brow,
        "browOuterUp": outer_brow,
        "browDown": -(inner_brow + outer_brow) / 2,
    }


def _shut(lengths: Frames, rest_mm: Array) -> Array:
    return linear_ramp(lengths[:, _EYE] / max(rest_mm[_EYE], 1.0), _EYE_OPEN, _EYE_SHUT)
