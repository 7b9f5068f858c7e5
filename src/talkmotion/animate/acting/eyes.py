"""The layers of the eyes: where they look, how the head follows them, and when they blink.

These are rules. A speaker looks away while starting an utterance, and back at its end (Kendon,
1967). The head takes the larger part of a wide shift of gaze, and starts just after the eyes.
Blinks go with such shifts (Evinger et al., 1994), and with pauses, where listeners heed them
(Nakano and Kitazawa, 2010).
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from talkmotion.animate.acting.cues import Cues, Event, Moment, draws_for
from talkmotion.animate.acting.curves import Moves
from talkmotion.animate.acting.emotion import Mood
from talkmotion.animate.gaze import Gaze
from talkmotion.motion.animation import Animation
from talkmotion.motion.blinks import Lids

_SACCADE_S, _HEAD_LAG_S, _HEAD_TURN_S = 0.06, 0.04, 0.5
_EYES_ALONE_RAD, _HEAD_SHARE, _MOST_EYE_RAD = np.radians(7), 0.7, np.radians(12)
_BLINKING_SHIFT_RAD = np.radians(9)
_AWAY_CHANCE, _AWAY_S, _HELD_S = 0.5, (0.6, 1.5), 1.2
_AWAY_PITCH_DEG, _AWAY_YAW_DEG = (-6, 8), (7, 14)


class Look(NamedTuple):
    """From this time on, the target lies so far down and to the face's own right."""

    time_s: float
    pitch_deg: float
    yaw_deg: float


class SteadyEyes:
    """The layer of eyes that hold their aim straight ahead, and leave the blinks to the model."""

    def __init__(self, gaze: Gaze) -> None:
        self._gaze = gaze

    def __call__(self, piece: Animation, cues: Cues) -> Animation:
        looks = self._gaze.weights(cues.times_s, piece.rotation_rad)
        return replace(piece, weights=piece.weights | looks)


class LivingEyes:
    """Eyes that look at `targets` and glance away. Two layers: first `blink`, later `look`."""

    def __init__(
        self,
        targets: Sequence[Look],
        mood: Mood,
        blinks_per_minute: float,
        head_scale: float,
        seed: int,
    ) -> None:
        self._mood, self._strengths = mood, mood.strengths()
        self._head_scale, self._seed, self._gaze = head_scale, seed, Gaze(seed)
        self._targets = sorted(targets, reverse=True)
        self._target_rad, self._away_rad = np.zeros(2), np.zeros(2)
        self._aim, self._head = Moves(np.zeros(2)), Moves(np.zeros(2))
        self._back_s, self._returned_s = np.inf, -np.inf
        # The second source adds the blinks of a mood that has more of them than usual.
        self._lids = [
            Lids(blinks_per_minute, seed, lambda at_s: mood.factor("blinks", at_s)),
            Lids(blinks_per_minute, seed + 2**31, lambda at_s: mood.factor("blinks", at_s) - 1),
        ]

    def blink(self, piece: Animation, cues: Cues) -> Animation:
        """The piece with these blinks in the place of the model's."""
        for event in cues.events:
            self._advance(event.time_s)
            self._react(event)
        self._advance(np.max(cues.times_s, initial=-np.inf))
        shut = np.maximum(*(lids.at(cues.times_s) for lids in self._lids))
        return replace(piece, weights=piece.weights | {"eyeBlinkLeft": shut, "eyeBlinkRight": shut})

    def look(self, piece: Animation, cues: Cues) -> Animation:
        rotation_rad = piece.rotation_rad.astype(float)
        rotation_rad[:, :2] += self._head_scale * self._head.at(cues.times_s)
        aim_rad = self._aim.at(cues.times_s)
        aim_rad += self._mood.angles_rad("gaze", self._strengths.at(cues.times_s))[:, :2]
        looks = self._gaze.weights(cues.times_s, rotation_rad[:, :2] - aim_rad)
        return replace(piece, rotation_rad=rotation_rad, weights=piece.weights | looks)

    def _advance(self, time_s: float) -> None:
        """Make the shifts that are due by then: to the next targets, and back from a glance."""
        while True:
            target_s = self._targets[-1].time_s if self._targets else np.inf
            if min(target_s, self._back_s) > time_s:
                return
            if target_s <= self._back_s:
                self._target_rad = np.radians(self._targets.pop()[1:])
            self._come_back(min(target_s, self._back_s))

    def _react(self, event: Event) -> None:
        is_away = np.isfinite(self._back_s)
        if event.moment is Moment.PAUSE:
            self._lids[0].prompt(event.time_s)
        elif event.moment is Moment.LULL and is_away:
            self._come_back(event.time_s)
        elif (
            event.moment is Moment.START
            and not is_away
            and event.time_s > self._returned_s + _HELD_S
        ):
            draws = draws_for(self._seed, event.time_s, 2)
            if draws.random() < _AWAY_CHANCE * self._mood.factor("looks_away", event.time_s + 0.3):
                aside_deg = draws.choice([-1, 1]) * draws.uniform(*_AWAY_YAW_DEG)
                self._away_rad = np.radians([draws.uniform(*_AWAY_PITCH_DEG), aside_deg])
                self._back_s = event.time_s + draws.uniform(*_AWAY_S)
                self._shift(event.time_s)

    def _come_back(self, time_s: float) -> None:
        self._returned_s = time_s if np.isfinite(self._back_s) else self._returned_s
        self._away_rad, self._back_s = np.zeros(2), np.inf
        self._shift(time_s)

    def _shift(self, time_s: float) -> None:
        aim_rad = self._target_rad + self._away_rad
        if time_s >= 0 and np.linalg.norm(aim_rad - self._aim.goal) > _BLINKING_SHIFT_RAD:
            self._lids[0].prompt(time_s)
        size = float(np.linalg.norm(aim_rad))
        turn = max(_HEAD_SHARE * (size - _EYES_ALONE_RAD), size - _MOST_EYE_RAD, 0)
        self._aim.to(aim_rad, time_s, _SACCADE_S)
        self._head.to(aim_rad * turn / max(size, 1e-9), time_s + _HEAD_LAG_S, _HEAD_TURN_S)
