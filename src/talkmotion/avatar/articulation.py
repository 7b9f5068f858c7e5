"""Drive the built-in head's jaw, lips and tongue from the target `articulators`.

Tang and Hou's three controls set the jaw, the rounding of the lips and the curl of the tongue.
Two steps follow that the paper lacks: the lips part and close as the coils on them do, and the
tongue's body goes where its coils are.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.avatar import controls
from talkmotion.avatar.coil_points import coil_points, lip_height_mm
from talkmotion.avatar.expressions import SIDES
from talkmotion.avatar.sculpt import MOUTH_HALF_WIDTH_MM
from talkmotion.corpus.about import About
from talkmotion.errors import TalkmotionError

Weights = dict[str, Array]

_LIPS = ("upper_lip", "lower_lip")
_LIFTS = {
    "tongue_tip": "tongueTipUp",
    "tongue_blade": "tongueBladeUp",
    "tongue_back": "tongueBackUp",
}
_TONGUE_TARGETS = (*_LIFTS.values(), "tongueOut", "tongueRetract")
_ROUNDED = {"mouthPucker": 1.0, "mouthFunnel": 0.6}
# The upper lip gives way backwards by no more than this when the mouth spreads.
_SPREAD_MM = 6.0
# The share of its length that the front of a fully curled tongue has lost.
_CURLED = 0.5
# Taking a tongue target a whole weight from where `zt` puts it costs as much as missing a coil by
# this distance. It also keeps the overlapping targets from working against each other.
_PULL_MM = 2.0
_SWEEPS = 40


@dataclass(frozen=True)
class Articulation:
    """A speaker's coils in millimetres, by name: forwards and up."""

    moving: Mapping[str, Frames]
    rest: Mapping[str, Array]
    travel: Mapping[str, Array]
    """(2, 2) each coil's least and greatest shift from rest, beyond the jaw's own."""

    @classmethod
    def of(cls, frames: Frames, about: About) -> Self:
        coils = [channel.removesuffix("_x") for channel in about.channels[::2]]
        if coils[:3] != [*_LIPS, "jaw"] or frames.shape[1:] != (2 * len(coils),):
            raise TalkmotionError(
                f"Cannot move the mouth by frames of shape {frames.shape} with the channels "
                f'{about.channels}. Use a model of the target "articulators".'
            )
        if not np.isfinite(frames).all():
            raise TalkmotionError("Cannot move the mouth by positions that are not finite.")

        def by_coil(values_cm: Array) -> dict[str, Array]:
            parts = np.split(10 * values_cm.astype(float), len(coils), axis=-1)
            return dict(zip(coils, parts, strict=True))

        return cls(by_coil(frames), by_coil(about.arrays["rest"]), by_coil(about.arrays["travel"]))

    @property
    def has_tongue(self) -> bool:
        return _LIFTS.keys() <= self.moving.keys()

    @property
    def closed_height_mm(self) -> float:
        return float(self.rest["upper_lip"][1] - self.rest["lower_lip"][1])

    def shift_mm(self, coil: str) -> Frames:
        return self.moving[coil] - self.rest[coil]

    def model_shift_mm(self, coil: str) -> Frames:
        """From rest, on a mouth of the model's size."""
        return self.shift_mm(coil) * lip_height_mm({}) / self.closed_height_mm


def weights_from_articulators(frames: Frames, about: About) -> Weights:
    """Morph weights from 0 to 1 for each frame. The tongue's are left out if it has no coil."""
    speaker = Articulation.of(frames, about)
    weights = mouth_weights(speaker)
    return weights | _tongue(speaker, weights["jawOpen"]) if speaker.has_tongue else weights


def mouth_weights(speaker: Articulation) -> Weights:
    """Those of the jaw and the lips."""
    weights = {"jawOpen": _jaw(speaker), **_rounding(speaker)}
    return weights | _parting(speaker, weights)


def _jaw(speaker: Articulation) -> Array:
    """The opening at which the model's incisor shows the angle `jaw`."""
    points = coil_points()
    incisor, lips = points["jaw"], [points[lip].rest_mm for lip in _LIPS]
    # The coil may be on the gum or on the chin, and seen from the lips a sinking chin can turn
    # either way. So the angle is taken at the model's incisor, moved as the coil moves.
    shift = speaker.model_shift_mm("jaw")
    openings = np.linspace(0, 1, 33)
    angle, shown = (
        controls.jaw(incisor.rest_mm + moved, incisor.rest_mm, *lips)
        for moved in (shift, incisor.shift_mm({"jawOpen": openings}))
    )
    return np.interp(angle, shown, openings)


