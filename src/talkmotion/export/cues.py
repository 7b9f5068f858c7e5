"""One mouth shape at a time, for drawings and for engines that switch between shapes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from talkmotion.arrays import Array
from talkmotion.motion.animation import Animation
from talkmotion.motion.visemes import lip_gap

CUE_RATE_HZ = 100
SHORTEST_CS = 9
"""Two frames at 24 a second, rounded up."""
EXTENDED_SHAPES = "GHX"

_STAND_INS = {"G": "A", "H": "C", "X": "A"}
# Closed lips are brief, yet they are what a viewer misses first. So they outweigh their neighbours.
_STRESS = {"A": 4.0, "G": 2.0, "PP": 4.0, "FF": 2.0}
# What a change of shape must gain, in hundredths of a second of a perfect fit.
_CHANGE_COST = 1.0
_SILENT_SHARE = (0.7, 0.9)
# Openings are shares of the take's own wide one, so that a mumbler gets every drawing too.
_SHUT, _AJAR, _WIDE = (0.1, 0.2), (0.35, 0.5), (0.7, 0.85)
_WIDE_PERCENTILE, _LEAST_WIDE = 95, 0.25


class Cue(NamedTuple):
    """Times are hundredths of a second, as Rhubarb's are."""

    start_cs: int
    end_cs: int
    value: str


def mouth_cues(
    animation: Animation, duration_cs: int, extended: str = EXTENDED_SHAPES
) -> list[Cue]:
    """Rhubarb's shapes A to F, and those of G, H and X that are in `extended`."""
    fits = _shape_fits(animation)
    for shape, stand_in in _STAND_INS.items():
        if shape not in extended:
            fit = fits.pop(shape)
            fits[stand_in] = fits[stand_in] + fit
    return _cues(fits, animation.times_s, duration_cs)


def viseme_cues(animation: Animation, duration_cs: int) -> list[Cue]:
    """The 15 visemes of Oculus."""
    shares = animation.viseme_shares()
    fits = {name: _STRESS.get(name, 1) * share for name, share in shares.items()}
    return _cues(fits, animation.times_s, duration_cs)


def _shape_fits(animation: Animation) -> dict[str, Array]:
    """How well each drawing suits each frame. The viseme gives its kind, and the jaw its size."""
    zero = np.zeros(len(animation))
    shares, weights = animation.viseme_shares(), animation.weights

    def share(*names: str) -> Array:
        return sum((shares.get(name, zero) for name in names), zero)

    # A mouth that is only partly silent is slightly open.
    resting = share("sil") * np.interp(share("sil"), _SILENT_SHARE, (0, 1))
    gap = lip_gap(weights, len(animation)) if "jawOpen" in weights else zero + 1
    widest = np.percentile(np.append(gap[resting < 0.5], 0), _WIDE_PERCENTILE)
    opening = gap / max(widest, _LEAST_WIDE)
    parted, ajar, wide = (np.interp(opening, at, (0, 1)) for at in (_SHUT, _AJAR, _WIDE))
    narrow, broad = share("sil", "I") - resting, share("E", "aa")
    # A model without visemes may show a p only as a jaw that shuts in the middle of speech.
    shut = zero if animation.visemes else (1 - parted) * (narrow + broad)
    consonants = share("TH", "DD", "kk", "CH", "SS")
    fits = {
        "X": resting,
        "A": share("PP") + shut / 2,
        "B": consonants + (1 - wide) * (narrow + share("nn")) + (1 - ajar) * broad - shut,
        "C": ajar * broad + wide * (narrow - share("aa")),
        "D": wide * share("aa"),
        "E": share("O", "RR"),
        "F": share("U"),
        "G": share("FF"),
        "H": wide * share("nn"),
    }
    return {shape: _STRESS.get(shape, 1) * fit for shape, fit in fits.items()}


def _cues(fits: Mapping[str, Array], times_s: Array, duration_cs: int) -> list[Cue]:
    steps_s = np.arange(duration_cs) / CUE_RATE_HZ
    scores = np.column_stack([np.interp(steps_s, times_s, fit) for fit in fits.values()])
    names = list(fits)
    spans = best_spans(scores, SHORTEST_CS, _CHANGE_COST)
    return [Cue(start, stop, names[column]) for start, stop, column in spans]


def best_spans(scores: Array, shortest: int, cost: float) -> list[tuple[int, int, int]]:
    """Cut (frames, choices) into spans of one choice each, as (start, stop, choice).

    No span is under `shortest` frames unless the whole is, and no other such cutting has a higher
    sum of its scores less `cost` for each span. This is Viterbi's search with a least duration.
    """
    count = len(scores)
    shortest = min(shortest, count)
    summed = np.vstack([np.zeros(scores.shape[1]), np.cumsum(scores, axis=0, dtype=float)])
    # entry[t, c] + summed[stop, c] is the best total that ends in a span of c begun by frame t.
    entry = np.zeros(summed.shape, order="F")
    for first in range(shortest, count + 1, shortest):
        rows = slice(first, min(first + shortest, count + 1))
        earlier = entry[rows.start - shortest : rows.stop - shortest]
        totals = (earlier + summed[rows]).max(axis=1, keepdims=True) - cost
        entry[rows] = np.maximum(np.maximum.accumulate(totals - summed[rows]), entry[first - 1])
    spans, stop = [], count
    while stop:
        choice = int(np.argmax(entry[stop - shortest] + summed[stop]))
        start = int(np.searchsorted(entry[:, choice], entry[stop - shortest, choice]))
        spans.append((start, stop, choice))
        stop = start
    return spans[::-1]
