import subprocess
import sys

import av
import numpy as np
import pytest

from talkmotion.avatar.render import Camera
from talkmotion.demo import speaker
from talkmotion.demo.script import TAKES
from talkmotion.demo.staging import STAGINGS, Shot, Staging
from talkmotion.demo.truth import Truth
from talkmotion.errors import TalkmotionError


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """A short take with a title card, a cut and a camera move: its frames and its truth."""
    folder, take = tmp_path_factory.mktemp("take"), TAKES[0]
    shots = (
        Shot(0, Camera(backdrop="study")),
        Shot(1.0, Camera(backdrop="evening")),
        Shot(1.6, Camera(right_mm=40, backdrop="evening"), move_s=0.8),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(speaker.SCRIPTS, take, "My *map* shows a path to the top of the hill.")
        patch.setitem(STAGINGS, take, Staging(shots, title_s=0.4))
        speaker.record(take, folder / "take.mp4", folder / "take.npz", seed=0)
    assert (folder / "take.txt").read_text() == "My map shows a path to the top of the hill.\n"
    with av.open(folder / "take.mp4") as video:
        frames = [frame.to_ndarray(format="gray") for frame in video.decode(video=0)]
    return np.array(frames, float), Truth.load(folder / "take.npz")


def test_the_truth_describes_every_frame(recording):
    frames, truth = recording
    assert truth.times_s == pytest.approx(np.arange(len(frames)) / 25)
    assert truth.rotation_rad.shape == truth.translation_mm.shape == (len(frames), 3)
    for values in truth.weights.values():
        assert values.shape == (len(frames),) and values.min() >= 0 and values.max() <= 1
    assert truth.text == "My map shows a path to the top of the hill."
    assert [phone.name for phone in truth.phones[:5]] == ["M", "AY", "M", "AE", "P"]
    assert truth.phones[-1].end_s < truth.times_s[-1]


def test_the_picture_changes_when_the_truth_says(recording):
    frames, truth = recording
    change = np.abs(np.diff(frames[:, :, :110], axis=0)).mean(axis=(1, 2))
    times_s = truth.times_s[1:]
    assert times_s[change > 20].tolist() == truth.cuts_s.tolist() == [0.4, 1.0]
    moving_s = times_s[(change > 0.35) & (change < 20)]
    assert truth.camera_moves_s.tolist() == [pytest.approx(moving_s[[0, -1]], abs=0.05)]
    assert truth.title_cards_s.tolist() == [[0, 0.4]]
    assert truth.translation_mm[-1, 0] - truth.translation_mm[0, 0] < -20


def test_the_takes_hold_a_cut_a_camera_move_and_a_title_card():
    stagings = [STAGINGS[take] for take in TAKES]
    assert any(len(staging.cuts_s()) > len(staging.title_cards_s()) for staging in stagings)
    assert any(len(staging.camera_moves_s()) for staging in stagings)
    assert any(len(staging.title_cards_s()) for staging in stagings)


def test_an_unknown_take_is_refused(tmp_path):
    with pytest.raises(TalkmotionError, match=TAKES[0]):
        speaker.record("other", tmp_path / "a.mp4", tmp_path / "a.npz", 0)


def test_listing_the_takes_imports_nothing_heavy():
    code = "import sys, talkmotion.demo.script; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
