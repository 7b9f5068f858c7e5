"""One character through a whole scene: their own lines, and listening in between.

All of it is at the models' 100 frames a second. Whatever is left to chance belongs to one line or
one moment, so that a change to a line reaches only the seconds around it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from talkmotion.animate.acting.cues import Cues, Event, Moment, draws_for
from talkmotion.animate.acting.curves import Moves
from talkmotion.animate.acting.eyes import Look
from talkmotion.animate.acting.poses import Mixture, Timeline
from talkmotion.animate.direction import part_of
from talkmotion.animate.scenes.sheet import Aim
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.motion.animation import Animation
from talkmotion.motion.ramps import ramp

_LISTENING_SHARE = 0.45
# A line's head and mouth take over so many frames before it, and give way as many after it.
_HEAD_FRAMES, _MOUTH_FRAMES = 60, 8
_NOD_CHANCE, _NOD_RAD, _NOD_S = 0.45, (0.03, 0.055), (0.22, 0.38)
_REACTION_S, _LINGERING_S = 0.3, 0.8
_NEIGHBOUR_DEG, _FURTHER_DEG, _MOST_DEG = 30, 8, 54


@dataclass(frozen=True)
class Turn:
    """One line, animated and placed."""

    character: str
    first: int
    """Its first frame in the scene."""
    take: Animation
    cues: Cues
    moods: Timeline
    """In the line's own time."""
    look_at: str | Aim | None

    @property
    def start_s(self) -> float:
        return self.first / FRAME_RATE_HZ

    @property
    def end_s(self) -> float:
        return (self.first + len(self.take)) / FRAME_RATE_HZ

    @property
    def events(self) -> list[Event]:
        """The line's events in the scene's time. It ends in a pause, even if it is cut off."""
        events = list(self.cues.events)
        if [e.moment for e in events if e.moment in (Moment.START, Moment.PAUSE)][-1:] == [
            Moment.START
        ]:
            events.append(Event(len(self.take) / FRAME_RATE_HZ, Moment.PAUSE))
        return [Event(self.start_s + time_s, moment) for time_s, moment in events]


def spoken(idle: Animation, turns: Sequence[Turn], frames: int) -> tuple[Animation, Cues]:
    """The character's own `turns`, in order, laid over their `idle` loop; and the cues of those."""
    rest, times_s = idle.at(np.arange(frames) % len(idle)), np.arange(frames) / FRAME_RATE_HZ
    head = _LISTENING_SHARE * rest.rotation_rad
    calm = {"mouth": 0, "brows": _LISTENING_SHARE}
    weights = {name: track * calm.get(part_of(name), 1) for name, track in rest.weights.items()}
    visemes = {name: np.full(frames, name == "sil", np.float32) for name in rest.visemes}
    voiced = np.zeros(frames)
    for turn in turns:
        near = slice(max(turn.first - _HEAD_FRAMES, 0), turn.first + len(turn.take) + _HEAD_FRAMES)
        places = np.arange(*near.indices(frames)) - turn.first
        inside = places.clip(0, len(turn.take) - 1)
        own, beyond = turn.take.at(inside), np.abs(places - inside)
        slow, quick = ramp(beyond, _HEAD_FRAMES, 0), ramp(beyond, _MOUTH_FRAMES, 0)
        sounding = turn.cues.voiced[inside] * slow
        # Where a character's own lines overlap, the mouth goes with the one that sounds more.
        quick *= scipy.ndimage.uniform_filter1d(1.0 * (sounding >= voiced[near]), _MOUTH_FRAMES)
        # Beyond the line's ends the head goes on at its speed, where holding it would jolt it.
        edges = ((_HEAD_FRAMES, _HEAD_FRAMES), (0, 0))
        onward = np.pad(turn.take.rotation_rad, edges, "reflect", reflect_type="odd")
        head[near] += slow[:, None] * (onward[places + _HEAD_FRAMES] - head[near])
        for tracks, spoken_tracks in ((weights, own.weights), (visemes, own.visemes)):
            for name, track in spoken_tracks.items():
                whole = tracks.setdefault(name, np.zeros(frames, np.float32))
                whole[near] += (quick if part_of(name) == "mouth" else slow) * (track - whole[near])
        voiced[near] = np.maximum(voiced[near], sounding)
    if visemes and "sil" not in rest.visemes:
        visemes["sil"] = 1 - np.sum([own for name, own in visemes.items() if name != "sil"], axis=0)
    events = sorted((event for turn in turns for event in turn.events), key=lambda e: e.time_s)
    unused = np.zeros(frames)
    return Animation(FRAME_RATE_HZ, head, weights, visemes), Cues(
        times_s, unused, unused, voiced, unused, events
    )


