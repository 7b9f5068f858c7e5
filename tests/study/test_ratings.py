"""Excerpts, and the sums over made-up answers. No person gave any of them."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from talkmotion.corpus.manifest import Clip
from talkmotion.drawing.scene import Scene
from talkmotion.study.answers import read_ratings
from talkmotion.study.design import TESTS, rating_files
from talkmotion.study.excerpts import anchor, in_groups, shuffled_excerpts
from talkmotion.study.key import Key, Trial, fingerprint
from talkmotion.study.outcomes import mean_interval, outcomes


def scene_of(lengths):
    """Every frame of the real motion holds its own number."""
    real = np.split(np.arange(sum(lengths))[:, None], np.cumsum(lengths)[:-1])
    clips = [Clip("", f"take{i % 2}", 0, length / 100, "test") for i, length in enumerate(lengths)]
    return Scene(None, Path(), {}, None, clips, real, {"HMM": real}, 0)


SCENE = scene_of([100])
PAIRS = [
    Trial("take", n, n + 1, {f"a{n}": ["Deep BLSTM", "HMM"], f"b{n}": ["HMM", "Deep BLSTM"]})
    for n in range(2)
]
FAN = Key("pairs", "fan2015", "2001-01-01", True, fingerprint(SCENE), [PAIRS])
SYSTEMS = TESTS["lu2020"].columns
GROUPS = [[Trial("take", 0, 1, {f"{name}{n}": [name] for name in SYSTEMS})] for n in range(2)]
LU = Key("scores", "lu2020", "2001-01-01", True, "", GROUPS)
GOOD = {"a0": "left", "b1": "right"}


def answers(participant="test", version=1, **parts):
    stamp = {"format": "talkmotion.answers", "format_version": version}
    return json.dumps(stamp | {"participant": participant, "parts": parts})


@pytest.fixture
def folder(tmp_path):
    FAN.save(tmp_path)
    LU.save(tmp_path)
    return tmp_path


@given(st.lists(st.integers(50, 3000), min_size=1, max_size=6), st.integers(1, 12))
def test_excerpts_never_overlap_and_an_anchor_is_other_motion(lengths, length_s):
    scene = scene_of(lengths)
    excerpts = shuffled_excerpts(scene, length_s, 0)
    cuts = [excerpt.cut(scene.real) for excerpt in excerpts]
    assert np.array_equal(np.sort(np.concatenate(cuts), axis=0), np.concatenate(scene.real))
    assert max(map(len, cuts)) <= 100 * length_s
    groups = in_groups(excerpts, 5, 3)
    assert len(groups) <= 5 and {len(group) for group in groups} == {min(3, len(excerpts))}
    for excerpt in groups[0]:
        other = anchor(scene, excerpt, excerpts)
        assert len(other) == len(excerpt) and np.abs(np.diff(other, axis=0)).max() <= 1
        assert not np.isin(other, excerpt.cut(scene.real)).any()


def test_with_no_ratings_there_is_nothing(folder):
    (folder / ".gitkeep").touch()
    for empty in (folder, folder / "missing"):
        found = outcomes(empty, None)
        assert (found.by_paper, found.left_out, rating_files(empty)) == ({}, [], [])


def test_intervals_are_students_over_participants(folder):
    given = np.random.default_rng(0).integers(30, 50, (6, 5)) + np.array([40, -20, 25, 0, -10])
    for n, own in enumerate(given.tolist()):
        scores = {f"{name}{n % 2}": score for name, score in zip(SYSTEMS, own, strict=True)}
        (folder / f"{n}.json").write_text(answers(f"test {n}", scores=scores))
    (outcome,) = outcomes(folder, lambda _: None).by_paper["lu2020"]
    for row, name, values in zip(outcome.rows, SYSTEMS, given.T, strict=True):
        low, high = stats.ttest_1samp(values, 0).confidence_interval()
        numbers = f"{values.mean():.1f}", f"{low:.1f} to {high:.1f}", f"{np.median(values):.1f}"
        assert row == [name, *numbers]
    low, high = stats.ttest_rel(given[:, 2], given[:, 3]).confidence_interval()
    assert outcome.notes[0].endswith(f"{low:.1f} to {high:.1f}), so that holds.")
    assert np.isnan([mean_interval(np.array(same))[1:] for same in ([50.0], [50.0, 50.0])]).all()


def test_ratings_of_other_models_stand_apart(folder):
    replace(FAN, stimuli="older", date="2000-01-01", predictions="other").save(folder)
    (folder / "a.json").write_text(answers(pairs=GOOD))
    (folder / "b.json").write_text(answers(older={"a0": "right", "b1": "neutral"}))
    now, earlier = outcomes(folder, lambda _: SCENE).by_paper["fan2015"]
    assert [row[1] for row in now.rows + earlier.rows] == [
        "100.0",
        "0.0",
        "0.0",
        "0.0",
        "50.0",
        "50.0",
    ]
    assert "earlier models" in earlier.notes[-1] and "earlier models" not in now.notes[-1]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (answers("kept", pairs=GOOD), "duplicate: <b>kept.json is"),
        (answers(pairs={"a0": "left"}), "unfinished: 1 of 2"),
        (answers(scores={"AE0": 5}), "unfinished: 0 of 1"),
        (answers(elsewhere=GOOD), '"elsewhere", which are foreign'),
        (answers(pairs=GOOD | {"a0": "up"}), "damaged"),
        (answers(pairs=GOOD | {"b0": "left"}), "one pair twice"),
        (answers(scores={"AE0": 5, "AE1": 5}), "damaged"),
        (answers(scores={f"{name}0": 101 for name in SYSTEMS}), "damaged"),
        (answers(scores={f"{name}0": True for name in SYSTEMS}), "damaged"),
        (answers(pairs=GOOD)[:-5], "damaged"),
        (answers(), "damaged"),
        (answers([], pairs=GOOD), "damaged"),
        ("[1]", "damaged"),
        ("", "damaged"),
        (answers(version=99, pairs=GOOD), "newer talkmotion"),
    ],
    ids=lambda value: value[-24:],
)
def test_each_file_that_is_left_out_gets_a_sentence(folder, text, reason):
    # As an editor on Windows would save it.
    (folder / "<b>kept.json").write_text(answers("kept", pairs=GOOD), encoding="utf-16")
    (folder / "mail").mkdir()
    (folder / "mail" / "Zoë.txt").write_text(text)
    ratings = read_ratings(folder)
    assert ratings.answers == {"pairs": [GOOD]}
    (sentence,) = ratings.left_out
    assert sentence.startswith("mail/Zoë.txt: left out") and reason in sentence


def test_stopping_early_does_not_bar_finishing_later(folder):
    (folder / "a.json").write_text(answers(pairs={"a0": "left"}))
    (folder / "b.json").write_text(answers(pairs=GOOD))
    assert read_ratings(folder).answers == {"pairs": [GOOD]}


def test_a_damaged_key_is_named_and_rendering_again_mends_it(folder):
    (folder / "a.json").write_text(answers(pairs=GOOD))
    (folder / "keys" / "fan2015-pairs.json").write_text("{")
    assert "fan2015-pairs.json: not a key" in read_ratings(folder).left_out[0]
    FAN.save(folder)
    assert read_ratings(folder).left_out == []
