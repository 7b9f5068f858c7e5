"""Which spans of a recording are fit to learn from, and why the others are not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import ndimage

from talkmotion.arrays import Array, Mask, Sound
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.corpus.frozen import frozen_frames
from talkmotion.corpus.picture_faults import ADRIFT, LIPS, picture_faults
from talkmotion.corpus.rules import (
    BLEND,
    CAMERA,
    COVERED,
    CUT,
    DROPPED,
    FROZEN,
    NO_FACE,
    NO_HEAD,
    NO_PICTURE,
    NO_SOUND,
    NO_SPEECH,
    OUTSIDE,
    REASONS,
    SIDEWAYS,
    TOO_SHORT,
    TURNED,
    UNMATCHED,
    SegmentSettings,
)
from talkmotion.corpus.sync import Evidence, Sync, synchronise
from talkmotion.motion.track import Track
from talkmotion.source import Source, Span
from talkmotion.stretches import equal_runs, true_runs

__all__ = [
    "BLEND",
    "COVERED",
    "FROZEN",
    "SIDEWAYS",
    "UNMATCHED",
    "SegmentSettings",
    "Segmentation",
    "segment",
]

_KEPT = len(REASONS)
_NOT_TRACKED = (OUTSIDE, NO_PICTURE, NO_SOUND, NO_FACE)
# Lips lead or trail the sound by this much in any speech, so a smaller offset is left alone.
_NATURAL_OFFSET_S = 0.03
_LIP_SYNC_REACH_S = 0.3
# A turn stays whole in one clip, with its start and its return. Shorter looks at the camera between
# turns stay in it too, since a clip's mean is taken out of its motion.
_AROUND_TURN_S, _SHORTEST_FRONTAL_S = 1.0, 4.0
_LEAST_SPEECH_S = 0.3


@dataclass(frozen=True)
class Segmentation:
    kept: list[Span]
    """Fit for the head. The face's targets use these without `head_only`, and `face_only`."""
    rejected: list[tuple[float, float, str]]
    """Start, end and one of `REASONS`. With `kept` they tile the track's duration exactly."""
    cuts_s: list[float]
    """Where each new shot begins, on the same clock as the spans."""
    offset_s: float
    """The correction applied: the picture at t + offset_s belongs to the sound at t."""
    estimated_offset_s: float | None
    offset_sure: bool
    face_only: list[tuple[float, float, str]] = field(default_factory=list)
    """Those parts of `rejected` that show the lips well, with why they lack the head's motion."""
    unused: list[tuple[float, float, str]] = field(default_factory=list)
    """The other parts, with why the face cannot use them either."""
    tracked: list[Span] = field(default_factory=list)
    """Where there are both a face and sound, so that the sheet's `keep` has an effect."""
    head_only: list[Span] = field(default_factory=list)
    """Those parts of `kept` in which the face turns too far for the lips."""
    adrift: list[Span] = field(default_factory=list)
    """Those parts of `kept` in which the camera spoils the head's position but not its rotation."""
    measured: dict[str, float] = field(default_factory=dict)
    """For the reasons that have a threshold, the median value where they hold."""
    evidence: Evidence | None = None
    """On the offset."""


def segment(
    source: Source,
    track: Track,
    sound: Sound,
    speaking: Mask,
    settings: SegmentSettings,
    shared_offset_s: float | None = None,
) -> Segmentation:
    """The kept and rejected spans of a source. `sound` is at 16 kHz and `speaking` at 100 Hz.

    `shared_offset_s` is that of the recording of which the source is a part.
    """
    sync = _sync(source, track, sound, speaking, settings)
    if shared_offset_s is not None:
        sync = replace(sync, offset_s=shared_offset_s, sure=True)
    offset_s = _correction_s(source, sync, settings)
    frozen = _frozen(track, speaking, offset_s)
    count = max(int(np.ceil(track.duration_s * FRAME_RATE_HZ - 1e-6)), 0)
    clock_s = (np.arange(count) + 0.5) / FRAME_RATE_HZ
    speech = np.pad(speaking[:count], (0, max(count - len(speaking), 0)))
    measured: dict[str, float] = {}
    faults = {
        OUTSIDE: ~_within(clock_s, source.ranges or [(0, np.inf)]),
        DROPPED: _within(clock_s, source.drop),
        NO_SOUND: np.arange(count) >= len(speaking),
        **dict(picture_faults(track, clock_s + offset_s, frozen, sync, settings, measured)),
    }
    lips_turned, adrift = (faults.pop(name, np.zeros(count, bool)) for name in (LIPS, ADRIFT))
    tracked = ~np.any([faults[reason] for reason in _NOT_TRACKED if reason in faults], axis=0)
    overruled = _within(clock_s, source.keep) & tracked & ~faults[DROPPED]
    # Two shots never make one clip.
    parted = overruled & faults.get(CUT, False)
    overruled &= ~parted

    # A moving camera spoils the head's motion and leaves the lips as they are.
    head = _verdicts(faults, speech, overruled, settings)
    for_lips = {r: at for r, at in faults.items() if r != CAMERA}
    for_lips[TURNED] = lips_turned | faults.get(TURNED, False)
    face = _verdicts(for_lips, speech, overruled, settings)
    head[parted] = face[parted] = REASONS.index(CUT)
    if not track.has_head:
        head = np.where(face == _KEPT, REASONS.index(NO_HEAD), face)
    spare = np.where(head == _KEPT, 0, face)
    lack = REASONS.index(CAMERA if track.has_head else NO_HEAD)
    _drop_short(spare, speech, ndimage.maximum_filter1d(overruled, 3), settings)
    face_only = spare == _KEPT
    # What is left of a move is blamed on the move.
    neither = np.where((face == _KEPT) | (head != lack), head, face)

    def spans(verdicts: Array) -> list[tuple[float, float, str]]:
        return [
            (*_span_s(run, count, track.duration_s), REASONS[verdicts[run.start]])
            for run in equal_runs(verdicts)
            if verdicts[run.start] != _KEPT
        ]

    def where(moments: Mask) -> list[Span]:
        return [_span_s(run, count, track.duration_s) for run in true_runs(moments)]

    return Segmentation(
        kept=where(head == _KEPT),
        rejected=spans(head),
        cuts_s=(track.times_s[track.picture.cut] - offset_s).tolist() if track.picture else [],
        offset_s=offset_s,
        estimated_offset_s=sync.offset_s,
        offset_sure=sync.sure,
        face_only=spans(np.where(face_only, lack, _KEPT)),
        unused=spans(np.where(face_only, _KEPT, neither)),
        tracked=where(tracked),
        head_only=where(_head_only(head == _KEPT, lips_turned & ~overruled)),
        adrift=where((head == _KEPT) & adrift & ~overruled),
        measured=measured,
        evidence=sync.evidence,
    )


