"""Store what a release offers and what it writes, for test_releases.py to hold later commits to.

    python tests/releases/pin.py    # with the released talkmotion installed

It writes the folder that is named after the version. All faces and voices in it are synthetic, and
no person gave the ratings.
"""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).parents[1]))

from ema_corpus import REST_MM
from interface import command_flags, importable_names
from talkmotion.corpus.coils import COILS, Coils
from talkmotion.corpus.dataset import load_clips
from talkmotion.media.download_manifest import Download, save_manifest
from talkmotion.vision.track import Track

import talkmotion
from talkmotion.animate import Animator
from talkmotion.avatar.render import Camera
from talkmotion.corpus.manifest import Corpus
from talkmotion.demo.speaker import film
from talkmotion.demo.staging import Shot, Staging
from talkmotion.evaluation.scores import load_scores
from talkmotion.models.trained import Trained
from talkmotion.project import DEFAULT_CONFIG
from talkmotion.study.key import Key, Trial
from talkmotion.vision.landmarks import Landmarks

SCRIPTS = {
    "train": "Put the big blue map on the floor. Who knew that a thin sheet of paper could show "
    "so many towns? We measure each road, and then we choose the very best one.",
    "validation": "Five boys wave from a moving boat.",
    "test": "My mother bakes a warm pie.",
}
BRIEF = {"epochs": 2, "hidden": 4}
HEAD = ("fbank_e_f0", "head_rotation")
RUNS = {
    "still": ("activity", "head_rotation", {}),
    "unrelated": (*HEAD, {}),
    "linear": (*HEAD, {"context": 3}),
    "dbn": (*HEAD, BRIEF | {"context": 3, "layers": 2}),
    "pattern_hmm": ("mfcc39", "head_rotation", {"patterns": 2, "components": 1}),
    "cccae": ("waveform", "head_rotvec", BRIEF | {"code": 3}),
    "lu": ("waveform", "head_rotvec", BRIEF | {"context": 3, "filter_hidden": 4, "filter_code": 2}),
    "nikolov": ("mfcc26", "head_pose24", BRIEF | {"context": 3}),
    "blstm": ("phones", "appearance", BRIEF),
    "phone_hmm": ("phones", "appearance", {}),
    "tang": ("lsf", "articulators", BRIEF | {"context": 2, "layers": 2}),
    "phone_lookup": ("phones", "articulators", {}),
    "modern": ("fbank", "performance", {"hidden": 8, "layers": 2, "epochs": 20}),
}
CONFIG = {
    "videos": "videos",
    "sheet": "sheet.csv",
    "papers": ["tiny"],
    "segment": {"require_lip_sync": False, "max_offset_s": 0},
    "split": {"min_usable_s": 5},
    "evaluation": {"resamples": 100, "pairings": 2},
    "appearance": {
        **{"shape_components": 3, "texture_components": 3, "components": 4},
        **{"eye_distance_px": 32, "background_s": 0.2},
    },
}
TABLES = (
    "metrics.tsv",
    "claims.tsv",
    "corpus/clips.tsv",
    "corpus/rejected.tsv",
    "corpus/sources.tsv",
)


def run_workflow(work):
    for seed, (split, text) in enumerate(SCRIPTS.items()):
        film(text, Staging((Shot(0, Camera()),)), work / f"videos/{split}.mp4", seed)
        (work / f"videos/{split}.txt").write_text(text)
    (work / "sheet.csv").write_text("source,split\n" + "".join(f"{s}.mp4,{s}\n" for s in SCRIPTS))
    runs = {
        f"tiny_{family}": {"model": family, "features": features, "target": target, "settings": own}
        for family, (features, target, own) in RUNS.items()
    }
    runs["tiny_lu"]["encoder"] = "tiny_cccae"
    (work / "resources/experiments").mkdir(parents=True)
    (work / "resources/experiments/tiny.yaml").write_text(
        json.dumps({"title": "Tiny", "runs": runs})
    )
    (work / "config.yaml").write_text(yaml.safe_dump(CONFIG))
    models = [f"results/runs/{name}/seed0/model.npz" for name in runs if name != "tiny_still"]
    command = [sys.executable, "-m", "talkmotion", "run", "results/metrics.tsv", *models]
    subprocess.run(command, cwd=work, check=True)


