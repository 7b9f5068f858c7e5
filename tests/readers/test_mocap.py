import numpy as np
import pybvh
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from talkmotion.errors import TalkmotionError
from talkmotion.export import bvh as bvh_export
from talkmotion.ingest.folder import scan, source_of
from talkmotion.ingest.kinds import offers
from talkmotion.motion.animation import Animation
from talkmotion.motion.arkit import SHAPES
from talkmotion.motion.weights import Weights
from talkmotion.readers import import_motion, read_motion
from talkmotion.readers.settings import MotionSettings

TIMES_S = np.arange(90) / 30
ANGLES_RAD = np.column_stack(
    [0.3 * np.sin(3 * TIMES_S), 0.4 * np.sin(2 * np.pi * TIMES_S), 0.1 * np.cos(5 * TIMES_S)]
)
# A figure with y up that faces z, against a camera's x right, y down and z away.
FLIP = Rotation.from_euler("x", 180, degrees=True)
HEAD = FLIP * Rotation.from_euler("XYZ", ANGLES_RAD) * FLIP
UPRIGHT = Rotation.identity()


def bvh(head="Head", order="ZXY", room=UPRIGHT, bones=UPRIGHT, unit_cm=1.0, turn=HEAD):
    """The figure is turned by `room`, and each joint's own axes by `bones`."""
    neck = Rotation.from_rotvec(0.4 * turn.as_rotvec())

    def joint(name, offset_cm, inside):
        offset = " ".join(f"{v:.5f}" for v in bones.inv().apply(offset_cm) / unit_cm)
        channels = " ".join(f"{axis}rotation" for axis in order)
        return f"JOINT {name}\n{{\nOFFSET {offset}\nCHANNELS 3 {channels}\n{inside}}}\n"

    tip = "End Site\n{\nOFFSET 0 0 0\n}\n"
    body = joint("LeftUpLeg", [9, -90, 0], tip) + joint("RightUpLeg", [-9, -90, 0], tip)
    body += joint("Neck", [0, 50, 0], joint(head, [0, 10, 0], joint("HeadTop_End", [0, 9, 0], tip)))
    root = joint("Hips", [0, 0, 0], body).replace("JOINT", "ROOT", 1)
    root = root.replace("CHANNELS 3", "CHANNELS 6 Xposition Yposition Zposition", 1)
    still = Rotation.identity(len(turn))
    local = [bones.inv() * own * bones for own in (still, still, neck, neck.inv() * turn, still)]
    turns = [room * bones * still, *local]
    rows = np.hstack([np.zeros((len(turn), 3)), *(t.as_euler(order, degrees=True) for t in turns)])
    values = "".join(" ".join(f"{v:.5f}" for v in row) + "\n" for row in rows)
    return f"HIERARCHY\n{root}MOTION\nFrames: {len(rows)}\nFrame Time: 0.0333\n{values}"


def read(folder, text, **own):
    (folder / "take.bvh").write_text(text)
    return read_motion(folder / "take.bvh", settings=MotionSettings(**own))


@pytest.mark.filterwarnings("ignore:Gimbal lock")
@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    order=st.permutations("XYZ").map("".join),
    heading_deg=st.sampled_from([0, 37, 90, 180, -123]),
    up=st.integers(0, 1),
    bones=st.integers(0, 23),
    unit_cm=st.sampled_from([100, 2.54, 1, 0.1]),
)
def test_any_skeleton_gives_the_head_as_a_camera_sees_it(
    tmp_path_factory, order, heading_deg, up, bones, unit_cm
):
    room = Rotation.from_euler("yx", [heading_deg, 90 * up], degrees=True)
    text = bvh("rig:Bip01 Head", order, room, Rotation.create_group("O")[bones], unit_cm)
    motion = read(tmp_path_factory.mktemp("bvh"), text)
    np.testing.assert_allclose(motion.times_s, TIMES_S)
    np.testing.assert_allclose(np.degrees(motion.rotation_rad - ANGLES_RAD), 0, atol=0.1)
    place_mm = (FLIP * Rotation.from_rotvec(0.4 * HEAD.as_rotvec())).apply([0, 100, 0])
    np.testing.assert_allclose(np.ptp(motion.translation_mm - place_mm, axis=0), 0, atol=0.1)


def test_the_signs_are_those_of_a_tracked_video(tmp_path):
    def seen(forwards, crown):
        turn = Rotation.align_vectors([forwards, crown], [[0, 0, 1], [0, 1, 0]])[0]
        text = bvh(turn=Rotation.concatenate([turn] + [UPRIGHT] * 9))
        return np.sign(read(tmp_path, text).rotation_rad[0].round(3)).tolist()

    looks_down, to_its_right = ([0, -0.2, 1], [0, 1, 0.2]), ([-0.2, 0, 1], [0, 1, 0])
    assert seen(*looks_down) == [1, 0, 0]
    assert seen(*to_its_right) == [0, 1, 0]
    assert seen([0, 0, 1], [0.2, 1, 0]) == [0, 0, 1]  # clockwise in the picture


def test_an_exported_take_is_read_back(tmp_path):
    bvh_export.write(tmp_path / "take.bvh", Animation(30, ANGLES_RAD, {}))
    np.testing.assert_allclose(
        read_motion(tmp_path / "take.bvh").rotation_rad, ANGLES_RAD, atol=1e-4
    )


