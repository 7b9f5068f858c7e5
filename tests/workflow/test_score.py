"""`talkmotion score` on a made-up corpus of Live Link takes, whose relation to speech is known."""

import numpy as np
import pytest
import soundfile
from planted import babble, write_take
from running import build_corpus, table

from talkmotion.cli import main
from talkmotion.corpus.predictions import load_predictions
from talkmotion.evaluation.scores import load_scores
from talkmotion.experiments.spec import HEAD, Measure, Recipe
from talkmotion.export.formats import export
from talkmotion.motion.animation import Animation
from talkmotion.stages import evaluate, face_target, features, targets, train
from talkmotion.targets.base import Material

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("score")]


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    """The working folder, with a linear run, and its test clips."""
    folder = tmp_path_factory.mktemp("score")
    for seed in range(16):
        write_take(folder / "videos", f"{seed}", seed)
    rows = [f"{seed}.wav,{'test' if seed < 10 else 'train'}\n" for seed in range(15)]
    (folder / "sheet.csv").write_text("".join(["source,split\n", *rows, "15.wav,validation\n"]))
    corpus, results = build_corpus(folder, folder / "sheet.csv")[1], folder / "results"
    manifest, data, run = results / "corpus/corpus.json", results / "data", results / "runs/linear"
    for stage, names in [(features, ["activity", "fbank"]), (targets, [HEAD, "mouth_opening"])]:
        for name in names:
            stage.run(name, manifest, results / "tracks", data)
    face_target.run("expression", Material(corpus, results / "tracks"), data)
    recipe = Recipe("linear", "fbank", HEAD, {"context": 5, "penalty": 0.1})
    train.run(recipe, 0, "cpu", data, None, None, run / "model.npz", run / "history.json")
    outputs = run / "scores.npz", run / "motion.npz"
    evaluate.run([run / "model.npz"], [Measure("r")], data, 100, 10, *outputs, manifest)
    return folder, corpus.split("test")


def prosody(clip, shift=0):
    """What the take's head and jaw follow; or, shifted, what another's do."""
    return babble(int(clip.source.removesuffix(".csv")) + shift, 4.0)[1][clip.frames]


def write_plain(folder, clips, angles):
    folder.mkdir()
    for clip, own in zip(clips, angles, strict=True):
        rows = np.column_stack([np.arange(len(own)) / 100, own])
        header = "time_s,pitch_deg,yaw_deg,roll_deg"
        np.savetxt(folder / f"{clip.name}.csv", rows, delimiter=",", header=header, comments="")
    return folder


def scored(work, tmp_path, *arguments):
    words = ["score", *arguments, "--workdir", work[0], "-o", tmp_path / "scores.tsv"]
    assert main(list(map(str, words))) == 0
    return {row["metric"]: row for row in table(tmp_path / "scores.tsv")}


def test_each_test_clips_sound_is_saved(work, tmp_path):
    assert main(["score", "--save-sound", str(tmp_path), "--workdir", str(work[0])]) == 0
    assert len(list(tmp_path.iterdir())) == len(work[1]) == 10
    for clip in work[1]:
        whole = soundfile.read(work[0] / "videos" / clip.source.replace(".csv", ".wav"))[0]
        expected = whole[160 * clip.frames.start : 160 * clip.frames.stop]
        assert soundfile.read(tmp_path / f"{clip.name}.wav")[0] == pytest.approx(expected, abs=1e-3)


def test_takes_that_know_the_relation_beat_chance_and_the_linear_run(work, tmp_path, capsys):
    for clip in work[1]:
        own = prosody(clip)[::4]
        take = Animation(25, np.radians(own), {"jawOpen": np.clip(0.3 + 0.1 * own[:, 0], 0, 1)})
        export(tmp_path / "takes" / f"{clip.name}.csv", take)
    rows = scored(work, tmp_path, tmp_path / "takes", "--against", "linear")
    for name in ("r_pitch", "r_yaw", "r_roll", "r_jaw_open"):
        assert float(rows[name]["value"]) > 0.97 and rows[name]["beats_chance"] == "yes"
    assert float(rows["angle_spread"]["value"]) == pytest.approx(0.5, abs=0.03)
    assert (rows["r_yaw"]["verdict"], rows["r_yaw"]["provisional"]) == ("better", "one seed")
    assert "above chance; better than linear (provisional: one seed)" in capsys.readouterr().out


def test_the_motion_of_other_speech_does_not_beat_chance(work, tmp_path):
    seeds = [
        write_plain(tmp_path / str(shift), work[1], [prosody(clip, shift) for clip in work[1]])
        for shift in (100, 200)
    ]
    rows = scored(work, tmp_path, *seeds)
    assert {row["beats_chance"] for row in rows.values()} == {"no", ""}
    assert rows["r"]["seeds"] == "2" and "r_jaw_open" not in rows


def test_a_runs_own_predictions_get_the_runs_own_scores(work, tmp_path):
    run = work[0] / "results/runs/linear"
    folder = write_plain(tmp_path / "same", work[1], load_predictions(run / "motion.npz", HEAD))
    rows = scored(work, tmp_path, folder)
    for key, own in load_scores(run / "scores.npz").items():
        row = rows[key.split("/")[1]]
        found = [float(row[column]) for column in ("value", "ci_low", "ci_high", "chance")]
        assert found == pytest.approx([own.value, *own.interval, own.chance], abs=1e-3)


def keep(rows):
    return lambda path: path.write_text("\n".join(rows(path.read_text().splitlines())))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.unlink(), "1 of the 10 test clips have no prediction"),
        (lambda path: path.with_suffix(".tsv").touch(), "is for the same clip"),
        (lambda path: path.write_bytes(b"\0\xff" * 9), 'no header with the column "time_s"'),
        (keep(lambda rows: rows[:1]), "no values from 0.00"),
        (keep(lambda rows: rows[:101]), "no values from 0.99"),
        (keep(lambda rows: [*rows, "900,0,0,0"]), "it lasts 900.0 s"),
        (keep(lambda rows: [rows[0], *rows[:0:-1]]), "does not rise in line 3"),
    ],
)
def test_a_bad_prediction_is_named(work, tmp_path, capsys, damage, message):
    folder = write_plain(tmp_path / "bad", work[1], map(prosody, work[1]))
    damage(folder / f"{work[1][3].name}.csv")
    assert main(["score", str(folder), "--workdir", str(work[0])]) == 1
    error = capsys.readouterr().err
    assert message in error and work[1][3].name in error


def test_a_wrong_folder_or_run_is_named(work, tmp_path, capsys):
    for words, message in [
        (["--workdir", tmp_path], "there is no corpus"),
        (["--workdir", work[0], "--against", "lineer"], 'Did you mean "linear"'),
        ([tmp_path, "--workdir", work[0]], "given twice"),
    ]:
        assert main(list(map(str, ["score", tmp_path, *words]))) == 1
        assert message in capsys.readouterr().err