def copy_results(results, folder):
    corpus = Corpus.load(results / "corpus/corpus.json")
    shutil.copytree(results / "tracks" / corpus.recordings["test.mp4"].key, folder / "track")
    (folder / "track/audio.txt").write_text(SCRIPTS["test"] + "\n")
    for name in ("corpus/corpus.json", "data/fbank.test.npz", "runs/linear/scores.npz"):
        shutil.copy(results / name, folder)
    (folder / "models").mkdir()
    for family in RUNS:
        run = family if family == "still" else f"tiny_{family}"
        shutil.copy(results / f"runs/{run}/seed0/model.npz", folder / f"models/{family}.npz")


def write_others(folder):
    times_s = np.arange(20) / 200
    Coils(times_s, COILS, REST_MM + times_s[:, None, None]).save(folder / "coils.npz")
    url = "https://example.org/talk"
    fetched = Download(url, url, folder / "talk.mp4", title="A talk", date="2016-01-31")
    save_manifest(
        folder / "downloads.json", [fetched, Download(f"{url}2", url, failure="HTTP 404")]
    )
    pair = Trial("test.mp4", 0, 1, {"a": ["Deep BLSTM", "HMM"], "b": ["HMM", "Deep BLSTM"]})
    Key("pairs", "fan2015", "2001-01-01", True, "", [[pair]]).save(folder / "ratings")
    answers = {"format": "talkmotion.answers", "format_version": 1, "participant": "made-up"}
    answers["parts"] = {"pairs": {"a": "left"}}
    (folder / "ratings/made-up.json").write_text(json.dumps(answers))
    defaults = yaml.safe_load(DEFAULT_CONFIG.read_text("utf-8"))
    (folder / "config.yaml").write_text(yaml.safe_dump(defaults, default_flow_style=None))


def what_is_read(results, folder):
    track, score = Track.load(folder / "track/track.npz"), load_scores(folder / "scores.npz")
    found = {
        "rotation_rad": track.rotation_rad,
        "mouth": track.picture.mouth,
        "points": Landmarks.load(folder / "track").points(slice(0, None, 20)),
        "fbank": load_clips(folder / "fbank.test.npz")[0][::10],
        "score": score["head_rotation/r"].value,
    }
    for family in RUNS:
        trained = Trained.load(folder / f"models/{family}.npz")
        features = load_clips(results / f"data/{trained.features}.test.npz")[0][40:100]
        found[f"features/{trained.features}"] = features
        found[f"predicted/{family}"] = trained.predict(features)
        with threadpool_limits(1):
            take = Animator.load(folder / f"models/{family}.npz").animate(
                folder / "track/audio.wav", seed=3, fps=25
            )
        found[f"head/{family}"] = take.rotation_rad
        found[f"weights/{family}"] = np.array([take.weights[k] for k in sorted(take.weights)])
        found[f"names/{family}"] = np.array(sorted(take.weights))
    return found


def columns(path):
    with path.open(encoding="utf-8") as file:
        return next(csv.reader(file, delimiter="\t"))


if __name__ == "__main__":
    pinned = Path(__file__).parent / talkmotion.__version__
    pinned.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        run_workflow(Path(scratch))
        made = Path(scratch, "results")
        copy_results(made, pinned)
        write_others(pinned)
        np.savez_compressed(pinned / "expected.npz", **what_is_read(made, pinned))
        outside = {"flags": command_flags(), "columns": {t: columns(made / t) for t in TABLES}}
    (pinned / "interface.json").write_text(json.dumps(outside, indent=1) + "\n")
    lines = [f"{name}\t{' '.join(own)}".rstrip() for name, own in importable_names().items()]
    (pinned / "names.tsv").write_text("\n".join(lines) + "\n")
