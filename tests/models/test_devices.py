"""No real GPU is used here. See pretend_gpu.py."""

import numpy as np
import pytest
import torch
from planted import smooth_noise
from pretend_gpu import CUDA, PretendGpu

from talkmotion.config import load_config
from talkmotion.models.base import Examples, TrainingData
from talkmotion.models.checkpoints import resumable
from talkmotion.models.trained import family_class

NETWORKS = {name: own for name, own in load_config()["models"].items() if "rate" in own}
BRIEF = {"hidden": 8, "context": 3, "epoch_size": 64, "batch": 16}


def examples(seed):
    random = np.random.default_rng(seed)
    features, motion = (
        [smooth_noise(random, 400, 10, width).astype(np.float32) for _ in range(2)]
        for width in (26, 55)
    )
    return Examples(features, [np.abs(clip) / 4 for clip in motion], [np.ones(400, bool)] * 2)


def test_the_pretence_catches_a_tensor_left_behind():
    with PretendGpu():
        moved = torch.nn.Linear(2, 2).to(CUDA)
        assert moved(torch.ones(2, device=moved.weight.device)).detach().cpu().numpy().shape == (2,)
        with pytest.raises(RuntimeError, match="mixes devices"):
            moved(torch.ones(2))
        with pytest.raises(RuntimeError, match="taken for an array"):
            moved.weight.detach().numpy()


@pytest.mark.parametrize("family", NETWORKS)
def test_training_leaves_no_tensor_on_the_wrong_device(family, monkeypatch, tmp_path):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    own = NETWORKS[family]
    settings = own | {name: 1 for name in own if name.endswith("epochs")}
    settings |= {name: value for name, value in BRIEF.items() if name in own}
    data = TrainingData(examples(0), examples(1), np.zeros(26, np.float32))
    with PretendGpu() as gpu, resumable(tmp_path / "checkpoints", ""):
        model = family_class(family).create(settings, 26, 55, 0)
        model.fit(data, 0, "cuda")
        assert all(isinstance(array, np.ndarray) for array in model.state().values())
        assert np.isfinite(model.predict(data.validation.features[0])).all()
    assert gpu.operations > 50
