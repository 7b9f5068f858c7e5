from itertools import combinations

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from talkmotion.config import load_config
from talkmotion.errors import TalkmotionError
from talkmotion.experiments.loading import load_plan
from talkmotion.models.base import Examples, TrainingData
from talkmotion.models.hmm_states import Phones
from talkmotion.models.trained import Trained, family_class
from talkmotion.models.trajectory import Generator, Velocity
from talkmotion.models.tuning import fit_best
from talkmotion.speech.analysis import Speech
from talkmotion.speech.labels import CURRENT, PHONES, Segment, labels_of
from talkmotion.speech.phones import labels_in, one_hot

QUICK = load_config(preset="quick")["models"]
SMALL = {"blstm": {"hidden": 24, "chunk": 25, "epochs": 8, "rate": 0.01}, "phone_hmm": {}}
SHAPES = {"SIL": (0, 0), "M": (-3, 1), "P": (-3, 1), "B": (-3, 1), "AA": (6, 0), "UW": (1, -5)}


def features_of(segments, frames):
    return one_hot(Speech(np.zeros(0), np.zeros(0), np.zeros(0), labels_of(segments, frames)))


def examples(seed, clips, frames=300, phones=("M", "P", "AA", "UW")):
    """A mouth that glides from each phone's shape to the next, and starts 50 ms before it."""
    random, features, motion = np.random.default_rng(seed), [], []
    for _ in range(clips):
        segments = [Segment("SIL", 0, (10, 10, 10))]
        while segments[-1].stop < frames - 50:
            lengths = tuple(random.integers(2, 8, 3))
            segments.append(Segment(random.choice(phones), segments[-1].stop, lengths))
        features.append(features_of(segments, frames))
        held = np.array([SHAPES[PHONES[i]] for i in labels_in(features[-1])[:, CURRENT]], "f4")
        motion.append(10 + gaussian_filter1d(np.roll(held, -5, axis=0), 4, axis=0))
    return Examples(features, motion, [np.ones(frames, bool)] * clips)


DATA = TrainingData(examples(0, 24), examples(1, 4), np.zeros(123))


def fitted(family, data=DATA, **changes):
    return fit_best(family_class(family), QUICK[family] | SMALL[family] | changes, data, 0, "cpu")[
        0
    ]


def error(model, unseen):
    predicted = [model.predict(clip) for clip in unseen.features]
    real = np.concatenate(unseen.motion)
    return np.square(np.concatenate(predicted) - real).mean() / real.var(axis=0).mean()


@pytest.fixture(scope="module", params=SMALL)
def trained(request):
    return Trained(request.param, "phones", "appearance", fitted(request.param))


def test_the_mouth_is_learned_and_saved(trained, tmp_path):
    unseen = examples(2, 4)
    assert error(trained.model, unseen) < 0.1
    trained.save(tmp_path / "model.npz")
    loaded, clip = Trained.load(tmp_path / "model.npz"), unseen.features[0]
    np.testing.assert_array_equal(loaded.predict(clip), trained.predict(clip))
    for frames in (1, 2, 7, 101):
        assert np.isfinite(loaded.predict(clip[:frames])).sum() == 2 * frames


def test_a_long_clip_is_as_good_and_has_no_seams(trained):
    long = examples(3, 1, frames=6000)
    assert error(trained.model, long) < 0.1
    predicted, real = (
        np.abs(np.diff(x, axis=0)) for x in (trained.predict(*long.features), *long.motion)
    )
    assert predicted.max() < 1.5 * real.max()


def test_the_hmm_gives_an_unseen_phone_the_shape_of_its_kind():
    assert error(fitted("phone_hmm"), examples(4, 4, phones=("B", "AA", "UW"))) < 0.2


def test_refinement_lowers_the_error_of_generation():
    plain, refined = (fitted("phone_hmm", steps=steps) for steps in (0, 6))
    assert error(refined, examples(2, 4)) < 0.8 * error(plain, examples(2, 4))
    assert (np.diff(refined.curves[0].train) < 0).all()


