"""A file, an array and the pieces of a stream give the same sound."""

import numpy as np
import pytest
import soundfile
from planted import babble

from talkmotion.animate.voices import mono
from talkmotion.media.decode import read_sound
from talkmotion.media.downmix import Mixer

SPEECH = babble(0, 3.0)[0].astype(np.float32)
HISS = np.random.default_rng(0).normal(0, 0.01, len(SPEECH)).astype(np.float32)


@pytest.mark.parametrize("other", [SPEECH, -SPEECH, 0 * SPEECH, HISS])
def test_speech_survives_whatever_the_other_channel_holds(tmp_path, other):
    samples = np.column_stack([SPEECH, other])
    soundfile.write(tmp_path / "a.wav", samples, 16_000, "FLOAT")
    np.testing.assert_allclose(read_sound(tmp_path / "a.wav"), SPEECH, atol=1e-6)
    np.testing.assert_allclose(mono(samples), SPEECH, atol=1e-6)
    mixer = Mixer()
    streamed = np.concatenate([mono(piece, mixer) for piece in np.array_split(samples, 300)])
    np.testing.assert_allclose(streamed[8000:], SPEECH[8000:], atol=1e-6)
