"""The 15 visemes of Oculus Lipsync: the shapes of the mouth that a viewer can tell apart."""

from collections.abc import Iterable, Mapping

import numpy as np

from talkmotion.arrays import Array
from talkmotion.motion.ramps import linear_ramp

_PHONES = {
    "sil": "SIL",
    "PP": "P B M",
    "FF": "F V",
    "TH": "TH DH",
    "DD": "T D",
    "kk": "K G NG HH",
    "CH": "CH JH SH ZH",
    "SS": "S Z",
    "nn": "N L",
    "RR": "R ER",
    "aa": "AA AE AH AW AY",
    "E": "EH EY",
    "I": "IH IY Y",
    "O": "AO OW OY",
    "U": "UH UW W",
}
VISEMES = tuple(_PHONES)
"""Stored models depend on this order."""
VISEME_OF_PHONE = {phone: name for name, phones in _PHONES.items() for phone in phones.split()}

_WIDE_OPEN = 0.5
"""The gap between the lips, as a weight of `jawOpen`, in a full "aa"."""


def lip_gap(weights: Mapping[str, Array], frames: int) -> Array:
    """How far the lips are apart, as a weight of `jawOpen`: `mouthClose` shuts them over it."""
    return np.maximum(_mean(weights, frames, "jawOpen") - _mean(weights, frames, "mouthClose"), 0)


def lips_shut(weights: Mapping[str, Array], frames: int) -> Array:
    """1 where the lips are held together, as in p, b and m. Lips that merely rest give 0."""
    jaw = np.maximum(_mean(weights, frames, "jawOpen"), 0.02)
    closing = linear_ramp(_mean(weights, frames, "mouthClose") / jaw, 0.5, 0.85)
    pressing = linear_ramp(_mean(weights, frames, "mouthPressLeft", "mouthPressRight"), 0.15, 0.4)
    touching = linear_ramp(lip_gap(weights, frames), 0.12, 0.04)
    return np.maximum(closing, pressing) * touching * (1 - _lip_on_teeth(weights, frames))


def visemes_from_weights(weights: Mapping[str, Array], frames: int) -> dict[str, Array]:
    """For models that give ARKit's weights alone. The shares of a frame sum to one.

    TH, DD, kk, nn and RR are told by the tongue, so they need the built-in head's tongue weights.
    """

    def weight(*names: str) -> Array:
        return _mean(weights, frames, *names)

    gap, teeth = lip_gap(weights, frames), weight("mouthLowerDownLeft", "mouthLowerDownRight")
    rounded = linear_ramp(weight("mouthPucker") + weight("mouthFunnel"), 0.12, 0.65)
    spread = linear_ramp(weight("mouthStretchLeft", "mouthStretchRight"), 0.03, 0.14)
    narrow, tip = linear_ramp(gap, 0.45, 0.33), weight("tongueTipUp")
    hissing = linear_ramp(teeth, 0.24, 0.4) * linear_ramp(gap, 0.3, 0.2)
    tip_raised = narrow * linear_ramp(tip, 0.5, 0.8)
    shares = {"PP": lips_shut(weights, frames), "FF": _lip_on_teeth(weights, frames)}
    free = 1 - shares["PP"] - shares["FF"]
    # Each viseme claims its part of what those before it have left.
    for name, claim in {
        "TH": narrow * linear_ramp(weight("tongueOut"), 0.08, 0.22),
        "CH": hissing * np.sqrt(rounded),
        "SS": hissing,
        "RR": narrow
        * linear_ramp(weight("tongueRetract"), 0.25, 0.45)
        * linear_ramp(tip, 0.15, 0.35),
        "nn": tip_raised * linear_ramp(gap, 0.22, 0.3),
        "DD": tip_raised,
        "kk": narrow * linear_ramp(weight("tongueBackUp"), 0.45, 0.75) * (1 - rounded),
        "O": rounded * linear_ramp(gap, 0.2, 0.42),
        "U": rounded,
        "E": spread * linear_ramp(gap, 0.25, 0.42),
        "I": spread * linear_ramp(gap + teeth, 0.02, 0.35),
        "aa": linear_ramp(gap, 0, _WIDE_OPEN),
    }.items():
        shares[name], free = free * claim, free * (1 - claim)
    return {name: shares.get(name, free) for name in VISEMES}


def _lip_on_teeth(weights: Mapping[str, Array], frames: int) -> Array:
    """Both lips roll in for an m, and the lower one alone for an f."""
    rolled = _mean(weights, frames, "mouthRollLower") - _mean(weights, frames, "mouthRollUpper")
    return linear_ramp(rolled, 0.2, 0.6) * linear_ramp(lip_gap(weights, frames), 0.35, 0.2)


def _mean(weights: Mapping[str, Array], frames: int, *names: str) -> Array:
    return np.mean([np.clip(weights.get(name, np.zeros(frames)), 0, 1) for name in names], axis=0)


def viseme_places(phones: Iterable[str]) -> Array:
    """The place in `VISEMES` of each phone's viseme."""
    return np.array([VISEMES.index(VISEME_OF_PHONE[phone]) for phone in phones])
