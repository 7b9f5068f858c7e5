"""From articulography and its sound to coils, and to the track of a head that keeps still."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.ingest.ema_formats import ema_format
from talkmotion.ingest.ema_pairs import refusal
from talkmotion.motion import track_files
from talkmotion.motion.coils import COILS, LIPS, TONGUE, Coils, coils_in_words
from talkmotion.motion.track import Track
from talkmotion.readers import mview
from talkmotion.readers.ema import read_ema
from talkmotion.readers.ema_settings import EmaSettings
from talkmotion.readers.importer import import_sound, on_sound_clock
from talkmotion.readers.motion import Motion, before_camera
from talkmotion.source import Source
from talkmotion.storage import atomic
from talkmotion.vision.settings import TrackSettings

# Wide enough for a child's mouth and a large adult's, and too narrow for a wrong unit.
_MOUTH_DEPTH_MM = (20, 150)
# Coils sit on the outside of the lips, so closed lips keep them further apart than this.
_LEAST_LIP_GAP_MM = 3
# Nearer than this, two coils would disturb each other.
_LEAST_SPAN_MM = 8


def import_ema(
    source: Source,
    folder: Path,
    settings: TrackSettings | None = None,
    articulography: EmaSettings | None = None,
) -> Track:
    """Write audio.wav, coils.npz and track.npz in `folder`. The caller names the source in errors.

    The track succeeds wherever all its coils are measured, so clips avoid the gaps.
    """
    if source.motion_path is None:
        raise ValueError(f"{source.name} has no articulography")
    if reason := refusal(source.motion_path):
        raise TalkmotionError(reason)
    coils = read_ema(source.motion_path, articulography)
    _check_anatomy(coils)
    still = np.where(coils.measured[:, None], np.zeros(3), np.nan)
    motion = Motion(coils.times_s, still, before_camera(still))
    with atomic(folder / track_files.SOUND) as wav:
        lead_s, duration_s = _import_sound(source.path, wav, settings or TrackSettings())
        track = on_sound_clock(motion, lead_s, duration_s, max_gap_s=0)
    replace(coils, times_s=coils.times_s + lead_s).save(folder / track_files.COILS)
    if missing := [coil for coil in COILS if coil not in coils.names]:
        track = replace(track, notes=f"It is used without the {coils_in_words(missing)}.")
    track.save(folder / track_files.TRACK)
    return track


def _import_sound(path: Path, wav: Path, settings: TrackSettings) -> tuple[float, float]:
    if ema_format(path) != "mview":
        return import_sound(path, wav, settings)
    sound, plain = mview.read_audio(path), wav.with_suffix(".inside.wav")
    try:
        wavfile.write(plain, round(sound.rate_hz), sound.values.astype(np.float32))
        return import_sound(plain, wav, settings)
    finally:
        plain.unlink(missing_ok=True)


def _check_anatomy(coils: Coils) -> None:
    """A wrong channel, axis or unit would train without complaint, and animate nonsense."""
    median_mm = np.median(coils.positions_mm[coils.measured], axis=0)
    if fault := _fault(dict(zip(coils.names, median_mm, strict=True))):
        raise TalkmotionError(
            f"its coils do not make a mouth: {fault}. Check its units, and for a Carstens file "
            "articulography.channels, forwards and up"
        )


def _fault(at: Mapping[str, Array]) -> str:
    """Each test is made if there are the coils for it."""
    lips, tongue = ([coil for coil in group if coil in at] for group in (LIPS, TONGUE))
    if lips and "tongue_back" in at:
        depth_mm = at[lips[0]][0] - at["tongue_back"][0]
        if not _MOUTH_DEPTH_MM[0] <= depth_mm <= _MOUTH_DEPTH_MM[1]:
            lip = lips[0].replace("_", " ")
            return f"the {lip} lies {depth_mm:.1f} mm in front of the tongue's back"
    span_mm = max(math.dist(*pair) for pair in combinations(at.values(), 2))
    if not _LEAST_SPAN_MM <= span_mm <= 2 * _MOUTH_DEPTH_MM[1]:
        return f"the furthest two lie {span_mm:.1f} mm apart"
    for front, behind in pairwise(dict.fromkeys(lips[:1] + tongue[:1] + tongue[-1:])):
        if at[front][0] <= at[behind][0]:
            if "tongue_tip" in (front, behind):
                return "the tongue's tip is not between the lips and the tongue's back"
            return f"the coil {front} is not in front of {behind}"
    below = [at[coil][1] for coil in ("lower_lip", "jaw") if coil in at]
    if "upper_lip" in at and below and at["upper_lip"][1] - max(below) < _LEAST_LIP_GAP_MM:
        return "the upper lip is not above the lower lip and the jaw"
    return ""
