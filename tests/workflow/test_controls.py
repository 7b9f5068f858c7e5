"""Every head model on speech and motion that are related, and that are paired at random.

The stages are called directly, which spares a hundred job starts.
"""

import re

import numpy as np
import pytest
import soundfile
from planted import babble, write_corpus
from running import jobs, run, table

from talkmotion.config import load_config
from talkmotion.corpus.manifest import Corpus
from talkmotion.corpus.sound import read_analysis
from talkmotion.evaluation.metrics import METRICS
from talkmotion.experiments.loading import load_plan
from talkmotion.ingest.catalogue import list_sources
from talkmotion.models.general import shipped
from talkmotion.protocols.dataset import load_clips
from talkmotion.report.results import Results
from talkmotion.stages import (
    corpus,
    evaluate,
    extra_speech,
    face_target,
    features,
    listen,
    start,
    summary,
    targets,
    track,
    train,
)
from talkmotion.storage import load_json, save_arrays, save_json
from talkmotion.targets.base import Material
from talkmotion.targets.head import TARGETS
from talkmotion.targets.registry import served_targets

pytestmark = pytest.mark.slow

SHORT = {"epochs": 4, "epoch_size": 3000}
SMALL = {
    "dbn": {**SHORT, "hidden": 24, "gaussian_epochs": 3, "binary_epochs": 1, "rate": 0.1},
    "cccae": {**SHORT, "hidden": 30, "code": 10, "batch": 256},
    "lu": {**SHORT, "hidden": 16, "context": 11, "rate": 0.003},
    "nikolov": {**SHORT, "hidden": 16, "context": 5, "rate": 0.005, "autoencoder_epochs": 8},
    "modern": {"epochs": 3, "excerpts": 48},
}
CONFIG = load_config([("test", {"models": SMALL})])
HEAD_ONLY = served_targets([frozenset({"head"})])
PLAN = load_plan(CONFIG, served=HEAD_ONLY)


def build_corpus(folder, count, related):
    found = list_sources(write_corpus(folder / "in", count, related), None, None)
    track.run(found.sources, CONFIG["track"], folder, folder / "tracked.json")
    listen.run(folder / "tracked.json", folder, folder / "heard.json")
    batches = [folder / "heard.json"]
    corpus.run(found, batches, folder, CONFIG["segment"], CONFIG["split"], False, folder)
    return folder / "corpus.json"


def study(folder, related):
    manifest = build_corpus(folder, 60, related)
    for name in {"activity", *(PLAN.runs[name].recipe.features for name in PLAN.trained)}:
        features.run(name, manifest, folder, folder)
    for name in TARGETS:
        targets.run(name, manifest, folder, folder)
    face_target.run("performance", Material(Corpus.load(manifest), folder), folder)
    start.fetch_encoder(folder / "encoder.json")
    start.run(manifest, folder, folder / "encoder.json", folder / "start.json")
    for name in PLAN.used:
        models = [folder / f"{name}.model" for _ in PLAN.seeds(name)]
        for model in models:
            recipe = PLAN.runs[name].recipe
            encoder = recipe.encoder and folder / f"{recipe.encoder}.model"
            history, chosen = folder / f"{name}.history", recipe.start and folder / "start.json"
            train.run(recipe, 0, "cpu", folder, encoder, None, model, history, start_path=chosen)
        scores = folder / f"{name}.scores"
        evaluate.run(models, PLAN.measures(name), folder, 200, 5, scores, folder / "motion")
    files = {name: folder / f"{PLAN.home(name)}.scores" for name in PLAN.mentioned}
    results = Results.load(manifest, "quick", files)
    summary.run(PLAN, results, folder / "metrics.tsv", folder / "claims.tsv")
    verdicts = {row["run"]: row["run_beats_chance"] for row in table(folder / "metrics.tsv")}
    return {name for name in verdicts if verdicts[name] == "yes"}, table(folder / "claims.tsv")


def test_paired_at_random_nothing_beats_chance_and_no_such_claim_is_decided(tmp_path):
    winners, claims = study(tmp_path, related=False)
    assert winners == set()
    about_speech = [c for c in claims if METRICS[c["metric"].removesuffix("_speaking")].paired]
    assert len(about_speech) >= 14 and {c["verdict"] for c in about_speech} == {"inconclusive"}