def nodding(take: Animation, name: str, turns: Sequence[Turn], size: float, seed: int) -> Animation:
    """The take with a nod at some of the others' pauses, unless the character speaks then."""
    nods, own = Moves(np.zeros(1)), [turn for turn in turns if turn.character == name]
    pauses_s = (
        e.time_s for t in turns if t.character != name for e in t.events if e.moment is Moment.PAUSE
    )
    for time_s in sorted(pauses_s):
        draws = draws_for(seed, time_s, 3)
        if draws.random() < _NOD_CHANCE and not any(t.start_s <= time_s < t.end_s for t in own):
            nods.pulse(size * draws.uniform(*_NOD_RAD, size=1), time_s, *_NOD_S)
    return replace(take, rotation_rad=take.rotation_rad + nods.at(take.times_s) * (1, 0, 0))


def looks(name: str, cast: Sequence[str], turns: Sequence[Turn]) -> list[Look]:
    """Where a character looks: at the speaker, or else at the line's target or the last speaker."""
    found: list[Look] = []
    edges_s = {edge for turn in turns for edge in (turn.start_s, turn.end_s)}
    for time_s in sorted(edges_s):
        going = [turn for turn in turns if turn.start_s <= time_s < turn.end_s]
        own = [turn for turn in going if turn.character == name]
        if going:
            target = (
                (own[-1].look_at or _addressee(own[-1], cast, turns))
                if own
                else going[-1].character
            )
            aim = (
                _towards(cast.index(target) - cast.index(name))
                if isinstance(target, str)
                else target
            )
            when_s = max(time_s + _REACTION_S * (not own), found[-1].time_s + 0.01) if found else -1
            found += [Look(when_s, *aim)] if not found or found[-1][1:] != aim else []
    return found


def _addressee(turn: Turn, cast: Sequence[str], turns: Sequence[Turn]) -> str | Aim:
    others = [other for other in turns if other.character != turn.character]
    before = [other.character for other in others if other.first <= turn.first]
    silent = [name for name in cast if name != turn.character]
    return next(iter([*before[-1:], *(other.character for other in others), *silent]), (0.0, 0.0))


def _towards(seats: int) -> Aim:
    """The pitch and yaw, in degrees, at which a character sees one so many seats on.

    The cast faces the viewer in a row. Later seats are to the viewer's right: their own left.
    """
    return 0.0, -float(np.sign(seats)) * min(
        _NEIGHBOUR_DEG + _FURTHER_DEG * (abs(seats) - 1), _MOST_DEG
    )


def moods(turns: Sequence[Turn], usual: Mixture) -> Timeline:
    """A character's emotions over time. Each line has its own, which lingers for a moment."""
    timeline: Timeline = [(0.0, usual)]
    for turn in turns:
        timeline = [change for change in timeline if change[0] < turn.start_s]
        timeline += [(turn.start_s + at_s, mixture) for at_s, mixture in turn.moods]
        timeline.append((max(turn.end_s + _LINGERING_S, timeline[-1][0]), usual))
    return timeline
