"""Sources that come, go and fail, through the whole workflow."""

import os
import resource
import shutil

import numpy as np
import pytest
from filelock import FileLock
from local_site import LocalSite
from planted import babble, write_corpus
from running import prepare, rules, run, table, write_times

from talkmotion.avatar.lipsync import weights_from_sound
from talkmotion.avatar.render import Renderer
from talkmotion.cli import main
from talkmotion.ingest.catalogue import list_sources
from talkmotion.ingest.download.manifest import load_manifest
from talkmotion.media.encode import write_video
from talkmotion.readers import importer
from talkmotion.stages import track
from talkmotion.storage import load_json

pytestmark = pytest.mark.slow

CLIPS = "results/corpus/clips.tsv"
TRACKS = "results/tracks/*/track.npz"


@pytest.fixture(scope="module")
def films(tmp_path_factory):
    folder, renderer = tmp_path_factory.mktemp("films"), Renderer(240, 200)
    times_s = np.arange(60) / 25
    for seed in range(3):
        sound = babble(seed, 2.4)[0].astype(np.float32)
        mouth = weights_from_sound(sound, times_s)
        frames = (
            renderer.render(
                [0.05 * np.sin(3 * t), 0, 0], weights={k: v[i] for k, v in mouth.items()}
            )
            for i, t in enumerate(times_s)
        )
        write_video(folder / f"{seed}.mp4", frames, 25, sound, 16000)
    return sorted(folder.iterdir())


def kept(folder):
    return {row["source"] for row in table(folder / CLIPS)}


def test_a_video_added_replaced_or_removed_is_the_only_one_tracked(films, tmp_path):
    videos, seen = prepare(tmp_path, batches=1) / "resources/videos", {}
    (videos / "deeper").mkdir(parents=True)

    def newly_tracked():
        before = dict(seen)
        run(tmp_path, CLIPS)
        seen.update(write_times(tmp_path, TRACKS))
        return [path.parent.name.split("-")[0] for path in seen if seen[path] != before.get(path)]

    shutil.copy(films[0], videos / "first.mp4")
    assert newly_tracked() == ["first"]
    shutil.copy(films[1], videos / "deeper/second.MP4")
    assert newly_tracked() == ["second"] and kept(tmp_path) == {"first.mp4", "deeper/second.MP4"}
    shutil.copy(films[2], videos / "first.mp4")
    os.utime(videos / "first.mp4", (1e9, 1e9))
    assert newly_tracked() == ["first"]
    (videos / "deeper/second.MP4").rename(videos / "deeper/._second.MP4")
    assert newly_tracked() == [] and kept(tmp_path) == {"first.mp4"}


def test_links_are_fetched_once_and_a_dead_one_again_on_request(films, tmp_path):
    quick = {"pause_s": 0, "retries": 1}
    prepare(tmp_path, sheet="links.txt", download=quick, batches=1)
    with LocalSite() as site:
        good = site.add("/a.mp4", films[0].read_bytes(), faults=[500])
        copy = site.add("/copy.mp4", films[0].read_bytes())
        feed = site.add_feed("/feed.xml", [("=1+1 <b>", copy, "Sat, 02 Jan 2016 10:00:00 GMT")])
        dead = site.url("/b.mp4")
        (tmp_path / "links.txt").write_text("\r\n".join([good, feed, dead]), "utf-16")
        run(tmp_path, CLIPS)
        reasons = {
            r["source"]: r["reason"] for r in table(tmp_path / "results/corpus/rejected.tsv")
        }
        assert kept(tmp_path) == {good} and "404" in reasons[dead]
        assert f"duplicate of {good}" in (tmp_path / "results/corpus/rejected.tsv").read_text()
        titles = [row["title"] for row in table(tmp_path / "results/corpus/sources.tsv")]
        assert "'=1+1 <b>" in titles

        site.add("/b.mp4", films[1].read_bytes())
        site.requests.clear()
        assert "Nothing to be done" in run(tmp_path, CLIPS)
        prepare(tmp_path, sheet="links.txt", download=quick | {"retry_failed": True}, batches=1)
        run(tmp_path, CLIPS)
        assert kept(tmp_path) == {good, dead}
        assert {request.path for request in site.requests} == {"/b.mp4"}


@pytest.mark.parametrize("changes", [{}, {"split": {"folds": 3}, "speakers": {"each": True}}])
def test_a_whole_run_is_planned_before_its_links_are_fetched(tmp_path, changes):
    prepare(tmp_path, sheet="links.csv", papers="all", **changes)
    with LocalSite() as site:
        (tmp_path / "links.csv").write_text(f"source,speaker\n{site.add('/a.mp4', b'a')},Ann\n")
        assert "download" in rules(run(tmp_path, "--", "--dry-run"))
        assert not site.requests


def test_trying_again_works_every_time_and_no_secret_is_stored(tmp_path):
    settings = {"pause_s": 0, "retries": 0, "cookies": "cookies.txt"}
    prepare(tmp_path, sheet="links.txt", download=settings)
    (tmp_path / "cookies.txt").write_text("127.0.0.1\tFALSE\t/\tFALSE\t0\tid\tc00kie\n")

    last_lines = []

    def fetched(*arguments):
        output = run(tmp_path, "fetch", *arguments)
        assert "c00kie" not in output
        last_lines.append(output.splitlines()[-1])
        return [bool(i.path) for i in load_manifest(tmp_path / "results/downloads/manifest.json")]

    with LocalSite() as site:
        urls = site.add("/a.mp4", b"a" * 999, [404, 404]), site.add("/b.mp4", b"b" * 999, [429])
        (tmp_path / "links.txt").write_text("\n".join(urls))
        assert fetched("--retry-failed") == [False, False]
        assert fetched("--retry-failed") == [False, True] and site.count("/a.mp4") == 2
        assert fetched("--retry-failed") == [True, True]
        assert ["kept for the next run" in line for line in last_lines] == [True, False, False]
        assert "Nothing to be done" in run(tmp_path, "fetch", "--retry-failed")
        assert {request.headers["Cookie"] for request in site.requests} == {"id=c00kie"}
    written = [*tmp_path.glob("results/**/*"), *tmp_path.glob(".snakemake/**/*")]
    assert not [path for path in written if path.is_file() and b"c00kie" in path.read_bytes()]


