"""Whether the mouth moves with the sound, and how far apart the two are in time.

At each moment the mouth either matches the sound at one of many lags, or not at all. That state
seldom changes within a take, so the moments form a hidden Markov chain. A few seconds say little
alone, and a take is therefore read in the light of the source's other takes: their lags, how well
they match, and how many of them do not.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from talkmotion.arrays import Array, Mask, Sound
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.motion.track import PictureSignals
from talkmotion.stretches import equal_runs
from talkmotion.vision import syllable_rhythm

_MOMENT_FRAMES = 20
_BLOCK_FRAMES = 150 * _MOMENT_FRAMES
# Over T seconds, unrelated rhythms correlate with a variance of this over T.
_CHANCE_VARIANCE_S = 0.078
# How well a speaker's own mouth and voice correlate, and how often. Noise or a beard lowers it.
_STRENGTHS = np.array([0.25, 0.44, 0.63], np.float32)
_USUAL_STRENGTHS = np.array([0.2, 0.4, 0.4])
# Smaller movements of the lips, as a share of the eye distance, are the landmarks' own tremor.
_STILL_MOUTH = 0.004
_STILL_EVIDENCE_PER_S = 3.0
# The lips open before a word and close after it. Further from speech they rest, but only in a short
# pause: in a long one people smile, drink and listen.
_BESIDE_SPEECH_FRAMES, _IN_PAUSE_FRAMES, _PAUSE_FRAMES = 30, 15, 100
# A resting mouth has less than this share of the energy that it has during speech.
_RESTING = 0.25
# A mouth that talks on through a pause says more than one that rests in it.
_RESTING_EVIDENCE_PER_S, _RESTLESS_EVIDENCE_PER_S = 1.0, 3.0
_SWITCHES_PER_S = 0.0015
# The share of takes that do not match: edited footage cuts away from its speaker, one shot cannot.
_UNMATCHED_IF_EDITED, _UNMATCHED_IF_ONE_SHOT = 0.2, 0.015
_PRIOR_TAKES = 8.0
# A wrong second in the corpus costs more than a right one left out.
_DOUBT = 0.06
# For an offset to be sure, in standard deviations of chance: its match, and its lead on any other.
_SURE_MATCH, _SURE_LEAD = 4.5, 1.5
_SAME_PEAK_FRAMES = 8
# In less speech than this, the particular words shift the best match by a frame or more.
_SURE_SPEECH_S = 5.0


@dataclass(frozen=True)
class Evidence:
    """How well mouth and sound match at each lag. That of several sources adds up."""

    lags: Array
    match_s: Array
    speech_s: float

    @property
    def scores(self) -> Array:
        """How well sound and lips match at each offset, in standard deviations of chance."""
        return self.match_s / np.sqrt(self.speech_s * _CHANCE_VARIANCE_S)

    def best(self) -> tuple[float, bool]:
        """The offset in seconds, and whether it is sure."""
        scores, lags = self.scores, self.lags
        best = int(np.argmax(scores))
        rival = scores[np.abs(lags - lags[best]) > _SAME_PEAK_FRAMES].max(initial=0)
        sure = 0 < best < len(lags) - 1 and scores[best] > max(_SURE_MATCH, rival + _SURE_LEAD)
        return float(lags[best] / FRAME_RATE_HZ), bool(sure and self.speech_s > _SURE_SPEECH_S)


@dataclass(frozen=True)
class Sync:
    offset_s: float | None
    """How much later the picture is than the sound. None if no mouth moved during speech."""
    sure: bool
    unmatched: Mask
    """For each frame of the track: there is evidence that this mouth does not make the sound."""
    evidence: Evidence | None = None


@dataclass(frozen=True)
class _Take:
    frames: slice
    starts_s: Array
    """(moments,) where each begins in the picture."""
    speech_s: Array
    """(moments,) how much speech each holds."""
    match_s: Array
    """(moments, lags) correlation times `speech_s`."""
    timing: Array
    """(moments, lags) log odds that the mouth moves and rests when the voice does."""


def synchronise(
    times_s: Array,
    picture: PictureSignals,
    sound: Sound,
    speaking: Mask,
    expected_s: float,
    reach_s: float,
) -> Sync:
    """Compare mouth and sound at offsets up to `reach_s` either side of `expected_s`."""
    reach = round(reach_s * FRAME_RATE_HZ)
    lags = round(expected_s * FRAME_RATE_HZ) + np.arange(-reach, reach + 1)
    takes = _takes(times_s, picture, sound, speaking, lags) if speaking.any() else []
    unmatched = np.zeros(len(times_s), bool)
    if not takes:
        return Sync(None, False, unmatched)
    edited = len(takes) > 1 and picture.cut.any()
    usually_unmatched = _UNMATCHED_IF_EDITED if edited else _UNMATCHED_IF_ONE_SHOT
    doubts = _doubts(takes, lags - lags[reach], usually_unmatched)
    match_s, speech_s = np.zeros(len(lags)), 0.0
    for take, doubt in zip(takes, doubts, strict=True):
        moment = np.searchsorted(take.starts_s, times_s[take.frames], "right").clip(min=1) - 1
        unmatched[take.frames] = doubt[moment] > _DOUBT
        # Whole takes, for picking out the moments that match would make chance look sure.
        if doubt.min() < _DOUBT:
            match_s += take.match_s.sum(axis=0)
            speech_s += take.speech_s.sum()
    if speech_s == 0:
        return Sync(None, False, unmatched)
    evidence = Evidence(lags, match_s, speech_s)
    return Sync(*evidence.best(), unmatched, evidence)


def _takes(
    times_s: Array, picture: PictureSignals, sound: Sound, speaking: Mask, lags: Array
) -> list[_Take]:
    rhythm = syllable_rhythm.sound_rhythm(syllable_rhythm.vowel_power(sound))
    near_speech = _within(_BESIDE_SPEECH_FRAMES, speaking)
    pauses = _within(_PAUSE_FRAMES, speaking) & ~_within(_IN_PAUSE_FRAMES, speaking)
    rhythm = syllable_rhythm.standardised(rhythm, near_speech)
    expected = lags[[len(lags) // 2]]
    takes = []
    for frames in equal_runs(picture.take):
        measured = frames.start + np.flatnonzero(~np.isnan(picture.mouth[frames, 0]))
        if picture.take[frames.start] < 0 or len(measured) < 2:
            continue
        first, mouth, seen = syllable_rhythm.mouth_rhythm(
            times_s[measured], picture.mouth[measured]
        )
        if len(mouth) < _MOMENT_FRAMES:
            continue
        counted = syllable_rhythm.delayed(near_speech, first, len(mouth), expected)[0] & seen
        if not counted.any():
            continue
        stir = ndimage.uniform_filter1d(mouth[:, 0] ** 2, FRAME_RATE_HZ)
        still = syllable_rhythm.delayed(speaking, first, len(mouth), expected)[0] & (
            stir < _STILL_MOUTH**2
        )
        rest = _rest_evidence(mouth[:, 0], counted) * seen
        mouth = (
            syllable_rhythm.standardised(syllable_rhythm.levelled(mouth), counted)
            * counted[:, None]
        )
        match_s, rested = [], []
        for at in range(0, len(mouth), _BLOCK_FRAMES):
            block = slice(at, at + _BLOCK_FRAMES)
            match_s.append(
                _per_moment(syllable_rhythm.products(mouth[block], rhythm, first + at, lags).T)
            )
            paused = syllable_rhythm.delayed(pauses, first + at, len(rest[block]), lags)
            rested.append(_per_moment((paused * rest[block]).T))
        timing = np.vstack(rested) - _STILL_EVIDENCE_PER_S * _per_moment(still & counted)[:, None]
        starts_s = (first + np.arange(0, len(mouth), _MOMENT_FRAMES)) / FRAME_RATE_HZ
        takes.append(_Take(frames, starts_s, _per_moment(counted), np.vstack(match_s), timing))
    return takes


def _within(frames: int, speaking: Mask) -> Mask:
    return ndimage.maximum_filter1d(speaking, 2 * frames + 1)


def _rest_evidence(height: Array, counted: Mask) -> Array:
    """For each frame, the log odds a second of a match if the voice pauses there."""
    energy = ndimage.uniform_filter1d(height**2, round(0.3 * FRAME_RATE_HZ))
    share = np.abs(energy) / (np.mean(height[counted] ** 2) + 1e-12)
    rest = np.log(_RESTING / (share + 1e-6)).clip(-1, 1)
    return rest * np.where(rest > 0, _RESTING_EVIDENCE_PER_S, _RESTLESS_EVIDENCE_PER_S)


def _per_moment(values: Array) -> Array:
    starts = np.arange(0, len(values), _MOMENT_FRAMES)
    return np.add.reduceat(values, starts, dtype=np.float32) / FRAME_RATE_HZ


def _doubts(takes: list[_Take], lags: Array, usually_unmatched: float) -> list[Array]:
    """For each moment of each take, the probability that the mouth matches at no lag."""
    usual_lags = sum(_normalised(np.exp(-0.5 * (lags / spread) ** 2)) for spread in (5, 15)) / 2
    usual = np.concatenate([usual_lags, _USUAL_STRENGTHS]) * (1 - usually_unmatched)
    usual = np.append(usual, usually_unmatched)
    # What each take shows of the lags, the strengths and the share of "no match", side by side.
    shares = np.zeros((len(takes), len(usual)))
    for _ in range(3 if len(takes) > 1 else 1):
        doubts = []
        priors = shares.sum(axis=0) - shares + _PRIOR_TAKES * usual
        for take, share, prior in zip(takes, shares, priors, strict=True):
            by_lag, by_strength, unmatched = np.split(prior, [len(lags), -1])
            matched = np.outer(_normalised(by_strength), by_lag)
            beliefs = _beliefs(take, _normalised(np.append(matched, unmatched)))
            doubts.append(beliefs[:, -1].copy())
            matched = beliefs[:, :-1].mean(axis=0).reshape(matched.shape)
            by_lag = ndimage.gaussian_filter1d(matched.sum(axis=0), 1.0)
            share[:] = np.concatenate([by_lag, matched.sum(axis=1), [doubts[-1].mean()]])
            share *= min(take.speech_s.sum() / 2, 1)
    return doubts


def _beliefs(take: _Take, prior: Array) -> Array:
    """(moments, strengths x lags + 1) by the forward-backward algorithm; last is "no match"."""
    strengths = _STRENGTHS[:, None]
    surplus_s = take.match_s[:, None] - strengths / 2 * take.speech_s[:, None, None]
    evidence = strengths * surplus_s / _CHANCE_VARIANCE_S
    evidence += take.timing[:, None]
    likelihood = np.pad(evidence.reshape(len(evidence), -1), ((0, 0), (0, 1)))
    del surplus_s, evidence  # an hour's take makes each of these tens of megabytes
    np.exp(likelihood.clip(-30, 30, out=likelihood), out=likelihood)
    switch = _SWITCHES_PER_S * _MOMENT_FRAMES / FRAME_RATE_HZ
    fresh = switch * np.append(_normalised(prior[:-1]), 1)
    beliefs = np.empty_like(likelihood)
    ahead = prior
    for moment, seen in enumerate(likelihood):
        beliefs[moment] = _normalised(ahead * seen)
        ahead = beliefs[moment] * (1 - 2 * switch) + fresh
    behind = np.ones(len(prior))
    for moment in reversed(range(len(likelihood))):
        beliefs[moment] = _normalised(beliefs[moment] * behind)
        behind = behind * likelihood[moment]
        behind = _normalised(behind * (1 - 2 * switch) + fresh @ behind)
    return beliefs


def _normalised(weights: Array) -> Array:
    return weights / weights.sum()