def test_a_planted_relation_is_found(tmp_path):
    winners, claims = study(tmp_path, related=True)
    assert {"linear", "ding2014_best", "ding2014_hmm", "lu2020_mfcc", "nikolov2020"} <= winners
    assert not {"still", "other_clips", "ding2014_random"} & winners
    verdicts = {claim["claim"]: claim["verdict"] for claim in claims}
    assert verdicts["The predicted motion follows the speech"] == "holds"
    whole, less, more = (
        load_json(tmp_path / f"ding2014_{name}.history", "history")
        for name in ("best", "paired_only", "extra_speech")
    )
    assert less["paired_frames"] == more["paired_frames"] == round(0.56 * whole["paired_frames"])
    assert less["extra_frames"] == 0
    assert more["paired_frames"] + more["extra_frames"] == whole["paired_frames"]
    assert less["curves"] != more["curves"]


def test_extra_speech_leaves_out_what_is_held_out_or_unreadable(tmp_path):
    manifest = build_corpus(tmp_path, 20, True)
    held_out = next(c["source"] for c in table(tmp_path / "clips.tsv") if c["split"] == "test")
    soundfile.write(tmp_path / "new.wav", babble(999, 7)[0], 16000)
    (tmp_path / "broken.wav").write_bytes(np.random.default_rng(0).bytes(100))
    files = [(tmp_path / "in" / held_out).with_suffix(".wav"), *tmp_path.glob("*.wav")]
    extra_speech.run("fbank", files, manifest, tmp_path, tmp_path / "extra.npz")
    assert [clip.shape for clip in load_clips(tmp_path / "extra.npz")] == [(700, 26)]


def test_the_ready_made_model_is_barred_where_it_has_heard_a_test_clip(tmp_path, monkeypatch):
    manifest = build_corpus(tmp_path, 20, True)
    built, encoder = Corpus.load(manifest), tmp_path / "encoder.json"
    save_json(encoder, "encoder", {"present": True})
    monkeypatch.setattr(shipped, "FOLDER", tmp_path)
    chosen = {}
    for split in ("train", "test"):
        source = built.split(split)[0].source
        own = read_analysis(tmp_path / built.recordings[source].key)["fingerprint"]
        heard = np.concatenate([np.zeros(500, own.dtype), own])
        save_arrays(shipped.shipped_path(shipped.HEARD), "fingerprint", {"fingerprint": heard})
        start.run(manifest, tmp_path, encoder, tmp_path / "start.json")
        chosen[split] = load_json(tmp_path / "start.json", "start")
    assert (chosen["train"]["model"], chosen["test"]["model"]) == ("general", "")
    assert source in chosen["test"]["note"]


@pytest.mark.parametrize("extra_audio", [False, True])
def test_a_dry_run_of_the_paper_preset_plans_every_published_cell(tmp_path, extra_audio):
    (tmp_path / "speech.wav").touch()
    changes = ["--config", "extra_audio=."] if extra_audio else []
    output = run(tmp_path, "--preset", "paper", "--", "--dry-run", *changes)
    # Counted in the papers.
    counts = {"table2": 8, "table3": 4, "table4": 6, "section5_4": 2}
    counts = {f"ding2014_{k}": n for k, n in counts.items()} | {
        "lu2020_table1": 6,
        "lu2020_table2": 3,
        "fan2015_table1": 24,
        "fan2015_table3": 2,
        "tang2016_table1": 7,
        "tang2016_table2": 2,
    }
    plan = load_plan(
        load_config([("test", {"extra_audio": "." if extra_audio else None})], "paper")
    )
    for name, count in counts.items():
        published = plan.homes(row.run for row in plan.tables[name].rows if row.published)
        assert len(published) == count and f"write_table:{name}" in jobs(output)
        for home in published:
            assert all(f"runs/{home}/seed{seed}/model.npz" in output for seed in plan.seeds(home))
    # Fan's six shallower stacks at three sizes, and Tang's Figure 5, come without numbers.
    for name, count in {"fan2015_table2": 18, "tang2016_figure5": 32}.items():
        homes = plan.homes(row.run for row in plan.tables[name].rows)
        cells = [home for home in homes if plan.runs[home].role == "model"]
        assert len(cells) == count and {f"train:{home}" for home in cells} <= jobs(output)
    assert plan.seeds("ding2014_best") == [0, 1, 2]
    assert ("extract_extra_speech:fbank_e_f0" in jobs(output)) == extra_audio


def test_the_target_model_trains_one_run_and_only_networks_ask_for_a_gpu(tmp_path):
    wanted = ("model", "results/runs/still/seed0/model.npz", "--profile", "gpu", "--", "-n")
    blocks = run(tmp_path, *wanted).split("rule train:")[1:]
    asked = dict(re.search(r"run=(\w+).*?gpu=(\d)", block, re.S).groups() for block in blocks)
    assert asked == {"modern": "1", "still": "0"}
