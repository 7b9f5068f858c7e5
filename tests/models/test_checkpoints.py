import logging

import numpy as np
import pytest
from planted import smooth_noise

from talkmotion.config import load_config
from talkmotion.experiments.spec import Recipe
from talkmotion.models import checkpoints
from talkmotion.protocols.dataset import dataset_path, save_clips
from talkmotion.stages import train

SMALL = {"hidden": [6, 8], "context": 3, "epochs": 3, "epoch_size": 256, "patience": None}
OWN = {
    "dbn": {"layers": 2, "gaussian_epochs": 2, "binary_epochs": 1},
    "nikolov": {"autoencoder_epochs": 2},
}


class Killed(BaseException):
    pass


def write_data(folder, seed):
    random = np.random.default_rng(seed)
    for split in ("train", "validation"):
        clips = [smooth_noise(random, 300, 10, 4) for _ in range(3)]
        save_clips(dataset_path(folder, "fbank", split), clips, np.zeros(4, np.float32))
        save_clips(dataset_path(folder, "head_rotation", split), [clip[:, :3] for clip in clips])
        save_clips(dataset_path(folder, "activity", split), [np.ones((300, 2))] * 3)


def trained(folder, family, monkeypatch, killed_after=None):
    """The model's bytes, or None if it was killed; and the number of epochs that ran."""
    settings = load_config()["models"][family] | SMALL | OWN[family]
    recipe, saves = Recipe(family, "fbank", "head_rotation", settings), []
    save = checkpoints.Checkpoint.save

    def counted_save(*arguments):
        save(*arguments)
        saves.append(1)
        if len(saves) == killed_after:
            raise Killed

    with monkeypatch.context() as patch:
        patch.setattr(checkpoints, "EVERY_S", 0)
        patch.setattr(checkpoints.Checkpoint, "save", counted_save)
        try:
            train.run(recipe, 0, "cpu", folder, None, None, folder / "m.npz", folder / "h.json")
        except Killed:
            return None, len(saves)
    return (folder / "m.npz").read_bytes() + (folder / "h.json").read_bytes(), len(saves)


@pytest.mark.parametrize("family", OWN)
def test_a_job_killed_every_other_epoch_repeats_none_and_ends_the_same(
    tmp_path, monkeypatch, family
):
    write_data(tmp_path, 0)
    unbroken, epochs = trained(tmp_path, family, monkeypatch)
    model, ran = None, 0
    while model is None:
        model, count = trained(tmp_path, family, monkeypatch, killed_after=2)
        ran += count
    assert model == unbroken and ran == epochs >= 10
    assert not list(tmp_path.glob("*.checkpoints"))


@pytest.mark.parametrize("fault", ["other data", "a damaged file"])
def test_a_checkpoint_that_does_not_fit_is_not_used(tmp_path, monkeypatch, caplog, fault):
    write_data(tmp_path, 0)
    trained(tmp_path, "dbn", monkeypatch, killed_after=5)
    if fault == "other data":
        write_data(tmp_path, 1)
    else:
        min(tmp_path.glob("*.checkpoints/*")).write_bytes(b"PK")
    with caplog.at_level(logging.INFO):
        assert trained(tmp_path, "dbn", monkeypatch) == trained(tmp_path, "dbn", monkeypatch)
    assert "resumed" not in caplog.text
