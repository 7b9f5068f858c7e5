from itertools import combinations

import ema_corpus
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from talkmotion.avatar.articulation import weights_from_articulators
from talkmotion.avatar.coil_points import lip_height_mm
from talkmotion.corpus.manifest import Clip, Corpus, Recording
from talkmotion.demo.truth import Truth
from talkmotion.errors import TalkmotionError
from talkmotion.evaluation.metrics import METRICS
from talkmotion.motion.coils import COILS, Coils
from talkmotion.motion.track import Track
from talkmotion.targets.articulators import build, describe, in_channels
from talkmotion.targets.base import Material
from talkmotion.vision import mesh
from talkmotion.vision.landmarks import RECORDS_NAME, Landmarks, write_record

REST_MM = np.array([[10, 4], [8, -20], [-3, -24], [-15, -9], [-33, -3], [-49, -5]], float)
FILMED_S, FRAMES_S = np.arange(100) / 25, np.arange(50, 350) / 100


def opening_mm(times_s):
    return 8 * np.maximum(np.sin(2 * np.pi * times_s), 0) ** 2


def material(folder, splits, truths=None, **recording):
    recordings = {
        name: Recording(name, name, **{k: v.get(name, "") for k, v in recording.items()})
        for name in splits
    }
    for name in splits:
        (folder / name).mkdir(exist_ok=True)
    clips = [Clip(name, name, 0.5, 3.5, split) for name, split in splits.items()]
    return Material(Corpus(recordings, clips, [], [], [], False, ""), folder, {}, truths or {})


def wire(folder, shift_mm=0.0, late_s=0.0, names=COILS, lacking=()):
    times_s = np.arange(800) / 200
    positions = np.tile(REST_MM + shift_mm, (800, 1, 1))
    positions[:, 1, 1] -= opening_mm(times_s - late_s)
    kept = [name for name in names if name not in lacking]
    Coils(times_s, names, positions).only(kept).save(folder / "coils.npz")


def film(folder, angles_deg, scale, chin_mm=0.0):
    """A level face in millimetres (x right, y down, z away) whose lower lip and chin move."""
    face = np.random.default_rng(0).uniform(-40, 40, (mesh.POINTS, 3))
    face[mesh.LEFT_TWINS, 0] = -np.abs(face[mesh.LEFT_TWINS, 0])
    face[mesh.LEFT_EYE_CORNER, 0] = -45
    face[mesh.RIGHT_TWINS] = face[mesh.LEFT_TWINS] * (-1, 1, 1)
    face[mesh.FOREHEAD, 1:] = -50, 0
    face[mesh.BELOW_NOSE, 1:] = 30, -80 * np.tan(np.radians(5))
    face[[37, 0, 267], 1:], face[[84, 17, 314], 1:] = (45, -10), (65, -8)
    face[[171, 175, 396], 1:] = 95 + chin_mm, 0
    with (folder / RECORDS_NAME).open("wb") as file:
        for time_s in FILMED_S:
            points = face.copy()
            points[[84, 17, 314], 1] += opening_mm(time_s)
            points[[171, 175, 396], 1:] += opening_mm(time_s) * np.array([0.5, 0.25])
            turn = Rotation.from_euler("XYZ", np.add(angles_deg, 10 * np.sin(3 * time_s)), True)
            write_record(file, scale * turn.apply(points) + 300 + 20 * time_s, np.zeros(468), 0)
    lost = np.arange(100) == 20
    Landmarks(folder, np.where(lost, -1, np.arange(100)), (640, 480)).save_index(folder)
    Track(FILMED_S, np.ones(100, bool), np.ones(100), *np.zeros((2, 100, 3)), 4).save(
        folder / "track.npz"
    )


def test_coils_become_centimetres_on_the_clips_clock(tmp_path):
    given = material(tmp_path, {"a": "train"}, offset_s={"a": 0.2})
    wire(tmp_path / "a", late_s=0.2)
    built = build(given)
    assert built.about.channels[2:5] == ["lower_lip_x", "lower_lip_y", "jaw_x"]
    assert (len(built.about.channels), built.about.unit, built.about.notes) == (12, "cm", [])
    assert built.frames["a"][:, 3] == pytest.approx(-2 - opening_mm(FRAMES_S) / 10)
    assert built.about.arrays["rest"] == pytest.approx(REST_MM.ravel() / 10)
    assert built.about.arrays["travel"][:, 3] == pytest.approx([-0.8, 0], abs=0.01)


@pytest.mark.parametrize(
    ("speaker", "split", "left_cm"),
    [("", "validation", 0.5), ("another", "validation", 0), ("another", "test", 0.5)],
)
def test_only_another_speaker_is_moved_and_never_by_a_test_clip(tmp_path, speaker, split, left_cm):
    splits = {"a": "train", "b": "test", "c": split}
    given = material(tmp_path, splits, speaker=dict.fromkeys("bc", speaker))
    for name, shift_mm in zip("abc", (0, 5, 5), strict=True):
        wire(tmp_path / name, shift_mm)
    built = build(given)
    assert built.about.arrays["rest"] == pytest.approx(REST_MM.ravel() / 10)
    assert built.frames["b"] == pytest.approx(built.frames["a"] + left_cm)


