"""Folds from the sources to the report, and what changing the protocol costs."""

import shutil

import numpy as np
import pytest
from planted import write_source
from running import SMALL_EXPERIMENT, prepare, rules, run, table, write_times
from viewers import compile_latex, opened

import talkmotion
from talkmotion.cli import main

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("folds")]

SPEAKERS = ("ann", "Bo ø", "cy", "di", "ed", "flo")
EXPERIMENT = (
    SMALL_EXPERIMENT
    + """    by_speaker: true
  small_corpus: {title: The corpus, kind: corpus}
  small_pair:
    title: Two models
    columns: [{label: r, metric: r}, {label: Trained r, metric: r, split: train}]
    rows:
      - {labels: [Linear], run: linear, published: {r: 0.99}}
      - {labels: [Still], run: still, published: {r: 0.0}}
claims:
  - {text: Linear beats still, metric: r, better: [linear], worse: [still]}
"""
)
MADE_ONCE = ("results/tracks/*/*.*", "results/measured/fbank*", "results/measured/activity*")


def configure(folder, **changes):
    prepare(folder, videos="videos", batches=1, **changes)
    (folder / "resources/experiments/small.yaml").write_text(EXPERIMENT, "utf-8")
    return folder


def made_once(folder):
    return [write_times(folder, pattern) for pattern in MADE_ONCE]


@pytest.fixture(scope="module")
def held_out(tmp_path_factory):
    """Each speaker has a long take, but the last has only a sentence."""
    folder = tmp_path_factory.mktemp("held out")
    for seed, name in enumerate(SPEAKERS):
        write_source(folder / "videos" / name, "take", seed, 3 if name == "flo" else 40 + 4 * seed)
    run(configure(folder))
    return folder


@pytest.fixture(scope="module")
def in_folds(held_out, tmp_path_factory):
    folder = shutil.copytree(held_out, tmp_path_factory.mktemp("folds") / "work")
    curve = {"runs": ["linear"], "shares": [0.1]}
    run(configure(folder, split={"by": "speaker", "folds": 3}, learning_curve=curve))
    return folder


def test_every_clip_is_tested_once_and_nothing_is_measured_again(held_out, in_folds):
    assert made_once(in_folds) == made_once(held_out)
    clips, roles = (table(in_folds / f"results/corpus/{name}.tsv") for name in ("clips", "folds"))
    tested = sorted((row["clip"], row["fold"]) for row in roles if row["split"] == "test")
    assert tested == sorted((clip["clip"], clip["fold"]) for clip in clips) and len(clips) == 6
    scores = talkmotion.load_results(in_folds).metrics.query("run == 'small_net' and metric == 'r'")
    first = scores.iloc[0]
    assert (first.clips, first.units, first.unit, first.seeds, first.folds) == (
        6,
        6,
        "speaker",
        3,
        3,
    )
    assert first.minutes == pytest.approx((3 + 40 + 44 + 48 + 52 + 56) / 60, abs=0.02)


@pytest.mark.parametrize(
    "change",
    [
        {"split": {"folds": 5}},
        {"split": {"by": "time", "folds": 4}},
        {"split": {"seed": 1, "test": 0.3}},
        {"speakers": {"each": True}},
    ],
)
def test_another_protocol_plans_no_tracking_and_no_features(held_out, tmp_path, change):
    folder = configure(shutil.copytree(held_out, tmp_path / "work"), **change)
    planned = rules(run(folder, "--", "--dry-run"))
    assert {"divide_corpus", "train", "report"} <= planned.keys()
    assert not {"track", "listen", "align", "build_corpus", "extract_features"} & planned.keys()


def test_the_predictions_give_the_tables_r_again(in_folds):
    results = talkmotion.load_results(in_folds)
    scores = results.metrics.query("experiment == 'leaderboard'").set_index(["run", "metric"])
    for name in ("small_net", "linear", "other_clips"):
        both = results.prediction(name).merge(results.prediction("real"), on=["clip", "time_s"])
        assert set(both["clip"]) == set(results.clips["clip"]) and set(both.fold_x) == {1, 2, 3}
        found = both.yaw_deg_x.corr(both.yaw_deg_y)
        assert found == pytest.approx(scores.loc[name, "r_yaw"].value, abs=1e-4)


