"""An animator's wishes, applied to the take of any model: whole, or a piece at a time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.motion.animation import Animation
from talkmotion.motion.blinks import one_blink

_BLINKS = ("eyeBlinkLeft", "eyeBlinkRight")
_PARTS = {
    "blinks": ("eyeBlink",),
    "gaze": ("eyeLook",),
    "brows": ("brow", "eyeWide", "eyeSquint", "cheekSquint"),
}
_MOST_STRENGTH, _MOST_BLINKS = 10, 100
_SHORTEST_WAIT_S = 0.45
# So many blinks lie before the take that its first one is as likely at any time.
_UNSEEN_BLINKS = 8


@dataclass(frozen=True)
class Direction:
    """A strength multiplies its part's weights, and at 0 leaves them out of the take."""

    mouth: float = 1.0
    brows: float = 1.0
    gaze: float = 1.0
    blinks_per_minute: float | None = None
    """None keeps the model's own blinks."""
    rest: bool = False
    """Start and end at rest with open eyes, so that takes can follow each other."""

    def __post_init__(self) -> None:
        for name, value in {"mouth": self.mouth, "brow": self.brows, "gaze": self.gaze}.items():
            check_range(f"{name} scale", value, 0, _MOST_STRENGTH)
        check_range("number of blinks a minute", self.blinks_per_minute or 0, 0, _MOST_BLINKS)


def check_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise TalkmotionError(f"The {name} is {value}. Give one from {low} to {high}.")


UNDIRECTED = Direction()


def part_of(weight: str) -> str:
    """Which of "mouth", "brows", "gaze" and "blinks" a weight belongs to."""
    return next((part for part, stems in _PARTS.items() if weight.startswith(stems)), "mouth")


class Director:
    """Gives the pieces of one take their strengths and blinks. How it is cut does not matter."""

    def __init__(self, direction: Direction, seed: int) -> None:
        rate = direction.blinks_per_minute
        self._strengths = {
            "mouth": direction.mouth,
            "brows": direction.brows,
            "gaze": direction.gaze,
            "blinks": 1.0 if rate is None else 0.0,
        }
        self._lids = _Lids(rate, seed) if rate else None
        self._frames = 0

    def direct(self, piece: Animation) -> Animation:
        weights = {
            name: track if strength == 1 else np.clip(strength * track, 0, 1)
            for name, track in piece.weights.items()
            if (strength := self._strengths[part_of(name)])
        }
        if self._lids:
            weights |= dict.fromkeys(
                _BLINKS, self._lids.at(self._frames / piece.fps + piece.times_s)
            )
        self._frames += len(piece)
        mouth = self._strengths["mouth"]
        visemes = piece.visemes if mouth == 1 else scaled_visemes(piece.visemes, mouth)
        return replace(piece, weights=weights, visemes=visemes if mouth else {})


def scaled_visemes(visemes: Mapping[str, Array], strength: float | Array) -> dict[str, Array]:
    """Silence takes up what the others lose, and gives what they gain, so the sum stays one."""
    spoken = {name: strength * share for name, share in visemes.items() if name != "sil"}
    if not spoken:
        return dict(visemes)
    total = np.sum(list(spoken.values()), axis=0)
    shares = {name: share / np.maximum(total, 1) for name, share in spoken.items()}
    return {"sil": np.maximum(1 - total, 0), **shares}


class _Lids:
    """Blinks at random waits with a given mean. Times are asked for in order."""

    def __init__(self, per_minute: float, seed: int) -> None:
        self._mean_s, self._random = 60 / per_minute, np.random.default_rng([seed, 2])
        first_s = -(_UNSEEN_BLINKS + self._random.random()) * self._mean_s
        self._shut_s = [first_s if math.isfinite(first_s) else math.inf]

    def at(self, times_s: Array) -> Array:
        while self._shut_s[-1] < np.max(times_s, initial=0):
            wait_s = self._random.gamma(2, (self._mean_s - _SHORTEST_WAIT_S) / 2)
            self._shut_s.append(self._shut_s[-1] + _SHORTEST_WAIT_S + wait_s)
        shut_s = np.array(self._shut_s)
        nearest = np.searchsorted((shut_s[1:] + shut_s[:-1]) / 2, times_s)
        if len(nearest):
            del self._shut_s[: nearest[-1]]
        return one_blink(np.clip(times_s - shut_s[nearest], -1, 1))
