"""Articulography in one convention: millimetres, x forwards, y up, and the same names for coils."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Mask
from talkmotion.storage import load_arrays, save_arrays

COILS = ("upper_lip", "lower_lip", "jaw", "tongue_tip", "tongue_blade", "tongue_back")
LIPS, TONGUE = COILS[:2], COILS[3:]
# The lower lip rides on the jaw, and adds about as much motion of its own.
_JAW_SHARE = 0.5


def coils_in_words(coils: Sequence[str]) -> str:
    """As "coil jaw" or "coils jaw and tongue_tip"."""
    return f"coils {', '.join(coils[:-1])} and {coils[-1]}" if coils[1:] else f"coil {coils[0]}"


def jaw_shift(shifts: Mapping[str, Array]) -> Array:
    """(..., 2) from rest: the jaw's own coil's, or else a guess from the lower lip's height."""
    if "jaw" in shifts:
        return shifts["jaw"]
    lip = shifts.get("lower_lip", 0 * next(iter(shifts.values())))
    return lip * (0, _JAW_SHARE)


@dataclass(frozen=True)
class Coils:
    times_s: Array
    """(n,) rising, on the source's audio clock."""
    names: tuple[str, ...]
    """Those of `COILS` that the recording has."""
    positions_mm: Array
    """(n, coils, 2) forwards and up, from the recording's own origin. NaN where a coil was lost."""

    @property
    def measured(self) -> Mask:
        """(n,) the frames that have every coil."""
        return np.asarray(np.isfinite(self.positions_mm).all(axis=(1, 2)))

    def only(self, names: Sequence[str]) -> "Coils":
        places = [self.names.index(name) for name in names]
        return Coils(self.times_s, tuple(names), self.positions_mm[:, places])

    def at(self, times_s: Array) -> Array:
        """(times, coils, 2) between the measured frames, so never NaN. The ends are held."""
        known = self.measured
        columns = self.positions_mm[known].reshape(known.sum(), -1).T
        values = [np.interp(times_s, self.times_s[known], column) for column in columns]
        return np.column_stack(values).reshape(len(times_s), len(self.names), 2)

    def save(self, path: Path) -> None:
        arrays = {"times_s": self.times_s, "positions_mm": self.positions_mm}
        save_arrays(path, "coils", arrays, {"names": list(self.names)})

    @classmethod
    def load(cls, path: Path) -> "Coils":
        arrays, header = load_arrays(path, "coils")
        return cls(arrays["times_s"], tuple(header["names"]), arrays["positions_mm"])
