"""A take follows from names, seeds and lengths, not from the last bits of the features."""

import numpy as np
import pytest
from planted import smooth_noise

from talkmotion.config import load_config
from talkmotion.models.base import Examples, TrainingData
from talkmotion.models.general import shipped
from talkmotion.models.trained import Trained, family_class
from talkmotion.models.tuning import fit_best


def fitted(family, inputs, outputs):
    random = np.random.default_rng(0)
    motion = [np.pad(smooth_noise(random, 600, 9), ((0, 0), (0, outputs - 3))) for _ in range(3)]
    features = [smooth_noise(random, 600, 3, inputs).astype(np.float32) for _ in motion]
    examples = Examples(features, motion, [np.ones(600, bool)] * 3)
    settings = load_config()["models"][family]
    data = TrainingData(examples, examples, np.zeros(inputs))
    return fit_best(family_class(family), settings, data, 0, "cpu")[0]


@pytest.mark.parametrize("family", ["unrelated", "modern", "general"])
def test_the_last_digit_of_a_feature_gives_no_other_take(family):
    if family == "general":
        model = Trained.load(shipped.shipped_path(shipped.ON_BANDS)).model
    else:
        model = fitted(family, 26, 55)
    features = smooth_noise(np.random.default_rng(1), 300, 3, model.inputs).astype(np.float32)
    nudged = np.nextafter(features, np.float32(9))
    for draw in (model.predict, lambda own: model.sample(own, 7)):
        np.testing.assert_allclose(draw(nudged)[:, :3], draw(features)[:, :3], atol=0.01)
    assert np.abs(model.sample(features, 7) - model.sample(features, 8))[:, :3].max() > 0.1
