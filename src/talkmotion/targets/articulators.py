"""Lips, jaw and tongue in centimetres, x forwards and y up (Tang and Hou, 2016)."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.avatar.coil_points import coil_points
from talkmotion.corpus.manifest import Clip
from talkmotion.demo.truth import Truth
from talkmotion.errors import TalkmotionError
from talkmotion.motion import track_files
from talkmotion.motion.about import About
from talkmotion.motion.coils import COILS, LIPS, Coils, coils_in_words, jaw_shift
from talkmotion.targets.base import Built, Material, by_source
from talkmotion.targets.head import frames_within
from talkmotion.vision.articulators import visible_articulators
from talkmotion.vision.landmarks import Landmarks, blocks
from talkmotion.vision.pose import reference_shape
from talkmotion.vision.smoothing import smooth

Tracks = Iterator[tuple[Clip, Array]]
"""Each clip that has them, with its (frames, coils, 2) positions in millimetres."""

_log = logging.getLogger(__name__)
# As is usual for articulography. It leaves video of up to 40 frames a second as it is.
_CUTOFF_HZ = 20.0
# The lips count as closed at the height that this share of the frames stays below.
_CLOSED_SHARE = 0.1
_TRAVEL_PERCENTILES = (2, 98)
_REFERENCE_FRAMES = 100
# A coil is given up if keeping it would leave less than this share of the recordings.
_KEPT_SHARE = 0.75

_SYNTHETIC = (
    "The articulator tracks are synthetic: points on the built-in head's mesh, moved by a table of "
    "phones. Nothing was measured."
)
_SEEN = (
    "The tongue was not measured. Both lips and the chin come from video, in centimetres of a face "
    "of average size; their forward positions rest on the tracker's guess of depth."
)
_MIXED = "Sources without articulography are left out of the articulator scores."
_UNKNOWN_REST = (
    "For {} of the {} test clips, no clip outside the test has the same source or named speaker, "
    "to show where the lips and jaw rest. Their RMSE and Obj include how the face differs from "
    "the training clips' mean; r does not."
)


def measure(material: Material) -> dict[str, Array]:
    """Each clip's positions as the video shows them. Coils and the truth need no measuring."""
    return {} if material.truths else {clip.name: track for clip, track in _seen(material)}


def build(material: Material) -> Built:
    """From articulography if any clip has it; else from the synthetic truth; else from video."""
    corpus = material.corpus
    wired = [c for c in corpus.clips if (material.folder(c.source) / track_files.COILS).is_file()]
    names: Sequence[str] = ()
    if wired:
        has: dict[Clip, Sequence[str]] = {}
        for source, clips in by_source(wired):
            has |= dict.fromkeys(
                clips, Coils.load(material.folder(source) / track_files.COILS).names
            )
        names = _common_coils(has)
        whole = [clip for clip in wired if set(names) <= set(has[clip])]
        tracks = dict(_measured(material, whole, names))
        notes = [_MIXED] * (wired != corpus.clips) + _coil_notes(has, names)
        circles = [{clip: corpus.recordings[clip.source].speaker for clip in tracks}]
    elif material.truths:
        tracks, notes = dict(_synthetic(material)), [_SYNTHETIC]
        circles = [dict.fromkeys(tracks, "")]
    else:
        seen = measure(material) if material.measured is None else material.measured
        tracks = {clip: seen[clip.name] for clip in corpus.clips if clip.name in seen}
        notes = [_SEEN]
        # The next clip may show another face, or the same one to a camera that stands elsewhere.
        speakers = {clip: corpus.recordings[clip.source].speaker for clip in tracks}
        circles = [
            {clip: clip.name for clip in tracks},
            {clip: clip.source for clip in tracks},
            {clip: speaker for clip, speaker in speakers.items() if speaker},
        ]
    if not any(clip.split == "train" for clip in tracks):
        raise TalkmotionError(
            'No "train" clip has the target "articulators". Add video or articulography, or set '
            '"papers" to those that do without it.'
        )
    rests = _rests(tracks, circles, names or COILS)
    if unknown := len(tracks) - len(rests):
        notes.append(_UNKNOWN_REST.format(unknown, sum(clip.split == "test" for clip in tracks)))
    tracks = _on_one_face(tracks, rests)
    train = [track for clip, track in tracks.items() if clip.split == "train"]
    about = describe(train, notes, names)
    return Built({clip.name: in_channels(track) for clip, track in tracks.items()}, about)


def _common_coils(has: Mapping[Clip, Sequence[str]]) -> list[str]:
    """A coil that came off early is given up; one that a few recordings lack costs only those."""

    def seconds(*coils: str, split: str = "") -> float:
        own = (clip for clip in has if set(coils) <= set(has[clip]) and split in ("", clip.split))
        return sum(clip.duration_s for clip in own)

    names, splits = [coil for coil in COILS if seconds(coil)], {clip.split for clip in has}
    while len(names) > 1 and not (
        seconds(*names) >= _KEPT_SHARE * seconds() and all(seconds(*names, split=s) for s in splits)
    ):
        shares = {c: min(seconds(c, split=s) / seconds(split=s) for s in splits) for c in names}
        names.remove(min(names, key=shares.__getitem__))
    return names


