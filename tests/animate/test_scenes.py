"""Scenes, from the sheet to the files."""

import numpy as np
import pandas as pd
import pytest
import soundfile
from known_models import MODERN

from talkmotion.animate import Animator, Scene, Text
from talkmotion.animate.voices import heard
from talkmotion.cli import main
from talkmotion.errors import TalkmotionError
from talkmotion.motion.arkit import GAZE_RAD
from talkmotion.motion.blinks import blink_starts

WORDS = ("Mama bought a big map.", "Bob came home. He was tired.")
EVERY_S, FPS = 4, 60


@pytest.fixture(scope="module")
def sounds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sounds")
    for name, words in zip("ab", WORDS, strict=True):
        with heard(Text(words)) as voice:
            soundfile.write(folder / f"{name}.wav", voice.original.samples, voice.original.rate_hz)
    return folder


@pytest.fixture(scope="module")
def scene():
    return Scene(Animator.load("general_mel"))


def sheet_of(folder, *rows, header="character,sound,start_s,emotion,look_at"):
    (path := folder / "scene.csv").write_text("\n".join([header, *rows]), "utf-8")
    return path


def eight_lines():
    moods = ["", "joy", "anger:0.6", "", "sadness", "", "", "fear"]
    return [
        f"{('Anna', 'Ben')[n % 2]},{'ab'[n % 2]}.wav,{n * EVERY_S},{moods[n]}" for n in range(8)
    ]


@pytest.fixture(scope="module")
def played(scene, sounds):
    return scene.play(sheet_of(sounds, *eight_lines()))


def gap(take):
    return take.weights["jawOpen"] - take.weights["mouthClose"]


def yaw_deg(take):
    eyes = take.weights["eyeLookInLeft"] - take.weights["eyeLookOutLeft"]
    return np.degrees(take.rotation_rad[:, 1] + GAZE_RAD * eyes)


def test_each_speaks_their_own_lines_and_listens_to_the_others(played):
    assert list(played.takes) == ["Anna", "Ben"]
    for seat, take in enumerate(played.takes.values()):
        assert len(take) / FPS == pytest.approx(len(played.sound) / 48_000, abs=1 / FPS)
        own = take.times_s // EVERY_S % 2 == seat
        listening = ~own & (take.times_s % EVERY_S > 1) & (take.times_s % EVERY_S < 3.4)
        assert gap(take)[own].max() > 0.2 and gap(take)[listening].max() < 1e-6
        assert np.abs(yaw_deg(take)[listening] - (-30, 30)[seat]).max() < 6
        speed = np.linalg.norm(np.gradient(take.rotation_rad, axis=0), axis=1)
        assert np.median(speed[listening]) < 0.7 * np.median(speed[gap(take) > 0.05])
        assert len(blink_starts(take.weights["eyeBlinkLeft"])) >= 3
        np.testing.assert_allclose(sum(take.visemes.values()), 1, atol=1e-4)
    ben = played.takes["Ben"]
    assert (
        ben.weights["cheekSquintLeft"][5 * FPS] > 0.4
        and ben.weights["cheekSquintLeft"][13 * FPS] == 0
    )


def test_no_join_jumps(played, sounds):
    """Within a line the head has quick moves of its own, which vary with the take."""
    for seat, take in enumerate(played.takes.values()):
        turn, into_s = np.divmod(take.times_s[1:-1], EVERY_S)
        length_s = soundfile.info(sounds / f"{'ab'[seat]}.wav").duration
        within = (turn % 2 == seat) & (into_s > 0.1) & (into_s < length_s - 0.1)
        bend_deg = np.degrees(np.abs(np.diff(take.rotation_rad, 2, axis=0)))
        assert bend_deg[~within].max() < 0.25 and bend_deg[within].max() < 0.4
        for name, track in take.weights.items():
            if name.startswith(("brow", "cheek", "nose", "mouthFrown")):
                assert np.abs(np.diff(track)).max() < 0.1, name


def test_the_mouth_is_the_lines_own_and_in_time_with_the_mix(scene, played, sounds):
    alone, first = scene.animator.animate(sounds / "b.wav"), 3 * EVERY_S * FPS
    np.testing.assert_allclose(
        gap(played.takes["Ben"])[first:][: len(alone)], gap(alone), atol=0.01
    )
    own, rate_hz = soundfile.read(sounds / "b.wav")
    at = 3 * EVERY_S + np.arange(len(own)) / rate_hz
    mixed = np.interp(at, np.arange(len(played.sound)) / 48_000, played.sound)
    assert np.corrcoef(own, mixed)[0, 1] > 0.99


