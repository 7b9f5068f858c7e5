"""One feature set or head target for a corpus's clips, as measured. It knows no split.

NAME.npz lists the clips, and NAME.f32 beside it holds their frames, one after the other.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.corpus.manifest import Clip
from talkmotion.errors import TalkmotionError
from talkmotion.storage import atomic, load_arrays, reading, save_arrays

FRAMES_SUFFIX = ".f32"

Extent = tuple[str, int, int]
"""A source, and the first and the end of some of its frames."""


def extent_of(clip: Clip) -> Extent:
    return clip.source, clip.frames.start, clip.frames.stop


def save_measured(
    path: Path, clips: Sequence[Clip], frames: Iterable[Frames], silence: Array | None = None
) -> None:
    """Only one clip's frames are held at a time. A clip that lacks the target has none."""
    lengths, width = [], 0
    with atomic(path.with_suffix(FRAMES_SUFFIX)) as scratch, scratch.open("wb") as file:
        for own in frames:
            file.write(np.asarray(own, "<f4").tobytes())
            lengths.append(len(own))
            width = own.shape[1]
    padding = np.zeros(0) if silence is None else silence
    header = {"extents": list(map(extent_of, clips)), "width": width}
    save_arrays(path, "measured", {"lengths": np.array(lengths, int), "silence": padding}, header)


class Measured:
    """Reads only the frames that are asked for."""

    def __init__(self, path: Path) -> None:
        arrays, header = load_arrays(path, "measured")
        self.path, self.silence, self._width = path, arrays["silence"], header["width"]
        self._rows: dict[str, list[tuple[int, int, int, int]]] = defaultdict(list)
        ends = np.cumsum(arrays["lengths"]).tolist()
        for (source, start, stop), first, end in zip(
            header["extents"], [0, *ends], ends, strict=False
        ):
            self._rows[source].append((start, stop, first, end - first))

    def __bool__(self) -> bool:
        """False for features that could not be made."""
        return bool(self._rows)

    def frames(self, extent: Extent) -> Frames:
        """Those of the shortest measured clip that holds the extent."""
        source, start, stop = extent
        holding = [row for row in self._rows.get(source, ()) if row[0] <= start and stop <= row[1]]
        if not holding:
            raise TalkmotionError(f"{self.path}: the corpus has changed. Run talkmotion run again.")
        begin, _, first, length = min(holding, key=lambda row: row[1] - row[0])
        count, path = stop - start if length else 0, self.path.with_suffix(FRAMES_SUFFIX)
        with reading(path, "measured"):
            offset = 4 * self._width * (first + start - begin) if count else 0
            values = np.fromfile(path, "<f4", count * self._width, offset=offset)
            return values.reshape(count, self._width)
