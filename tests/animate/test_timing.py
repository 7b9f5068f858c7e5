import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from talkmotion.animate.timing import Retimer


@given(
    st.sampled_from([1, 23.976, 25, 29.97, 60, 100, 240]),
    st.integers(1, 40_000),
    st.lists(st.integers(0, 250), max_size=6),
)
def test_any_cutting_gives_numpys_interpolation_up_to_the_end_of_the_sound(fps, samples, cuts):
    track = np.random.default_rng(samples).normal(size=(-(-samples // 160), 1)).astype(np.float32)
    retimer = Retimer(fps, 1)
    pieces = [retimer.feed(piece) for piece in np.split(track, sorted(cuts))]
    frames = np.concatenate([*pieces, retimer.finish(samples)])[:, 0]
    assert (len(frames) - 1) / fps < samples / 16000 <= len(frames) / fps + 1e-9
    expected = np.interp(np.arange(len(frames)) / fps, np.arange(len(track)) / 100, track[:, 0])
    np.testing.assert_allclose(frames, expected, atol=1e-5)