def _rounding(speaker: Articulation) -> Weights:
    """A contraction `oos` pushes the lips forwards by Kx times itself; a negative one spreads."""
    advance_mm = controls.LIP_STRETCH * controls.oos(
        speaker.shift_mm("upper_lip")[:, 0],
        speaker.closed_height_mm,
        float(lip_height_mm({})),
        2 * MOUTH_HALF_WIDTH_MM,
    )
    rounded = np.clip(advance_mm / coil_points()["upper_lip"].shift_mm(_ROUNDED)[0], 0, 1)
    weights = {name: share * rounded for name, share in _ROUNDED.items()}
    return weights | dict.fromkeys(_sides("mouthStretch"), np.clip(-advance_mm / _SPREAD_MM, 0, 1))


def _parting(speaker: Articulation, so_far: Weights) -> Weights:
    """Make up the height that jaw and rounding miss. Without it, no *p*, *b* or *m* would close."""
    upper, lower = (speaker.model_shift_mm(lip)[:, 1] for lip in _LIPS)
    closed_mm, weights = lip_height_mm({}), Weights()

    def use(names: list[str], wanted_mm: Array | None = None, most: Array | float = 1.0) -> None:
        if wanted_mm is None:
            wanted_mm = closed_mm + upper - lower - lip_height_mm(so_far | weights)
        whole_mm = lip_height_mm(dict.fromkeys(names, 1.0)) - closed_mm
        weights.update(dict.fromkeys(names, np.clip(wanted_mm / whole_mm, 0, most)))

    raised_mm = coil_points()["upper_lip"].shift_mm(so_far)[:, 1]
    use(_sides("mouthUpperUp"), np.minimum(upper, upper - lower) - raised_mm)
    use(_sides("mouthLowerDown"))
    # Any more than the jaw's opening would push one lip through the other.
    use(["mouthClose"], most=so_far["jawOpen"])
    use(_sides("mouthPress"))
    return weights


def _tongue(speaker: Articulation, jaw_open: Array) -> Weights:
    """Bounded least squares for the tongue's targets, about the curl that `zt` gives."""
    points = [coil_points()[coil] for coil in _LIFTS]
    carried = np.hstack([point.shift_mm({"jawOpen": jaw_open}) for point in points])
    wanted = np.hstack([_tongue_shift_mm(speaker, coil) for coil in _LIFTS]) - carried
    moves = np.hstack([[point.moves_mm[name] for name in _TONGUE_TARGETS] for point in points])
    weights = np.zeros((len(jaw_open), len(_TONGUE_TARGETS)))
    weights[:, _TONGUE_TARGETS.index("tongueTipUp")] = _curl(speaker)
    gram = moves @ moves.T + _PULL_MM**2 * np.eye(len(moves))
    pulls = wanted @ moves.T + _PULL_MM**2 * weights
    # Coordinate descent solves all frames at once; SciPy's bounded solvers take one at a time.
    for _ in range(_SWEEPS):
        for k in range(len(moves)):
            step = (pulls[:, k] - weights @ gram[k]) / gram[k, k]
            weights[:, k] = np.clip(weights[:, k] + step, 0, 1)
    return dict(zip(_TONGUE_TARGETS, weights.T, strict=True))


def _tongue_shift_mm(speaker: Articulation, coil: str) -> Frames:
    """Where the model's coil should go.

    The model's tongue rests on the floor of the mouth and can only rise, so that is where the
    speaker's lowest tongue goes. Travel that is longer than the model's is shrunk to fit.
    """
    low, high = speaker.travel[coil]
    moves = coil_points()[coil].moves_mm
    room = np.array([moves["tongueOut"][0] - moves["tongueRetract"][0], moves[_LIFTS[coil]][1]])
    return (speaker.shift_mm(coil) - (0, low[1])) * room / np.maximum(high - low, room)


def _curl(speaker: Articulation) -> Array:
    front = ("tongue_tip", "tongue_blade")
    rest_mm = max(math.dist(*(speaker.rest[coil] for coil in front)), 1e-6)
    model_mm = math.dist(*(coil_points()[coil].rest_mm for coil in front))
    contraction = -controls.zt(
        speaker.moving[front[0]], speaker.moving[front[1]], rest_mm, model_mm
    )
    return np.clip(contraction / (controls.TONGUE_STRETCH * model_mm * _CURLED), 0, 1)


def _sides(name: str) -> list[str]:
    return [name + side for side, _ in SIDES]
