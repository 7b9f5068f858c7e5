"""The layers of one take, in their one order, for files, streams and scenes alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from talkmotion.animate.acting.cues import Cues, Hearing, Layer
from talkmotion.animate.acting.effort import Effort
from talkmotion.animate.acting.emotion import Emotion, Mood
from talkmotion.animate.acting.eyes import LivingEyes, Look, SteadyEyes
from talkmotion.animate.acting.lips import trusting
from talkmotion.animate.acting.poses import Timeline, load_poses
from talkmotion.animate.direction import Direction, Director
from talkmotion.animate.gaze import Gaze
from talkmotion.arrays import Samples, Sound
from talkmotion.clock import SAMPLE_RATE_HZ
from talkmotion.models.base import Model
from talkmotion.motion.animation import Animation, joined

_BLOCK_SAMPLES = 30 * SAMPLE_RATE_HZ


@dataclass(frozen=True)
class Role:
    """All that decides how a take is acted."""

    model: Model
    direction: Direction
    seed: int
    fps: float
    head_scale: float

    def voice_layers(self, trust_voice: bool) -> list[Layer]:
        """Those that follow one line's sound: the lips, and then effort."""
        scale = float(self.model.acts) if self.direction.effort is None else self.direction.effort
        effort = Effort(scale, self.head_scale, self.fps, self.seed)
        return [*([trusting] if trust_voice else []), *([effort] if scale else [])]

    def character_layers(self, timeline: Timeline, targets: Sequence[Look] = ()) -> list[Layer]:
        """Those that go on through silence: blinks, emotion, and then the gaze."""
        direction = self.direction
        mood = Mood(timeline, load_poses(direction.poses) if timeline else {})
        emotion: list[Layer] = [Emotion(mood, self.head_scale, self.seed)] if mood.poses else []
        targets = [*([Look(-1, *direction.look_at)] if direction.look_at else []), *targets]
        if not self.has_living_eyes(timeline, targets):
            return emotion + [SteadyEyes(Gaze(self.seed))] * self.model.wants_gaze
        rate = direction.blinks_per_minute or self.model.blinks_per_minute
        eyes = LivingEyes(targets, mood, rate, self.head_scale, self.seed)
        return [eyes.blink, *emotion, eyes.look]

    def has_living_eyes(self, timeline: Timeline, targets: Sequence[Look] = ()) -> bool:
        if self.direction.living_eyes is not None:
            return self.direction.living_eyes
        asked = any(mixture for _, mixture in timeline) or targets or self.direction.look_at
        return bool(asked or (self.model.acts and self.model.wants_gaze))

    def finished(
        self, take: Animation, cues: Cues, timeline: Timeline, targets: Sequence[Look] = ()
    ) -> Animation:
        """A whole take after the layers of the character, and with the direction's strengths."""
        take = acted(take, cues, self.character_layers(timeline, targets))
        return Director(self.direction, self.seed, self.has_living_eyes(timeline, targets)).direct(
            take
        )


def acted(piece: Animation, cues: Cues, layers: Iterable[Layer]) -> Animation:
    for layer in layers:
        piece = layer(piece, cues)
    return piece


def cues_of(sound: Sound, take: Animation) -> Cues:
    """The cues for each frame of a whole take."""
    hearing = Hearing()
    for start in range(0, len(sound), _BLOCK_SAMPLES):
        hearing.hear(sound[start : start + _BLOCK_SAMPLES])
    hearing.finish()
    return hearing.cues(take.times_s)


class Performer:
    """Acts a take that comes in pieces. A frame waits until the sound around it has come too."""

    def __init__(self, layers: Sequence[Layer]) -> None:
        self._layers, self._hearing = layers, Hearing()
        self._waiting: list[Animation] = []
        self._given = 0

    def feed(self, piece: Animation, sound: Samples, last: bool = False) -> Animation:
        if not self._layers:
            return piece
        self._hearing.hear(sound)
        if last:
            self._hearing.finish()
        known = joined([*self._waiting, piece])
        times_s = (self._given + np.arange(len(known))) / known.fps
        ready = int(np.searchsorted(times_s, self._hearing.known_s))
        self._waiting, self._given = [known.at(slice(ready, None))], self._given + ready
        return acted(known.at(slice(ready)), self._hearing.cues(times_s[:ready]), self._layers)
