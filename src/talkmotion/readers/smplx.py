"""SMPL-X poses in a NumPy archive, as in BEAT2. SMPL and SMPL-H have the same spine."""

import zipfile
import zlib
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.readers.motion import Motion
from talkmotion.readers.skeleton import Skeleton, head_motion
from talkmotion.readers.table import CURE, DAMAGED
from talkmotion.storage import read_array

# The body model is not ours to ship, so the bones have round lengths of an adult's, in metres.
_SPINE = {
    "pelvis": (0, 0.0),
    "spine1": (3, 0.11),
    "spine2": (6, 0.13),
    "spine3": (9, 0.06),
    "neck": (12, 0.17),
    "head": (15, 0.16),
}
_RATE_KEYS = ("mocap_frame_rate", "mocap_framerate", "fps")
_JOINT_COUNTS = (22, 24, 52, 55)


def read(path: Path) -> Motion:
    arrays = _arrays(path)
    poses = arrays["poses"]
    if poses.ndim < 2 or np.prod(poses.shape[1:]) / 3 not in _JOINT_COUNTS or not len(poses):
        raise TalkmotionError(
            f'its "poses" have the shape {poses.shape}, not frames by 55 joints by 3. '
            "Save them as rotation vectors"
        )
    rate_hz = next((arrays[key] for key in _RATE_KEYS if key in arrays), np.zeros(1))
    if rate_hz.size != 1 or not rate_hz.item() > 0:
        raise TalkmotionError(f'it has no "{_RATE_KEYS[0]}" above zero. Save it with one')
    places_m = arrays.get("trans", np.zeros((len(poses), 3)))
    if places_m.shape != (len(poses), 3):
        raise TalkmotionError(f'its "trans" has not three values for every pose. {CURE}')
    poses = poses.reshape(len(poses), -1, 3)[:, [joint for joint, _ in _SPINE.values()]]
    known = np.isfinite(poses).all(axis=(1, 2)) & np.isfinite(places_m).all(axis=1)
    if not known.any():
        raise TalkmotionError(f"it has no whole frame. {CURE}")
    if np.linalg.norm(poses[known], axis=2).max() > 2 * np.pi:
        raise TalkmotionError("its rotations exceed a full turn. Convert them to radians")
    offsets = [np.array([0, length_m, 0]) for _, length_m in _SPINE.values()]
    skeleton = Skeleton(
        list(_SPINE),
        list(range(-1, len(_SPINE) - 1)),
        [Rotation.from_rotvec(joint) for joint in poses[known].swapaxes(0, 1)],
        [places_m[known], *offsets[1:]],
    )
    return head_motion(skeleton, len(_SPINE) - 1, np.flatnonzero(known) / rate_hz.item(), 1000)


def _arrays(path: Path) -> dict[str, Array]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = {member.filename.removesuffix(".npy"): member for member in archive.filelist}
            wanted = members.keys() & {"poses", "trans", *_RATE_KEYS}
            return {key: read_array(archive, members[key]).astype(float) for key in wanted}
    except (ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise TalkmotionError(f"its arrays cannot be read ({error}). {DAMAGED}") from None