def test_a_users_own_model_is_trained_by_fold_and_scored_on_them_all(in_folds, tmp_path):
    results = talkmotion.load_results(in_folds)
    with pytest.raises(talkmotion.TalkmotionError, match=r"run results/data/e_f0\.ready"):
        next(results.folds("e_f0"))
    run(in_folds, "results/data/e_f0.ready")
    for fold in results.folds("e_f0"):
        x, y = (np.concatenate([clip[side] for clip in map(tuple, fold.train)]) for side in (1, 2))
        weights = np.linalg.lstsq(x - x.mean(axis=0), y, rcond=None)[0]
        for clip, features, _ in fold.test:
            rows = np.column_stack([np.arange(len(features)) / 100, features @ weights])
            header = "time_s,pitch_deg,yaw_deg,roll_deg"
            np.savetxt(tmp_path / f"{clip}.csv", rows, "%.4f", ",", header=header, comments="")
    output = in_folds / "mine.tsv"
    words = ["score", tmp_path, "--workdir", in_folds, "--against", "small_net", "-o", output]
    assert main(list(map(str, words))) == 0
    (yaw,) = (row for row in table(output) if row["metric"] == "r_yaw")
    assert (yaw["clips"], yaw["beats_chance"]) == ("6", "yes") and float(yaw["value"]) > 0.5


def test_the_report_tells_the_protocol_the_published_gain_and_the_curve(in_folds):
    results = in_folds / "results"
    (claim,) = table(results / "claims.tsv")
    assert (claim["published_difference"], claim["published_gap"]) == ("0.99", "excluded")
    curve = [row for row in table(results / "curves/linear.tsv") if row["metric"] == "r_yaw"]
    less, whole = (float(row["training_minutes"]) for row in curve)
    assert less == pytest.approx(whole / 10, rel=0.01)
    methods = (results / "methods.txt").read_text("utf-8")
    assert "3 folds by speaker" in methods and f"talkmotion {talkmotion.__version__}" in methods
    with opened(results / "report.html") as page:
        assert page.locator("blockquote").text_content() == methods
        assert page.locator("#claim-1 .strip").count() == 2 and page.locator("#curves img").count()
        text = page.locator("main").text_content()
        assert "6 speakers" in text and "Folds would" not in text


def test_a_report_with_wide_intervals_tells_of_folds_and_keeps_the_digest(held_out, in_folds):
    assert "split: {folds: 5}" in (held_out / "results/report.html").read_text("utf-8")
    digests = {
        (folder / "results/methods.txt").read_text("utf-8").split("digest ")[1][:12]
        for folder in (held_out, in_folds)
    }
    assert len(digests) == 1


def test_each_speaker_has_models_and_rows_of_their_own(held_out, tmp_path):
    folder = shutil.copytree(held_out, tmp_path / "work")
    speakers = {"each": True, "only": ["ann", "Bo ø", "flo"]}
    said = run(configure(folder, speakers=speakers, split={"test": 0.4}))
    assert "flo: left out" in said
    rows = [
        row for row in table(folder / "results/tables/small_table.tsv") if "net" in row["System"]
    ]
    assert [row["Subject"] for row in rows] == ["All", "Bo ø", "ann"]
    assert all(row["r ci_low"] and row["above_chance"] for row in rows)
    assert compile_latex(folder / "results/tables/small_table.tex", tmp_path).is_file()
    results = talkmotion.load_results(folder)
    who = dict(zip(results.clips["clip"], results.clips.speaker, strict=True))
    for fold in results.folds("fbank_e_f0"):
        assert {who[c.clip] for c in fold.train + fold.validation + fold.test} == {fold.speaker}
    assert set(results.prediction("linear")["clip"].map(who)) == {"ann", "Bo ø"}


@pytest.mark.parametrize(
    ("target", "change", "message"),
    [
        ("results/tables/small_pair.tsv", {"papers": ["lu2020"]}, "Add small to that list"),
        ("results/tables/small_pairs.tsv", {}, 'Did you mean "small_pair"'),
        ("results/curves/lineer.svg", {}, 'Did you mean "linear"'),
        ("results/report.html", {"split": {"by": "speaker", "folds": 7}}, "each of the 7 folds"),
    ],
)
def test_what_cannot_be_made_is_refused_with_its_cure(held_out, tmp_path, target, change, message):
    (tmp_path / "videos").symlink_to(held_out / "videos")
    said = run(configure(tmp_path, **change), target, succeeds=False)
    assert message in said and "Exception" not in said and "Traceback" not in said