@pytest.mark.parametrize("family", SMALL)
def test_a_scrap_of_footage_that_never_moves_is_still_fitted(family):
    scrap = Examples([features_of([], 9)], [np.ones((9, 2), "f4")], [np.ones(9, bool)])
    model = fitted(family, TrainingData(scrap, scrap, DATA.silence))
    assert model.predict(DATA.train.features[0]) == pytest.approx(1, abs=0.3)


def test_the_hmm_refuses_other_features():
    sound = Examples([np.ones((9, 26))], [np.ones((9, 2))], [np.ones(9, bool)])
    with pytest.raises(TalkmotionError, match="features: phones"):
        fitted("phone_hmm", TrainingData(sound, sound, np.zeros(26)))


@given(st.lists(st.integers(1, 9), min_size=1, max_size=4), st.integers(0, 99))
def test_viterbi_finds_the_best_of_all_paths(lengths, seed):
    starts = np.cumsum([0, *lengths])
    segments = [Segment("M", s, (1, 0, n - 1)) for s, n in zip(starts, lengths, strict=False)]
    costs = np.random.default_rng(seed).normal(size=(starts[-1], 5))
    states = Phones.of([features_of([s._replace(start=0)], sum(s.lengths)) for s in segments])
    found = states.likeliest_states(costs)
    for start, length in zip(starts, lengths, strict=False):
        frames = np.arange(length)
        paths = [np.searchsorted(cuts, frames, "right") for cuts in combinations(frames[1:], 4)]
        own = found[start : start + length]
        best = min(paths, key=lambda path: costs[start + frames, path].sum(), default=sorted(own))
        assert own.tolist() == list(best)


@pytest.mark.parametrize("span", [1, 2])
@given(st.lists(st.integers(1, 6), min_size=1, max_size=3), st.integers(0, 99))
def test_generation_and_its_gradient_match_the_dense_solution(span, lengths, seed):
    random, count = np.random.default_rng(seed), sum(lengths)
    blocks = [np.pad(np.eye(n), ((1, 1), (0, 0)), mode="edge") for n in lengths]
    velocity = torch.block_diag(*(torch.tensor(b[2:] - b[2 - span : -span]) / span for b in blocks))
    window = torch.cat([torch.eye(count), velocity])
    variances, means = random.uniform(0.1, 3, (2, count)), random.normal(size=(2, count))
    weighted = window.T / torch.tensor(variances.ravel())
    leaves = torch.tensor(means, requires_grad=True)
    track = torch.linalg.solve(weighted @ window, weighted @ leaves.ravel())
    (track.square().sum() / 2).backward()
    generator = Generator(Velocity(lengths, span), variances)
    np.testing.assert_allclose(generator.track(means), track.detach(), atol=1e-9)
    np.testing.assert_allclose(generator.gradient(generator.track(means)), leaves.grad, atol=1e-9)


@pytest.mark.parametrize(("topology", "reach"), [("FF", False), ("B", True), ("BFB", True)])
def test_only_b_layers_hear_the_past_and_the_future(topology, reach):
    settings = QUICK["blstm"] | {"topology": topology, "hidden": 7}
    network = family_class("blstm").create(settings, 3, 2, 0).networks["speech"]
    inputs = torch.zeros(1, 5, 3, requires_grad=True)
    network(inputs)[0, 2].sum().backward()
    assert (inputs.grad[0] != 0).any(dim=1).tolist() == [reach, reach, True, reach, reach]


def test_the_size_of_fbb128():
    one_way = 4 * 64 * (128 + 64 + 2)
    model = family_class("blstm")(load_config(preset="paper")["models"]["blstm"], 123, 87)
    assert model.weight_count() == 124 * 128 + 4 * one_way + 129 * 87


def test_the_paper_preset_plans_every_published_cell():
    plan = load_plan(load_config(preset="paper") | {"papers": "fan2015"})
    tables = {table.name: table for paper in plan.papers for table in paper.tables}
    rows = [row for n in (1, 2) for row in tables[f"fan2015_table{n}"].rows if len(row.labels) == 2]
    assert len(rows) == 14 * 3 and sum(len(row.published) for row in rows) == 24 * 4
    for row in rows:
        settings = plan.runs[row.run].recipe.settings
        assert [settings["topology"], str(settings["hidden"])] == list(row.labels)