def test_a_head_of_another_name_is_asked_for_and_then_found(tmp_path):
    with pytest.raises(TalkmotionError, match=r"head_joint to one of Hips, .*Neck, Kopf"):
        read(tmp_path, bvh("Kopf"))
    motion = read(tmp_path, bvh("Kopf"), head_joint="kopf")
    np.testing.assert_allclose(motion.rotation_rad, ANGLES_RAD, atol=1e-4)
    with pytest.raises(TalkmotionError, match=r"several joints .* Head2, Head$"):
        read(tmp_path, bvh().replace("LeftUpLeg", "Head2"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MOTION", "}", "no part of a skeleton"),
        ("CHANNELS 3", "CHANNELS 4", "no part of a skeleton"),
        ("0.0333\n", "0\n", "Frame Time"),
        ("0.0333\n", "33.3\n", "frames a second"),
        ("0.0333\n", "0.0333\n1 2\n", "has 2 values, but the skeleton has 21"),
    ],
)
def test_a_damaged_bvh_is_refused(tmp_path, old, new, message):
    with pytest.raises(TalkmotionError, match=message):
        read(tmp_path, bvh().replace(old, new, 1))


def smplx(path, **changes):
    poses = np.zeros((len(HEAD), 55, 3))
    poses[:, 3] = poses[:, 15] = HEAD.as_rotvec() / 2
    poses[:, 16] = 1
    arrays = {"poses": poses.reshape(len(HEAD), -1), "mocap_frame_rate": 30} | changes
    np.savez(path, **{key: value for key, value in arrays.items() if value is not None})
    return path


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mocap_frame_rate": None}, "mocap_frame_rate"),
        ({"poses": np.ones((9, 330))}, "shape"),
        ({"poses": np.full((9, 165), 20)}, "radians"),
        ({"poses": np.array([{}])}, "cannot be read"),
        ({"trans": np.zeros((2, 3))}, "trans"),
    ],
)
def test_unfit_poses_are_refused(tmp_path, changes, message):
    with pytest.raises(TalkmotionError, match=message):
        read_motion(smplx(tmp_path / "take.npz", **changes))


def test_each_format_beside_a_sound_becomes_a_track(tmp_path):
    (tmp_path / "a.bvh").write_text(bvh())
    smplx(tmp_path / "b.npz")
    table = np.column_stack([TIMES_S, np.degrees(ANGLES_RAD) % 360, TIMES_S / 3])
    header = "time_s,pitch_deg,yaw_deg,roll_deg"
    np.savetxt(tmp_path / "c.csv", table[:, :4], delimiter=",", header=header, comments="")
    np.savetxt(tmp_path / "d.csv", table, delimiter=",", header=f"{header},JawOpen", comments="")
    (tmp_path / "e.fbx").write_bytes(b"Kaydara")
    np.savez(tmp_path / "f.npz", joints=table)
    for name in "abcdefg":
        soundfile.write(tmp_path / f"{name}.wav", np.sin(np.arange(48_000)) / 9, 16_000)
    sources, skipped = scan(tmp_path)
    assert [source.name for source in sources] == ["a.bvh", "b.npz", "c.csv", "d.csv"]
    assert ["expression" in offers(source) for source in sources] == [False, False, False, True]
    for source in sources:
        track = import_motion(source, tmp_path / "track")
        np.testing.assert_allclose(track.rotation_rad, ANGLES_RAD, atol=1e-4)
    jaw = Weights.load(tmp_path / "track/weights.npz").weights[:, SHAPES.index("jawOpen")]
    np.testing.assert_allclose(jaw, TIMES_S / 3, atol=1e-6)
    assert [why.split()[0] for _, why in skipped] == ["e.fbx", "f.npz", "it"]
    assert source_of(tmp_path / "e.wav", "e.wav") == skipped[0]


def differs_deg(motion, turns):
    """From the reference's turns, seen by a camera that may stand anywhere around the figure."""
    ours, theirs = Rotation.from_euler("XYZ", motion.rotation_rad), FLIP * turns * FLIP
    camera = Rotation.from_rotvec((ours * theirs.inv()).mean().as_rotvec() * [0, 1, 0])
    return np.degrees((ours.inv() * camera * theirs).magnitude()).max()


@pytest.mark.parametrize("name", ["AV_8Walk_Meredith_HVHA_Rep1.bvh", "test_freebvh.bvh"])
def test_real_bvh_files_agree_with_another_library(real_data, name):
    path = real_data / "formats/mocap" / name
    theirs = pybvh.read_bvh_file(path)
    matrices, names = theirs.to_rotmat()[1], theirs.joint_names
    node = next(node for node in theirs.nodes if node.name.endswith("Head"))
    turns = UPRIGHT
    while node is not None:
        turns, node = Rotation.from_matrix(matrices[:, names.index(node.name)]) * turns, node.parent
    assert differs_deg(read_motion(path), turns) < 0.1


def test_a_real_smplx_take_agrees_with_scipy(real_data):
    path = real_data / "formats/mocap/2_scott_0_1_1.npz"
    poses, turns = np.load(path)["poses"].reshape(-1, 55, 3), UPRIGHT
    for joint in (0, 3, 6, 9, 12, 15):
        turns = turns * Rotation.from_rotvec(poses[:, joint])
    motion = read_motion(path)
    assert motion.times_s[-1] == pytest.approx(1905 / 30)
    np.testing.assert_allclose(
        motion.rotation_rad, (FLIP * turns * FLIP).as_euler("XYZ"), atol=1e-3
    )