def _head_only(kept: Mask, lips_turned: Mask) -> Mask:
    head_only = np.zeros(len(kept), bool)
    for run in true_runs(kept):
        if lips_turned[run].any():
            reach = round(_AROUND_TURN_S * FRAME_RATE_HZ)
            head_only[run] = ndimage.maximum_filter1d(lips_turned[run], 2 * reach + 1)
            for frontal in true_runs(~head_only[run]):
                short = frontal.stop - frontal.start < _SHORTEST_FRONTAL_S * FRAME_RATE_HZ
                head_only[run][frontal] = short
    return head_only


def _verdicts(
    faults: Mapping[str, Mask], speech: Mask, overruled: Mask, settings: SegmentSettings
) -> Array:
    """For each moment its reason's place in `REASONS`, or `_KEPT`."""
    verdicts = np.full(len(speech), _KEPT, np.uint8)
    for reason, where in faults.items():
        verdicts[where] = np.minimum(verdicts[where], REASONS.index(reason))
    # Speech beyond a cut or a gap is no reason to keep the silence on this side of it.
    for run in true_runs(verdicts >= REASONS.index(NO_SPEECH)):
        verdicts[run][~_around_speech(speech[run], settings)] = REASONS.index(NO_SPEECH)
    verdicts[overruled] = _KEPT
    _drop_short(verdicts, speech, overruled, settings)
    return verdicts


def _drop_short(verdicts: Array, speech: Mask, overruled: Mask, settings: SegmentSettings) -> None:
    for run in true_runs(verdicts == _KEPT):
        if overruled[run].any():
            continue
        if speech[run].sum() < _LEAST_SPEECH_S * FRAME_RATE_HZ:
            verdicts[run] = REASONS.index(NO_SPEECH if not speech[run].any() else TOO_SHORT)
        elif run.stop - run.start < settings.min_clip_s * FRAME_RATE_HZ:
            verdicts[run] = REASONS.index(TOO_SHORT)


def _span_s(run: slice, count: int, duration_s: float) -> Span:
    end_s = run.stop / FRAME_RATE_HZ if run.stop < count else float(duration_s)
    return run.start / FRAME_RATE_HZ, end_s


def _frozen(track: Track, speaking: Mask, offset_s: float) -> Mask:
    if track.picture is None or track.picture.face_change is None:
        return np.zeros(len(track.times_s), bool)
    return frozen_frames(track.times_s - offset_s, track.picture.face_change, speaking)


def _sync(
    source: Source,
    track: Track,
    sound: Sound,
    speaking: Mask,
    settings: SegmentSettings,
) -> Sync:
    if track.picture is None:
        return Sync(None, False, np.zeros(len(track.times_s), bool))
    reach_s = max(settings.max_offset_s, _LIP_SYNC_REACH_S)
    # A mouth that stalls with its picture says nothing about whose voice this is.
    frozen = _frozen(track, speaking, source.offset_s or 0)
    picture = replace(track.picture, mouth=np.where(frozen[:, None], np.nan, track.picture.mouth))
    return synchronise(track.times_s, picture, sound, speaking, source.offset_s or 0, reach_s)


def _correction_s(source: Source, sync: Sync, settings: SegmentSettings) -> float:
    if source.offset_s is not None:
        return source.offset_s
    estimate_s = sync.offset_s or 0.0
    correct = sync.sure and _NATURAL_OFFSET_S < abs(estimate_s) <= settings.max_offset_s
    return estimate_s if correct else 0.0


def _around_speech(speech: Mask, settings: SegmentSettings) -> Mask:
    wanted = ndimage.maximum_filter1d(speech, 2 * round(settings.margin_s * FRAME_RATE_HZ) + 1)
    for pause in true_runs(~speech):
        inner = pause.start > 0 and pause.stop < len(speech)
        if inner and pause.stop - pause.start <= settings.max_pause_s * FRAME_RATE_HZ:
            wanted[pause] = True
        elif inner:
            # However wide the margins, a long pause ends the clip.
            wanted[(pause.start + pause.stop) // 2] = False
    return wanted


def _within(clock_s: Array, spans: Sequence[Span]) -> Mask:
    inside = np.zeros(len(clock_s), bool)
    for start_s, end_s in spans:
        inside[np.searchsorted(clock_s, start_s) : np.searchsorted(clock_s, end_s)] = True
    return inside
