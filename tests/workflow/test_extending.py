"""The examples of docs/extending.md, as written, from an installed wheel outside the checkout."""

import os
import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import soundfile
from hatchling.builders.wheel import WheelBuilder
from planted import babble, write_corpus
from running import jobs, run, table
from viewers import opened

import talkmotion
from talkmotion.project import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("extending")]

PAGE = (ROOT / "docs/extending.md").read_text("utf-8")
SHORT = "papers: [mine]\nbatches: 1\nevaluation: {resamples: 200, pairings: 5}\n"
TARGET = "results/report.html"


def example(heading, language):
    section = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    return re.search(rf"```{language}\n(.*?)```", section, re.S)[1]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The environment of a process that finds the wheel's package, and not the checkout's."""
    folder = tmp_path_factory.mktemp("wheel")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PIP_NO_INDEX", "1")
        (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    install = ["install", "--quiet", "--no-deps", "--no-index", "--target", folder / "site", wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    environment = os.environ | {"PYTHONPATH": str(folder / "site")}
    found = python(folder, environment, "-c", "import talkmotion; print(talkmotion.__file__)")
    assert found.stdout.startswith(str(folder))
    return environment


def python(folder, environment, *arguments):
    options = {"cwd": folder, "env": environment, "capture_output": True, "text": True}
    return subprocess.run([sys.executable, *arguments], **options)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, installed):
    folder = tmp_path_factory.mktemp("study")
    write_corpus(folder / "resources/videos", 40)
    (folder / "resources/experiments").mkdir()
    (folder / "resources/experiments/mine.yaml").write_text(example("Add a table", "yaml"))
    (folder / "nearest.py").write_text(example("Add a model", "python"))
    (folder / "measures.py").write_text(example("Add a feature set or a metric", "python"))
    tiny = "  dbn: {epochs: 1, epoch_size: 500, context: 3, gaussian_epochs: 1, binary_epochs: 1}\n"
    curve = example("Draw a learning curve", "yaml")
    (folder / "config.yaml").write_text(example("Add a model", "yaml") + tiny + curve + SHORT)
    run(folder, TARGET, env=installed, cwd=folder)
    return folder


def test_what_the_files_add_joins_the_leaderboard(folder):
    board = talkmotion.load_results(folder).metrics.query("experiment == 'leaderboard'")
    scores = board.set_index(["run", "metric"])
    assert scores.loc["nearest", "r"].run_beats_chance
    assert scores.loc["nearest", "r"].value > 0.3 > abs(scores.loc["nearest", "r"].chance)
    assert {"linear_pace", "mine_deep"} <= set(board.run)
    error = scores.xs("pitch_error", level="metric").value
    assert error["real"] == 0 < error["nearest"] < error["still"]


def test_the_tables_agree_with_the_scores_and_with_the_sources(folder, installed):
    done = python(folder, installed, "-c", example("Read the results in Python", "python"))
    assert done.returncode == 0, done.stderr
    results = talkmotion.load_results(folder / "results")
    scores = results.metrics.query("experiment == 'leaderboard'").set_index(["run", "metric"])
    printed = float(done.stdout.split("Pitch r:")[1])
    assert printed == pytest.approx(scores.loc["linear", "r_pitch"].value, abs=1e-4)
    assert set(results.predictions.run) == set(results.runs)
    assert set(results.predictions["clip"]) == set(results.clips.query("split == 'test'")["clip"])
    assert list(results.claims.query("claim == 'Depth helps'").provisional) == ["one seed"]
    for name in ("clips", "rejected", "sources"):
        written = table(folder / f"results/corpus/{name}.tsv")
        assert list(getattr(results, name).source) == [row["source"] for row in written]
    source = results.clips.source[0]
    given = np.loadtxt(folder / "resources/videos" / source, delimiter=",", skiprows=1)
    own = results.tracks.query("source == @source")
    np.testing.assert_allclose(own.pitch_deg, np.degrees(given[:, 7]), atol=1e-3)


@pytest.mark.parametrize("name", ["metrics", "claims"])
def test_no_cell_of_a_table_is_lost_on_its_way_into_pandas(folder, name):
    frame = getattr(talkmotion.load_results(folder), name)
    written = table(folder / f"results/{name}.tsv")
    assert len(frame) == len(written) > 0 and list(frame) == list(written[0])
    for (_, row), cells in zip(frame.iterrows(), written, strict=True):
        for column, cell in cells.items():
            if isinstance(value := row[column], str):
                assert value == cell
            elif not cell:
                assert pd.isna(value)
            else:
                assert value == (cell == "yes" if cell in ("yes", "no") else float(cell))


def test_the_report_has_all_that_the_files_add(folder):
    with opened(folder / "results/report.html") as page:
        text = page.locator("main").text_content()
        for words in ("Nearest neighbours", "the pace of speech", "Pitch error", "Depth helps"):
            assert words in text
        assert page.locator("#mine_depth table").count() == page.locator("#curves img").count() == 1


def test_the_clips_of_each_fold_train_a_model_that_is_then_scored(folder, installed):
    heading = "Train with your own code"
    make, score = map(shlex.split, example(heading, "sh").splitlines()[::2])
    (folder / "ridge.py").write_text(example(heading, "python"))
    for words in (["-m", *make], ["ridge.py"], ["-m", *score]):
        done = python(folder, installed, *words)
        assert done.returncode == 0, done.stderr
    assert re.search(r"^r_yaw .* above chance", done.stdout, re.M)


def test_another_programs_takes_are_scored(folder, installed):
    for line in example("Scoring another program", "sh").splitlines():
        done = python(folder, installed, "-m", *shlex.split(line, comments=True))
        assert done.returncode == 0, done.stderr
    assert {row["against"] for row in table(folder / "scores.tsv")} == {"linear"}


def test_a_model_file_runs_no_plugin_that_is_not_named(folder, installed):
    soundfile.write(folder / "speech.wav", babble(99, 2)[0], 16000)
    words = ["-m", *shlex.split(example("Add a model", "sh"))]
    refused = python(folder, installed, *words[:-2])
    assert refused.returncode == 1 and "--plugin" in refused.stderr
    done = python(folder, installed, *words)
    assert done.returncode == 0, done.stderr
    assert len((folder / "head.csv").read_text().splitlines()) > 100


def test_an_edit_runs_that_model_again_and_no_other(folder, installed):
    plugin = folder / "nearest.py"
    plugin.write_text(plugin.read_text().replace("1e-6", "1e-5"))
    planned = jobs(run(folder, TARGET, "--", "--dry-run", env=installed, cwd=folder))
    assert planned == {
        "train:nearest",
        "evaluate:nearest",
        "summarise",
        "write_table:leaderboard",
        "report",
    }
