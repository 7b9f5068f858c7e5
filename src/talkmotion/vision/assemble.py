"""From what a scan saw to the track of one speaker."""

import numpy as np

from talkmotion.arrays import Array, Mask
from talkmotion.motion.track import PictureSignals, Track
from talkmotion.stretches import equal_runs, true_runs
from talkmotion.vision import occlusion, pose
from talkmotion.vision.flashes import flashes
from talkmotion.vision.flow import view_steps
from talkmotion.vision.landmarks import Landmarks, blocks
from talkmotion.vision.mouth_leak import mouth_leak
from talkmotion.vision.scan import Scan
from talkmotion.vision.settings import TrackSettings
from talkmotion.vision.smoothing import fuse, gain, smooth

_REFERENCE_FRAMES = 150
# Flow that differs from the landmarks by more than this in one frame follows something else.
_DISAGREEMENT_RAD = np.radians(4)
# For each number of a view: below this the landmarks decide, which do not drift, and above it the
# flow. The landmarks are at their worst in pitch and at their best in roll.
_CROSSOVERS_HZ = (0.2, 0.5, 1.0, 0.5, 0.5, 0.4)
# A face in an inset is at most this share of the picture's width. Through a fade beside it, its
# brightness and its contrast change by no more than these shares.
_INSET_SIZE, _SAME_LOOK = 0.2, (0.06, 0.12)


def assemble(scan: Scan, landmarks: Landmarks, settings: TrackSettings) -> Track:
    """The track of the sightings that `landmarks` picks. It ends with the last frame."""
    times_s, count = scan.times_s, len(scan.times_s)
    measured = np.flatnonzero(landmarks.records >= 0)

    def seen(name: str, otherwise: float) -> Array:
        values = np.full((count, *scan.sightings[name].shape[1:]), otherwise, np.float32)
        values[measured] = scan.sightings[name][landmarks.records[measured]]
        return values

    cuts = scan.cuts.scene_cuts(times_s) | scan.cuts.jump_cuts(times_s, seen("jump", 0))
    same_face = np.diff(seen("face", np.nan), prepend=np.nan) == 0
    cuts &= ~(same_face & scan.cuts.beside_face(times_s, seen("mean_change", np.nan)))
    step_s = float(np.median(np.diff(times_s))) if count > 1 else 0.04
    places = np.column_stack([seen(name, np.nan) for name in ("x", "y", "size")])
    lit, glaring = flashes(np.array(scan.cuts.brightness), places, step_s)
    cuts &= ~lit
    posed = measured[~glaring[measured]]
    # A face that is lost in a flash comes back under another number.
    others = (np.diff(seen("face", -1)[posed]) != 0) & ~lit[posed[1:]]
    views, take, covered = np.zeros((count, 6)), np.full(count, -1, np.int32), np.zeros(count, bool)
    mouth, size = seen("mouth", np.nan), scan.picture_size
    camera = scan.camera.path(times_s, cuts, size[0] / size[1])
    for person in _stretches(posed, others, cuts):
        reference = pose.reference_shape(landmarks.sample(person, _REFERENCE_FRAMES))
        for block in blocks(person):
            covered[block] = occlusion.covered(landmarks.shades(block))
        lost = np.diff(times_s[person]) - step_s > settings.max_gap_s + 1e-6
        for frames in _stretches(person, lost, cuts):
            span = slice(frames[0], frames[-1] + 1)
            steady = _steady_views(times_s, frames, landmarks, mouth, lit, reference, settings)
            steady = camera.steadied(steady, frames, size)
            views[span] = smooth(times_s[frames], steady, times_s[span], settings.smoothing_hz)
            take[span] = frames[0]
    success = take >= 0
    rotation_rad, translation_mm = np.zeros((2, count, 3), np.float32)
    if success.any():
        rotation_rad[success], translation_mm[success] = pose.in_camera(
            views[success], size, settings.field_of_view_deg
        )
    picture = PictureSignals(
        cut=cuts,
        blend=_on_face(_unlit(scan.blends.blends(times_s), lit), seen("size", np.nan), landmarks),
        camera_speed=camera.speed,
        take=take,
        covered=covered & ~lit,
        mouth=mouth,
        face_change=seen("most_change", np.nan),
        camera_error=camera.left * size[1] / pose.focal_length_px(size, settings.field_of_view_deg),
    )
    end_s = float(times_s[-1] + step_s)
    confidence = seen("confidence", 0)
    return Track(times_s, success, confidence, rotation_rad, translation_mm, end_s, picture)


def _unlit(blends: Mask, lit: Mask) -> Mask:
    """The blends without those that are the dying down of a flash."""
    for run in true_runs(blends):
        blends[run] = lit[run].mean() < 0.5
    return blends


def _on_face(blends: Mask, sizes: Array, landmarks: Landmarks) -> Mask:
    """The blends without those that leave a small face as it was: slides that fade beside it."""
    for run in true_runs(blends):
        frames = np.arange(max(run.start - 1, 0), min(run.stop + 1, len(blends)))
        if (sizes[frames] < _INSET_SIZE).all():
            shades = landmarks.shades(frames)
            looks = np.column_stack([shades.mean(axis=1), shades.std(axis=1)])
            blends[run] = (np.abs(looks - looks[0]) > looks[0] * _SAME_LOOK).any()
    return blends


def _stretches(frames: Array, breaks: Mask, cuts: Mask) -> list[Array]:
    """Split rising frame numbers at each cut, and where `breaks` is true between two of them."""
    if len(frames) == 0:
        return []
    shots = np.cumsum(cuts[frames[0] : frames[-1] + 1])[frames - frames[0]]
    return [frames[run] for run in equal_runs(shots + np.append(0, np.cumsum(breaks)))]


def _steady_views(
    times_s: Array,
    frames: Array,
    landmarks: Landmarks,
    mouth: Array,
    lit: Mask,
    reference: Array,
    settings: TrackSettings,
) -> Array:
    views = np.vstack([pose.fit_views(landmarks.points(at), reference) for at in blocks(frames)])
    if len(frames) < 2 or settings.smoothing_hz == 0:
        return views
    views[:, :3] = np.unwrap(views[:, :3], axis=0)
    steps = np.vstack(
        [
            view_steps(views[at - 1], landmarks.flow(frames[at]), reference)
            for at in blocks(np.arange(1, len(frames)))
        ]
    )
    steps[np.abs(steps - np.diff(views, axis=0))[:, :3].max(axis=1) > _DISAGREEMENT_RAD] = np.nan
    # Flow takes a change of light for motion.
    steps[lit[frames[1:]]] = np.nan
    for axis in range(3):
        views[:, axis] -= mouth_leak(times_s[frames], views[:, axis], steps[:, axis], mouth[frames])
    # The network shrinks pitch towards the mean, by a share that depends on the face.
    pitch_rad = views[:, 0]
    shown = gain(times_s[frames], pitch_rad, steps[:, 0])
    views[:, 0] = pitch_rad.mean() + (pitch_rad - pitch_rad.mean()) / shown
    parts = zip(views.T, steps.T, _CROSSOVERS_HZ, strict=True)
    return np.column_stack([fuse(times_s[frames], *part) for part in parts])
