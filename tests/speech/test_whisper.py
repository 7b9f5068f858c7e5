"""Whisper's bands and encoder, against librosa and transformers."""

import librosa
import numpy as np
import pytest
from planted import RATE_HZ, babble
from safetensors.numpy import save_file

from talkmotion.errors import TalkmotionError
from talkmotion.speech import whisper
from talkmotion.speech.analysis import Speech
from talkmotion.speech.feature_sets import extract
from talkmotion.speech.mel import level_of, levelled, log_mel

# Two processes that compile librosa's loops at once can spoil Numba's cache, and then crash.
pytestmark = pytest.mark.xdist_group("librosa")

SOUND = babble(0, 30)[0].astype(np.float32)


def test_the_bands_are_librosas():
    sound = SOUND[: 2 * RATE_HZ]
    power = librosa.feature.melspectrogram(
        y=sound, sr=RATE_HZ, n_fft=400, hop_length=160, n_mels=80
    )
    np.testing.assert_allclose(log_mel(sound)[2:-2], np.log10(power.T)[2:-3], atol=0.01)


def test_loudness_and_a_click_leave_the_level_of_speech_alone():
    clicked = SOUND / 30
    clicked[1000] = 1
    loud, quiet = log_mel(SOUND), log_mel(clicked)
    np.testing.assert_allclose(
        levelled(quiet, level_of(quiet))[20:], levelled(loud, level_of(loud))[20:], atol=0.03
    )


@pytest.mark.slow
def test_each_layer_is_that_of_transformers():
    import torch
    import transformers

    encoder = transformers.WhisperModel.from_pretrained(whisper.REPOSITORY).encoder
    bands = levelled(bands := log_mel(SOUND), level_of(bands))
    with torch.no_grad():
        layers = encoder(torch.tensor(bands.T)[None], output_hidden_states=True).hidden_states
        expected = torch.stack(layers[:4], dim=2)[0] - encoder.embed_positions.weight[:, None]
    error = whisper.encode(bands, 3) - expected.numpy()
    assert (error.std(axis=(0, 2)) < 0.02 * expected.numpy().std(axis=(0, 2))).all()


@pytest.mark.parametrize("samples", [1, 16_161, 150_000])
def test_the_feature_set_has_a_row_for_each_frame(samples):
    frames = -(-samples // 160)
    speech = Speech(SOUND[:samples], np.zeros(frames), np.ones(frames, bool))
    assert extract("whisper", speech).shape == (frames, 384)


@pytest.mark.parametrize("damage", ["another model", "no model"])
def test_a_file_that_is_not_the_encoder_is_refused(tmp_path, monkeypatch, damage):
    path = tmp_path / "model.safetensors"
    save_file({"model.encoder.conv1.bias": np.zeros(384, np.float32)}, path)
    if damage == "no model":
        path.write_bytes(path.read_bytes()[:50])
    monkeypatch.setattr(whisper, "_fetched", lambda: path)
    with pytest.raises(TalkmotionError, match=r"model\.safetensors: not the speech encoder"):
        whisper.encoder_weights.__wrapped__()
