"""What is wrong with a track, and when."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array, Mask
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.corpus import camera_error
from talkmotion.corpus.rules import (
    BLEND,
    CAMERA,
    COVERED,
    CUT,
    FROZEN,
    NO_FACE,
    NO_PICTURE,
    SIDEWAYS,
    TURNED,
    UNMATCHED,
    SegmentSettings,
)
from talkmotion.corpus.sync import Sync
from talkmotion.motion.track import Track
from talkmotion.stretches import equal_runs

LIPS, ADRIFT = "turned too far for the lips", "the camera spoils the position"
"""Faults that are no reason to drop a span, but cost it some of its targets."""

# Blends and hands begin too gently to be seen at once.
_GUARD_S = 0.1
# An encoder sharpens a stalled picture for a few frames, and smoothing spreads the leap after it.
_FROZEN_GUARD_S = 0.08
_SIDEWAYS_RAD = np.radians(60)
# Further from its usual direction, a captured head's Euler angles come near their pole.
_CAPTURED_TURN_DEG = 70.0


def picture_faults(
    track: Track,
    clock_s: Array,
    frozen: Mask,
    sync: Sync,
    settings: SegmentSettings,
    measured: dict[str, float],
) -> Iterator[tuple[str, Mask]]:
    """Each reason with where it holds. A moment needs both the frames that it lies between.

    It fills `measured`.
    """
    times_s = track.times_s
    if len(times_s) < 2:
        yield NO_PICTURE, np.ones(len(clock_s), bool)
        return
    step_s = float(np.median(np.diff(times_s)))
    following = np.searchsorted(times_s, clock_s, "right")
    before, after = (following - 1).clip(min=0), following.clip(max=len(times_s) - 1)

    def either(frames: Mask, guard_s: float = 0) -> Mask:
        reach = round(guard_s * FRAME_RATE_HZ)
        return ndimage.maximum_filter1d(frames[before] | frames[after], 2 * reach + 1)

    missing = times_s[after] - times_s[before] > max(0.35, 2.5 * step_s)
    yield (
        NO_PICTURE,
        missing | (clock_s < times_s[0] - step_s / 2) | (clock_s > times_s[-1] + step_s),
    )
    yield NO_FACE, either(~track.success)
    picture = track.picture
    if picture is None:
        yield TURNED, either(_from_usual_deg(track) > _CAPTURED_TURN_DEG)
        return
    yield BLEND, either(picture.blend, _GUARD_S)
    yield FROZEN, either(_widened(frozen, picture.cut, round(_FROZEN_GUARD_S / step_s)))
    yield CUT, picture.take[before] != picture.take[after]
    shares, turn_deg = camera_error.error_shares(track, picture, step_s), _turn_deg(track)
    moves = camera_error.camera_moves(picture.camera_speed, step_s, settings.max_camera_speed)
    turned = track.success & (turn_deg > settings.max_turn_deg)
    moved = moves & np.greater(shares.T, settings.max_camera_error)
    for reason, values in ((CAMERA, shares[moved[0], 0]), (TURNED, turn_deg[turned])):
        if len(values):
            measured[reason] = round(float(np.median(values)), 3)
    # A guard must not reach into the next shot.
    for reason, frames, guard_s in (
        (CAMERA, moved[0], camera_error.GUARD_S),
        (ADRIFT, moved[1], 0),
        (COVERED, picture.covered, _GUARD_S),
    ):
        yield reason, either(_widened(frames, picture.cut, round(guard_s / step_s)))
    yield SIDEWAYS, either(np.cos(track.rotation_rad[:, 2]) < np.cos(_SIDEWAYS_RAD))
    yield TURNED, either(turned & (turn_deg > settings.max_head_turn_deg))
    yield LIPS, either(turned)
    if settings.require_lip_sync:
        yield UNMATCHED, either(sync.unmatched)


def _widened(frames: Mask, cuts: Mask, reach: int) -> Mask:
    shots = equal_runs(np.cumsum(cuts))
    return np.concatenate([ndimage.maximum_filter1d(frames[at], 2 * reach + 1) for at in shots])


def _turn_deg(track: Track) -> Array:
    """The angle between where the face points and the line from it to the camera."""
    backwards = Rotation.from_euler("XYZ", track.rotation_rad).apply([0, 0, 1])
    distance_mm = np.linalg.norm(track.translation_mm, axis=1) + 1e-9
    cosine = (backwards * track.translation_mm).sum(axis=1) / distance_mm
    return np.degrees(np.arccos(cosine.clip(-1, 1)))


def _from_usual_deg(track: Track) -> Array:
    facing = Rotation.from_euler("XYZ", np.nan_to_num(track.rotation_rad)).apply([0, 0, 1])
    usual = facing[track.success].sum(axis=0)
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(facing, usual), axis=1), facing @ usual))
