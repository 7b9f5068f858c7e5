"""Articulography in any known format, as evenly timed, bridged and smoothed `Coils`."""

from collections.abc import Sequence
from itertools import compress
from pathlib import Path

import numpy as np
from scipy import signal

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.ingest.ema_formats import ema_format
from talkmotion.motion.coils import Coils, coils_in_words
from talkmotion.readers import carstens, est, mview
from talkmotion.readers.ema_settings import EmaSettings
from talkmotion.readers.table import DAMAGED
from talkmotion.stretches import true_runs

_RATE_LIMITS_HZ = (20, 2000)
# No articulograph measures this far, so such a value is a failed fit.
_REACH_MM = 1000.0
_MOST_ROWS_MISSING = 0.9
_FILTER_ORDER = 5
# A coil that is lost for longer would cost the others most of the recording.
_LEAST_MEASURED = 0.5


def read_ema(path: Path, settings: EmaSettings | None = None) -> Coils:
    """The file's coils, with NaN where one was lost for long. The caller names it in errors."""
    settings = settings or EmaSettings()
    try:
        # Damaged bytes may spell any float, and those that are no position become NaN.
        with np.errstate(all="ignore"):
            coils = _read(path, settings)
            near = (np.abs(coils.positions_mm) < _REACH_MM).all(axis=2, keepdims=True)
            # A channel without a coil is written as zeros.
            near &= coils.positions_mm.any(axis=2, keepdims=True)
    except OSError as error:
        raise TalkmotionError(f"it cannot be read ({error.strerror}). Check the file") from None
    times_s, positions_mm = _evenly(coils.times_s, np.where(near, coils.positions_mm, np.nan))
    step_s = times_s[1] - times_s[0]
    for coil_mm in positions_mm.swapaxes(0, 1):
        if not np.isnan(coil_mm).all():
            _bridge(coil_mm, int(settings.max_gap_s / step_s + 0.01))
    coils = _working(Coils(times_s, coils.names, positions_mm), settings.leave_out)
    if 0 < settings.lowpass_hz < 0.499 / step_s:
        _smooth(coils.positions_mm, settings.lowpass_hz * step_s)
    if coils.measured.sum() < 2:
        raise TalkmotionError(
            f"its {coils_in_words(coils.names)} are never measured together. Name the worst in "
            "articulography.leave_out"
        )
    return coils


def _working(coils: Coils, leave_out: Sequence[str]) -> Coils:
    """Without the coils that are mostly lost, or that stand still while others move."""
    frames = np.isfinite(coils.positions_mm).all(axis=2).sum(axis=0)
    low, high = (pick.reduce(coils.positions_mm) for pick in (np.fmin, np.fmax))
    moving = (high > low).any(axis=1)
    works = (frames >= max(_LEAST_MEASURED * frames.max(), 1)) & (moving | ~moving.any())
    names = [name for name in compress(coils.names, works) if name not in leave_out]
    if len(names) < 2:
        lost = [name for name in coils.names if name not in names]
        why = (
            f" ({coils_in_words(lost)}: measured in no frame, too few, or left out)" if lost else ""
        )
        raise TalkmotionError(f"it has fewer than two working coils{why}. Leave the file out")
    return coils.only(names)


def _read(path: Path, settings: EmaSettings) -> Coils:
    match ema_format(path):
        case "est":
            return est.read(path, settings)
        case "mocha_text":
            return est.read_mocha_text(path)
        case "carstens":
            return carstens.read(path, settings)
        case "mview":
            return mview.read(path)
    raise TalkmotionError(
        "it is missing, damaged or not articulography. Use EST Track, MVIEW .mat or Carstens .pos"
    )


def _evenly(times_s: Array, positions_mm: Array) -> tuple[Array, Array]:
    """The frames at one rate, with NaN in place of rows that are missing."""
    if len(times_s) < 2:
        raise TalkmotionError(f"it has fewer than two frames. {DAMAGED}")
    if not np.isfinite(times_s).all() or (np.diff(times_s) <= 0).any():
        raise TalkmotionError(f"its times do not rise from frame to frame. {DAMAGED}")
    steps_s = np.diff(times_s)
    rate_hz = 1 / max(np.median(steps_s), 1e-9)
    if not _RATE_LIMITS_HZ[0] <= rate_hz <= _RATE_LIMITS_HZ[1]:
        raise TalkmotionError(
            f"its times mean {rate_hz:.4g} frames a second, which cannot be right. "
            "Make them seconds from the start of the sound"
        )
    # Counted step by step, since times in single precision give the rate only roughly.
    places = np.concatenate([[0], np.rint(steps_s * rate_hz).clip(min=1).cumsum()])
    if len(times_s) < (1 - _MOST_ROWS_MISSING) * places[-1]:
        raise TalkmotionError(f"its times jump by {steps_s.max():.4g} s. {DAMAGED}")
    even_mm = np.full((int(places[-1]) + 1, *positions_mm.shape[1:]), np.nan)
    even_mm[places.astype(int)] = positions_mm
    return np.linspace(times_s[0], times_s[-1], len(even_mm)), even_mm


def _bridge(coil_mm: Array, max_frames: int) -> None:
    """Fill the short gaps of (n, 2) in place: by a straight line, or at the ends by holding."""
    lost = np.isnan(coil_mm[:, 0])
    known = np.flatnonzero(~lost)
    for gap in true_runs(lost):
        lost[gap] = gap.stop - gap.start <= max_frames
    for axis in coil_mm.T:
        axis[lost] = np.interp(np.flatnonzero(lost), known, axis[known])


def _smooth(positions_mm: Array, cycles_a_frame: float) -> None:
    """Low-pass in place, without delay, and never across a gap."""
    sections = signal.butter(_FILTER_ORDER, 2 * cycles_a_frame, output="sos")
    for coil_mm in positions_mm.swapaxes(0, 1):
        for run in true_runs(np.isfinite(coil_mm[:, 0])):
            padding = min(round(3 / cycles_a_frame), run.stop - run.start - 1)
            coil_mm[run] = signal.sosfiltfilt(sections, coil_mm[run], axis=0, padlen=padding)