def _coil_notes(has: Mapping[Clip, Sequence[str]], names: Sequence[str]) -> list[str]:
    notes = []
    for coil in COILS:
        lacking = sum(coil not in own for own in has.values())
        share = f"{lacking} of {len(has)} clips" if lacking < len(has) else "every clip"
        if coil not in names:
            notes.append(f"The coil {coil} is missing in {share}, so it is not learnt or scored.")
        elif lacking:
            notes.append(f"The coil {coil} is missing in {share}, which are left out.")
    if guessed := [coil for coil in COILS if coil not in names]:
        notes.append(
            f"The 3D mouth does without the {coils_in_words(guessed)}, by following the others."
        )
    if not set(LIPS) <= set(names):
        notes.append("Without both lips, the lip opening and Obj cannot be scored.")
    for note in notes:
        _log.info(note)
    return notes


def in_channels(positions_mm: Array) -> Frames:
    """(n, coils, 2) millimetres as the target's (n, channels) centimetres."""
    return positions_mm.reshape(len(positions_mm), -1) / 10


def describe(
    tracks_mm: Sequence[Array], notes: Sequence[str] = (), names: Sequence[str] = ()
) -> About:
    """What drives a mouth by these (frames, coils, 2) tracks of `names`, or the first of `COILS`.

    `rest` is the position with closed lips. `travel` has two rows: how far each channel goes down
    and up from there, once the jaw's own motion is taken off.
    """
    positions = np.concatenate(tracks_mm)
    names = tuple(names or COILS[: positions.shape[1]])
    rest = _rest(positions, names)
    if names[:2] == LIPS and rest[0, 1] <= rest[1, 1]:
        raise TalkmotionError(
            'The upper lip lies below the lower lip. Check "articulography.channels" and '
            '"articulography.up" in the config.'
        )
    shifts = positions - rest
    jaw = jaw_shift(dict(zip(names, shifts.swapaxes(0, 1), strict=True)))
    travel = np.percentile(shifts - jaw[:, None], _TRAVEL_PERCENTILES, axis=0)
    channels = [f"{coil}_{axis}" for coil in names for axis in "xy"]
    arrays = {"rest": in_channels(rest[None])[0], "travel": in_channels(travel)}
    return About(channels, "cm", arrays, list(notes))


def _rest(positions: Array, names: Sequence[str]) -> Array:
    """Each channel's regression on lip height, read at the height of closed lips.

    The mean of the closed frames alone would follow one bitten lip in a short clip.
    """
    up = dict(zip(names, positions[..., 1].T, strict=False))
    still = np.zeros(len(positions))
    height = up.get("upper_lip", still) - up.get("lower_lip", up.get("jaw", still))
    opening = height - height.mean()
    slopes = np.tensordot(opening, positions - positions[0], 1) / max(opening @ opening, 1e-9)
    return positions.mean(axis=0) + slopes * np.quantile(opening, _CLOSED_SHARE)


def _rests(
    tracks: Mapping[Clip, Array], circles: Sequence[Mapping[Clip, str]], names: Sequence[str]
) -> dict[Clip, Array]:
    """The rest position of each clip that has one. None comes from a test clip.

    `circles` group the clips that should rest alike, the narrowest first. Training clips in a
    clip's group tell its rest position; else validation clips do.
    """
    rests: dict[Clip, Array] = {}
    for circle in circles:
        groups = defaultdict(list)
        for clip, key in circle.items():
            groups[key].append(clip)
        for clips in groups.values():
            known = [[c for c in clips if c.split == own] for own in ("train", "validation")]
            open_clips = [clip for clip in clips if clip not in rests]
            if open_clips and (telling := known[0] or known[1]):
                rest = _rest(np.concatenate([tracks[clip] for clip in telling]), names)
                rests |= dict.fromkeys(open_clips, rest)
    return rests


def _on_one_face(tracks: Mapping[Clip, Array], rests: Mapping[Clip, Array]) -> dict[Clip, Array]:
    """Shift each known rest position to the mean of those of the training clips.

    Where it lies is anatomy and the placing of camera or coils, which speech cannot tell.
    """
    common = np.mean([rests[clip] for clip in tracks if clip.split == "train"], axis=0)
    return {clip: track + common - rests.get(clip, common) for clip, track in tracks.items()}


def _measured(material: Material, wired: Sequence[Clip], names: Sequence[str]) -> Tracks:
    for source, clips in by_source(wired):
        coils = Coils.load(material.folder(source) / track_files.COILS).only(names)
        for clip in clips:
            yield clip, coils.at(material.times_s(clip))


def _synthetic(material: Material) -> Tracks:
    for source, clips in by_source(material.corpus.clips):
        truth = Truth.load(material.truths[source])
        positions = np.stack([coil_points()[c].position_mm(truth.weights) for c in COILS], axis=1)
        for clip in clips:
            # The truth is on the sound's clock, whatever offset the pictures seemed to have.
            times_s = material.times_s(clip) - material.corpus.recordings[source].offset_s
            yield clip, _resampled(truth.times_s, positions, times_s)


def _seen(material: Material) -> Tracks:
    for clips, track, landmarks in material.filmed(material.corpus.clips):
        usable = track.success & (landmarks.records >= 0)
        for clip in clips:
            times_s = material.times_s(clip)
            if len(frames := frames_within(track.times_s, usable, times_s)) >= 2:
                yield clip, _resampled(track.times_s[frames], _frontal(landmarks, frames), times_s)


def _frontal(landmarks: Landmarks, frames: Array) -> Array:
    reference = reference_shape(landmarks.sample(frames, _REFERENCE_FRAMES))
    return np.vstack([visible_articulators(landmarks.points(b), reference) for b in blocks(frames)])


def _resampled(known_s: Array, positions: Array, wanted_s: Array) -> Array:
    inside_s = np.clip(wanted_s, known_s[0], known_s[-1])
    values = smooth(known_s, positions.reshape(len(known_s), -1), inside_s, _CUTOFF_HZ)
    return values.reshape(len(wanted_s), -1, 2)