def test_an_edit_reaches_only_the_seconds_around_its_line(scene, played, sounds):
    rows = eight_lines()
    rows[3] = f"Ben,a.wav,{3 * EVERY_S + 0.4},surprise,up"
    for name, take in scene.play(sheet_of(sounds, *rows)).takes.items():
        before = played.takes[name]
        tracks = [(take.rotation_rad, before.rotation_rad)]
        tracks += [(take.weights[weight], track) for weight, track in before.weights.items()]
        changed_s = take.times_s[
            np.abs(np.column_stack([a - b for a, b in tracks])).max(axis=1) > 1e-4
        ]
        assert name == "Anna" or len(changed_s)
        assert ((changed_s > 3 * EVERY_S - 1) & (changed_s < 4 * EVERY_S + 3)).all()


def test_a_listener_nods_at_some_of_the_pauses(scene, sounds):
    rows = ["Ben", *(f"Anna,a.wav,{n * EVERY_S}" for n in range(20))]
    listening, waiting = (
        scene.play(sheet_of(sounds, *own)).takes["Ben"] for own in (rows, [rows[0], rows[-1]])
    )
    nods_deg = np.degrees(listening.rotation_rad - waiting.rotation_rad)[: 19 * EVERY_S * FPS, 0]
    by_line = nods_deg.reshape(19, -1)
    assert 3 <= (by_line.max(axis=1) > 1.5).sum() <= 15 and not by_line[:, :FPS].round(3).any()


def test_lines_overlap_and_the_eyes_go_to_whoever_spoke_last(scene, sounds):
    rows = ["Anna,b.wav,0,,camera", "Ben", "Cy,a.wav,1.5", "Anna,a.wav,2.5"]
    anna, ben, cy = scene.play(sheet_of(sounds, *rows)).takes.values()
    assert ((gap(anna) > 0.05) & (gap(cy) > 0.05)).sum() > 10
    assert yaw_deg(ben)[FPS] == pytest.approx(30, abs=5)
    assert yaw_deg(ben)[round(2.6 * FPS)] == pytest.approx(-30, abs=5)
    assert abs(np.median(yaw_deg(anna)[: 2 * FPS])) < 15 and np.abs(np.diff(gap(anna))).max() < 0.4


def test_the_command_writes_a_take_each_and_the_sound(sounds, tmp_path):
    rows = [
        f"Zoë;;[joy] Hello there.;;{MODERN}",
        "ben;A.WAV;Mama [anger] bought a big map.;2,5",
        "Ben;b.wav",
    ]
    sheet = sheet_of(sounds, *rows, header="Speaker;Audio;Text;Start;Model")
    assert main(["scene", str(sheet), "-o", str(tmp_path), "--format", "csv"]) == 0
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == [
        "Zoë.csv",
        "ben.csv",
        "scene.wav",
    ]
    zoe, ben = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("Zoë", "ben"))
    assert (
        len(zoe)
        == len(ben)
        == pytest.approx(60 * soundfile.info(tmp_path / "scene.wav").duration, abs=1)
    )
    assert (
        zoe.CheekSquintLeft[30] > 0.4 and ben.BrowDownLeft[160] < 0.3 < 0.6 < ben.BrowDownLeft[240]
    )
    assert ben.JawOpen[:140].max() == 0 and ben.JawOpen[-150:].max() > 0.2


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Anna,nowhere.wav", 'line 3: there is no file "nowhere.wav"'),
        (",a.wav", "line 3: the row names no character"),
        ("../Anna,a.wav", "line 3: .* cannot be the name of a file"),
        ("Anna,a.wav,soon", 'line 3: start_s "soon" is not a time'),
        ("Anna,a.wav,99999", "line 3: .* limit of an hour"),
        ("Anna,a.wav,1,angr", 'line 3: unknown emotion "angr". Did you mean "anger"'),
        ("Anna,a.wav,1,,Benn", 'line 3: unknown look_at "Benn". Did you mean "Ben"'),
        ("Anna,a.wav,1,,anna", "line 3: Anna is the speaker"),
        ("Anna,,1", "line 3: it has a start_s but no line"),
        ("Anna,scene.csv", "line 3: .*scene.csv"),
    ],
)
def test_a_fault_names_its_row_and_nothing_is_written(scene, sounds, tmp_path, row, said):
    with pytest.raises(TalkmotionError, match=said):
        scene.write(sheet_of(sounds, "Ben,b.wav", row), tmp_path / "takes", "csv")
    assert not (tmp_path / "takes").exists()


def test_no_input_is_written_over(scene, sounds):
    sheet = sheet_of(sounds, "scene,a.wav")
    with pytest.raises(TalkmotionError, match="one of the inputs"):
        scene.write(sheet, sounds, "csv")
    with pytest.raises(TalkmotionError, match="one of the inputs"):
        scene.write(sheet.rename(sounds / "a.csv"), sounds, "bvh")
