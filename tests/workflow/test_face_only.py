"""Footage that serves the face and not the head, from the sources to the report."""

import numpy as np
import pytest
from planted import write_take
from running import build_corpus, prepare, run, table

from talkmotion.errors import TalkmotionError
from talkmotion.models.trained import Trained
from talkmotion.protocols.dataset import dataset_path, load_clips
from talkmotion.source import SPLITS
from talkmotion.stages import targets
from talkmotion.targets import performance
from talkmotion.targets.base import Material
from talkmotion.targets.head import TARGETS

pytestmark = pytest.mark.slow

JAW_EXPERIMENT = """
title: The jaw
runs:
  jaw: {model: linear, features: fbank_e_f0, target: performance}
tables:
  jaw_table:
    title: The jaw
    target: expression
    columns: [{label: r, metric: r_jaw_open}]
    rows: [{labels: [Jaw], run: jaw}]
claims:
  - {text: The head follows the speech, metric: r, better: [jaw], worse: [still]}
"""


def test_such_clips_have_no_frames_for_the_head_and_move_no_other(tmp_path):
    for seed in range(8):
        write_take(tmp_path / "videos", f"on{seed}", seed)
    _, before = build_corpus(tmp_path)
    for seed in range(8, 14):
        write_take(tmp_path / "videos", f"off{seed}", seed, head=False)
    # Of two equal copies the first by name stays, unless only the other has a head.
    write_take(tmp_path / "videos", "off copy", 0, head=False)
    _, corpus = build_corpus(tmp_path)
    assert [clip for clip in corpus.clips if not clip.face_only] == before.clips
    assert {c.source for c in corpus.clips if c.face_only} == {f"off{n}.csv" for n in range(8, 14)}

    results = tmp_path / "results"
    for name in TARGETS:
        targets.run(name, results / "corpus/corpus.json", results / "tracks", tmp_path)
        for split in SPLITS:
            lengths = map(len, load_clips(dataset_path(tmp_path, name, split)))
            assert [n > 0 for n in lengths] == [c.name[:2] == "on" for c in corpus.split(split)]
    built = performance.build(Material(corpus, results / "tracks"))
    for clip in corpus.clips:
        frames = built.frames[clip.name]
        assert frames[:, :3].any() == (clip.name[:2] == "on") and np.ptp(frames[:, 3:]) > 0.3


def test_a_corpus_of_nothing_else_gives_the_faces_models_and_a_report(tmp_path):
    for seed in range(20):
        write_take(tmp_path / "videos", f"off{seed}", seed, head=False)
    prepare(tmp_path, videos="videos", batches=1)
    (tmp_path / "resources/experiments/small.yaml").write_text(JAW_EXPERIMENT)
    run(tmp_path)
    rows = table(tmp_path / "results/metrics.tsv")
    assert {row["target"] for row in rows} == {"expression"} and float(rows[0]["value"]) > 0.8
    assert table(tmp_path / "results/claims.tsv") == []
    assert "no head model was trained" in (tmp_path / "results/report.html").read_text("utf-8")
    with pytest.raises(TalkmotionError, match="too little head motion"):
        Trained.load(tmp_path / "results/runs/linear/seed0/model.npz")