def test_a_full_disk_and_then_too_little_footage_each_end_in_one_sentence(tmp_path):
    write_corpus(prepare(tmp_path, batches=1) / "resources/videos", 3)

    def small_files_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    output = run(tmp_path, succeeds=False, preexec_fn=small_files_only)
    assert "the disk is full" in output and "Traceback" not in output
    output = run(tmp_path, "--cores", "1", succeeds=False)
    sentence = "s of usable footage; training needs 60 s. results/corpus/rejected.tsv says what"
    assert sentence in output.splitlines()[-1] and "Traceback" not in output
    assert len(kept(tmp_path)) == 3
    assert "take02.csv" in (tmp_path / "results/corpus/review.html").read_text("utf-8")


def test_a_mistyped_setting_or_folder_is_refused_by_name(tmp_path):
    (tmp_path / "mine.yaml").write_text("split: {validaton: 0.1}", "utf-16")
    output = run(tmp_path, "--config", tmp_path / "mine.yaml", succeeds=False)
    assert output.endswith('unknown setting "split.validaton". Did you mean "split.validation"?\n')
    output = run(tmp_path, "--", "--config", "vidoes=here", succeeds=False)
    assert 'Did you mean "videos"?' in output and "Traceback" not in output
    (tmp_path / "nothing").mkdir()
    assert "no video" in run(tmp_path, "--videos", tmp_path / "nothing", succeeds=False)


def test_a_second_run_in_the_same_folder_is_refused(tmp_path):
    with FileLock(tmp_path / "results/logs/run.lock"):
        assert "another run is at work here" in run(tmp_path, succeeds=False)
    assert not (tmp_path / "results/demo").exists()


CRASHING_DECODER = """
import ctypes, av
opened = av.open
av.open = lambda name, **k: ctypes.string_at(0) if "take01" in name else opened(name, **k)
"""


def test_a_file_that_crashes_the_decoder_is_named_and_its_batch_goes_on(
    tmp_path, monkeypatch, caplog
):
    (tmp_path / "sitecustomize.py").write_text(CRASHING_DECODER)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), os.pathsep)
    sources = list_sources(write_corpus(tmp_path / "in", 3), None, None).sources
    track.run(sources, {}, tmp_path / "tracks", tmp_path / "batch.json", isolated=True)
    results = load_json(tmp_path / "batch.json", "batch")["sources"].values()
    assert ["crashed" in result.get("skipped", "") for result in results] == [False, True, False]
    assert "take01.csv: skipped" in caplog.text
    assert len(list(tmp_path.glob("tracks/*/track.npz"))) == 2
    assert not list(tmp_path.glob("tracks/*/.partial*"))


def test_a_bug_that_one_file_sets_off_does_not_stop_the_others(tmp_path, monkeypatch):
    sources = list_sources(write_corpus(tmp_path / "in", 2), None, None).sources
    real = importer.import_motion
    monkeypatch.setattr(
        importer, "import_motion", lambda s, *a, **k: 1 / 0 if s == sources[0] else real(s, *a, **k)
    )
    track.run(sources, {}, tmp_path, tmp_path / "batch.json")
    first, second = load_json(tmp_path / "batch.json", "batch")["sources"].values()
    assert "ZeroDivisionError" in first["skipped"] and "skipped" not in second


def test_the_sheet_overrules_spans_and_splits(tmp_path):
    write_corpus(prepare(tmp_path, sheet="sheet.csv", batches=1) / "resources/videos", 3)
    sheet = "source;start;end;split\r\ntake00.csv;0,5;0:03;test\r\nmissing.mp4;;;\r\n"
    (tmp_path / "sheet.csv").write_text(sheet, "utf-8-sig")
    run(tmp_path, CLIPS)
    (clip,) = [row for row in table(tmp_path / CLIPS) if row["source"].startswith("take00")]
    assert (clip["start_s"], clip["end_s"], clip["split"]) == ("0.5", "3", "test")
    assert "missing.mp4" in {r["source"] for r in table(tmp_path / "results/corpus/rejected.tsv")}


def test_the_track_command_writes_a_row_a_frame_or_says_why_not(films, tmp_path, capsys):
    assert main(["track", str(films[0]), "-o", str(tmp_path / "pose.csv")]) == 0
    pose = np.genfromtxt(tmp_path / "pose.csv", delimiter=",", names=True)
    assert pose["frame"].tolist() == list(range(1, 61)) and pose["success"].all()
    assert np.corrcoef(pose["pose_Rx"], np.sin(3 * pose["timestamp"]))[0, 1] > 0.8
    assert main(["track", str(tmp_path / "gone.mp4"), "-o", str(tmp_path / "none.csv")]) == 1
    assert "gone.mp4" in capsys.readouterr().err and not (tmp_path / "none.csv").exists()