@pytest.mark.parametrize("other", ["train", "validation", "test", None])
@pytest.mark.parametrize("filmed", [False, True])
def test_a_test_clip_is_not_shifted_by_any_test_clips_truth(tmp_path, other, filmed):
    """So a chin that lies 9 mm lower in that clip alone stays 9 mm lower."""
    splits = {"a": "train", "b": "test"} | ({"c": other} if other else {})
    given = material(tmp_path, splits, speaker={"b": "new", "c": "new"})
    for name, lower_mm in {"a": 0, "b": 13, "c": 4}.items():
        if name in splits and filmed:
            film(tmp_path / name, (0, 0, 0), 1.5, chin_mm=lower_mm)
        elif name in splits:
            wire(tmp_path / name, shift_mm=-lower_mm)
    built = build(given)
    lower_cm = (built.frames["a"] - built.frames["b"])[:, 5]
    is_known = other in ("train", "validation")
    assert lower_cm == pytest.approx(0.9 if is_known else 1.3, abs=0.03)
    assert any("no clip outside the test" in note for note in built.about.notes) != is_known


@pytest.mark.parametrize(
    ("lacking", "clips", "coils", "note"),
    [
        ("abcde", "abcde", 5, "jaw is missing in every clip, so it is not learnt"),
        ("ab", "abcde", 5, "jaw is missing in 2 of 5 clips, so it is not learnt"),
        ("e", "abcde", 5, "jaw is missing in 1 of 5 clips, so it is not learnt"),
        ("a", "bcde", 6, "jaw is missing in 1 of 5 clips, which are left out"),
    ],
)
def test_a_missing_coil_costs_the_coil_or_a_few_clips(tmp_path, lacking, clips, coils, note):
    given = material(tmp_path, dict.fromkeys("abcd", "train") | {"e": "test"})
    for name in "abcde":
        wire(tmp_path / name, lacking=["jaw"] * (name in lacking))
    built = build(given)
    assert "".join(built.frames) == clips and note in built.about.notes[0]
    assert ("jaw_y" in built.about.channels, len(built.about.channels)) == (coils == 6, 2 * coils)
    assert built.frames["e"][:, -2:] == pytest.approx(np.tile(REST_MM[-1] / 10, (300, 1)))


@pytest.mark.parametrize("names", [n for k in (2, 4, 5) for n in combinations(COILS, k)], ids=str)
def test_the_mouth_moves_by_any_coils(names):
    """The synthetic corpus's coils, against what all six of them make of the mouth."""
    positions = ema_corpus.utterance(0)[1][::4]
    own = positions[:, [COILS.index(name) for name in names]]
    whole = weights_from_articulators(in_channels(positions), describe([positions]))
    about = describe([own], names=names)
    weights = weights_from_articulators(in_channels(own), about)
    assert all(((values >= 0) & (values <= 1)).all() for values in weights.values())
    assert ("tongueTipUp" in weights) == any("tongue" in name for name in names)
    if {"lower_lip", "jaw"} & set(names):
        assert np.corrcoef(lip_height_mm(weights), lip_height_mm(whole))[0, 1] > 0.9
    assert METRICS["obj"].applies(about) == (names[:2] == COILS[:2])


def test_video_gives_lips_and_chin_whatever_the_pose_the_camera_and_the_face(tmp_path):
    given = material(tmp_path, {"a": "train", "b": "validation", "unseen": "train"})
    film(tmp_path / "a", (0, 0, 0), 1.5)
    film(tmp_path / "b", (15, -20, 5), 4.0, chin_mm=9)
    built = build(given)
    assert built.about.channels[-2:] == ["jaw_x", "jaw_y"] and set(built.frames) == {"a", "b"}
    assert "tongue was not measured" in built.about.notes[0]
    rest = built.about.arrays["rest"]
    assert rest - np.tile(rest[:2], 3) == pytest.approx([0, 0, -0.2, -2, -1, -5], abs=0.01)
    expected = rest + np.outer(opening_mm(FRAMES_S) / 10, [0, 0, 0, -1, -0.25, -0.5])
    for frames in built.frames.values():
        assert frames == pytest.approx(expected, abs=0.03)


def test_a_bitten_lip_hardly_moves_the_rest_position():
    positions = np.tile(REST_MM, (300, 1, 1))
    positions[:, 1, 1] -= opening_mm(FRAMES_S)
    positions[:20, 0, 1] -= 6
    assert describe([positions]).arrays["rest"] == pytest.approx(REST_MM.ravel() / 10, abs=0.15)


def test_articulography_is_not_mixed_with_video(tmp_path):
    given = material(tmp_path, {"a": "train", "b": "train"})
    wire(tmp_path / "a")
    film(tmp_path / "b", (0, 0, 0), 1.5)
    built = build(given)
    assert set(built.frames) == {"a"} and "left out" in built.about.notes[0]


def test_the_synthetic_speaker_has_all_six_coils_and_says_so(tmp_path):
    weights = {"tongueBackUp": opening_mm(FILMED_S) / 8}
    Truth(FILMED_S, *np.zeros((5, 0)), weights, [], "").save(tmp_path / "truth.npz")
    built = build(material(tmp_path, {"a": "train"}, {"a": tmp_path / "truth.npz"}))
    assert "synthetic" in built.about.notes[0]
    lift_cm = built.frames["a"] - built.frames["a"][0]
    # The target lifts the tongue by 9 mm at its peak, which lies just behind the coil.
    assert lift_cm[:, 11] == pytest.approx(0.9 * opening_mm(FRAMES_S) / 8, abs=0.06)
    assert np.abs(lift_cm[:, :8]).max() < 0.02


def test_swapped_lips_and_a_corpus_without_a_face_are_refused(tmp_path):
    given = material(tmp_path, {"a": "train"})
    with pytest.raises(TalkmotionError, match="Add video or articulography"):
        build(given)
    wire(tmp_path / "a", names=("lower_lip", "upper_lip", *COILS[2:]))
    with pytest.raises(TalkmotionError, match="upper lip lies below"):
        build(given)
