"""Motion capture, turned heads and another folder's tracks, through to the report."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from filming import FPS, babble, film, frames, sway, syllables
from planted import write_corpus
from running import prepare, run, table

from talkmotion.corpus.manifest import Corpus
from talkmotion.protocols.dataset import load_clips
from talkmotion.stages import targets

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("lively")]

REPORT = "results/report.html"


def test_a_motion_capture_take_runs_through_to_a_report(tmp_path, real_data):
    prepare(tmp_path, videos=str(real_data / "formats/mocap"), split={"min_usable_s": 30})
    said = run(tmp_path)
    assert {row["source"] for row in table(tmp_path / "results/corpus/clips.tsv")} == {
        "2_scott_0_1_1.npz"
    }
    assert "motion without sound" in (tmp_path / REPORT).read_text("utf-8"), said
    assert any(row["run"] == "small_net" for row in table(tmp_path / "results/metrics.tsv"))


def test_a_speaker_who_looks_aside_serves_the_head_and_is_told_so(tmp_path):
    (videos := tmp_path / "videos").mkdir()
    times_s = np.arange(5 * FPS) / FPS
    for seed in range(3):
        opening = syllables(5, seed)
        pictures = frames(sway(times_s + seed) + np.radians([0, 30, 0]), opening(times_s))
        film(videos / f"{'abc'[seed]}.mp4", pictures, babble(opening, 5))
    (tmp_path / "sheet.csv").write_text("source,split\na.mp4,train\nb.mp4,validation\nc.mp4,test\n")
    settings = {"segment": {"max_turn_deg": 15}, "split": {"min_usable_s": 5}}
    prepare(tmp_path, videos="videos", sheet="sheet.csv", papers=["small", "tang2016"], **settings)
    said = run(tmp_path)
    clips = table(tmp_path / "results/corpus/clips.tsv")
    assert [row["head_only"] for row in clips] == ["face turned away"] * 3
    assert not any(map(len, load_clips(tmp_path / "results/data/articulators.train.npz")))
    assert any(row["run"] == "small_net" for row in table(tmp_path / "results/metrics.tsv"))
    for page in (REPORT, "results/corpus/review.html"):
        assert "segment.max_turn_deg allows 15" in (tmp_path / page).read_text("utf-8")
    assert "segment.max_turn_deg allows 15" in said
    assert "may turn 15° from the camera" in (tmp_path / REPORT).read_text("utf-8")


def test_a_second_folder_reuses_the_first_ones_tracks_and_phones(tmp_path):
    first, second, made = tmp_path / "first", tmp_path / "second", "results/corpus/corpus.json"
    write_corpus(first / "videos", 3)
    shutil.copytree(first / "videos", second / "videos/renamed")
    write_corpus(tmp_path / "more", 4)
    for suffix in ("csv", "wav"):
        shutil.copy(tmp_path / f"more/take03.{suffix}", second / f"videos/renamed/take00.{suffix}")
    goals = [made, "results/tracks/batches/batch-1.aligned.json"]
    prepare(first, videos="videos", batches=1)
    run(first, *goals)
    lent = {path: path.read_bytes() for path in first.glob("results/tracks/*/*")}
    prepare(second, videos="videos", batches=1, tracks_from=str(first))
    run(second, *goals)
    corpus = Corpus.load(second / made)
    for name in ("track.npz", "phones.npz"):
        own = [second / "results/tracks" / r.key / name for r in corpus.recordings.values()]
        assert [path.stat().st_nlink for path in own] == [1, 2, 2]
    assert lent == {path: path.read_bytes() for path in lent}

    # A clip in which the camera spoils the position keeps its rotation.
    adrift = replace(corpus.recordings[corpus.clips[0].source], adrift_s=[[1, 2]])
    clips = [replace(clip, split="train") for clip in corpus.clips]
    recordings = corpus.recordings | {adrift.name: adrift}
    replace(corpus, recordings=recordings, clips=clips).save(tmp_path / "adrift.json")
    for target, lacking in (("head_rotation", 0), ("head_pose24", 1)):
        targets.run(target, tmp_path / "adrift.json", second / "results/tracks", tmp_path)
        assert [len(c) for c in load_clips(tmp_path / f"{target}.train.npz")].count(0) == lacking
