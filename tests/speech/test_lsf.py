import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal

from talkmotion.speech import lsf as module
from talkmotion.speech.analysis import Speech, analyse
from talkmotion.speech.lsf import envelope_lsf, lsf

BINS = np.linspace(0, np.pi, 4097)


def by_roots(polynomial):
    """The definition: angles of the roots of A(z) +- z^-(p + 1) A(1 / z)."""
    padded = np.append(polynomial, 0)
    angles = np.angle(np.concatenate([np.roots(padded + sign * padded[::-1]) for sign in (1, -1)]))
    return np.sort(angles[(angles > 1e-6) & (angles < np.pi - 1e-6)])


def all_pole(radii, angles):
    poles = np.multiply(radii, np.exp(1j * np.asarray(angles)))
    return np.poly(np.concatenate([poles, poles.conj()])).real


def test_a_known_all_pole_filter_gives_its_roots_and_gain():
    polynomial = all_pole([0.95, 0.9, 0.85], [0.3, 1.1, 2.4])
    power = 0.2**2 / np.abs(np.polyval(polynomial, np.exp(1j * BINS))) ** 2
    found = envelope_lsf(power[None], order=6, warping=0)[0]
    assert found == pytest.approx([*by_roots(polynomial), np.log(0.2)], abs=1e-6)


def test_a_filter_of_all_pass_delays_is_recovered_on_the_warped_axis():
    polynomial = all_pole([0.9, 0.8], [0.7, 2.0])
    delay = signal.freqz([-0.42, 1], [1, -0.42], BINS)[1]
    power = 1 / np.abs(np.polyval(polynomial[::-1], delay)) ** 2
    found = envelope_lsf(power[None], order=4)[0]
    assert found == pytest.approx([*by_roots(polynomial), 0], abs=1e-4)


@given(st.integers(0, 2**32 - 1))
def test_any_envelope_agrees_with_a_toeplitz_solver_and_polynomial_roots(seed):
    cepstrum = np.random.default_rng(seed).normal(size=30) * 2 / np.arange(1, 31)
    power = np.exp(np.cos(np.outer(BINS[::8], np.arange(1, 31))) @ cepstrum)
    correlation = np.fft.irfft(power)[:41]
    polynomial = np.append(1, -linalg.solve_toeplitz(correlation[:-1], correlation[1:]))
    expected = [*by_roots(polynomial), np.log(polynomial @ correlation) / 2]
    assert envelope_lsf(power[None], warping=0)[0] == pytest.approx(expected, abs=1e-4)


def test_the_lines_of_a_vowel_crowd_at_its_formant_and_only_the_gain_follows_the_volume():
    pulses = (np.arange(8000) % 160 == 0) * 0.02
    vowel = signal.lfilter([1], all_pole([0.98], [2 * np.pi * 1000 / 16000]), pulses)
    loud, quiet = (lsf(Speech(v * vowel, np.full(50, 100.0), None))[25] for v in (1, 0.5))
    formant = -np.angle(signal.freqz([-0.42, 1], [1, -0.42], [1000], fs=16000)[1][0])
    assert loud[np.diff(loud[:40]).argmin()] == pytest.approx(formant, abs=0.06)
    assert loud - quiet == pytest.approx([0] * 40 + [np.log(2)], abs=2e-3)


TONE = np.sin(2 * np.pi * 200 * np.arange(4000) / 16000)
AWKWARD = {
    "silence": np.zeros(4000),
    "offset": np.ones(4000),
    "tone": TONE,
    "clipped": np.clip(50 * TONE, -1, 1),
    "click": np.eye(1, 4000, 2000)[0],
    "one sample": np.ones(1),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_sound_gives_ordered_lines_and_a_bounded_gain(name):
    sound = AWKWARD[name].astype(np.float32)
    frames = lsf(analyse(sound))
    assert frames.shape == (-(-len(sound) // 160), 41)
    assert np.diff(frames[:, :40], prepend=0, append=np.pi).min() > 0
    assert frames[:, 40].min() > -12 and frames[:, 40].max() < 3


def test_silence_has_evenly_spaced_lines():
    frames = lsf(analyse(np.zeros(1600, np.float32)))
    assert frames[5, :40] == pytest.approx(np.arange(1, 41) * np.pi / 41, abs=1e-4)


def test_blocks_leave_no_seam(monkeypatch):
    sound = np.random.default_rng(0).normal(0, 0.1, 8000).astype(np.float32)
    speech = Speech(sound, np.linspace(61, 300, 50), None)
    whole = lsf(speech)
    monkeypatch.setattr(module, "_BLOCK_FRAMES", 7)
    assert lsf(speech) == pytest.approx(whole, abs=1e-6)
