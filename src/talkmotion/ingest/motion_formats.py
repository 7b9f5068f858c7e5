"""Tell motion files from other text by their first lines. Light enough for every start-up."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from talkmotion.motion.arkit import SHAPES
from talkmotion.text import encoding_of

SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".rov", ".bvh", ".npz"})
KNOWN = "OpenFace, Live Link Face, BVH, SMPL-X .npz, IEMOCAP, .rov or a plain table"
TABLES = ("table", "table with weights")

# OpenFace writes 280 eye-landmark columns before the pose.
_START_BYTES = 32_768
_TABLE = r"^(?=.*\btime[_ ]?s\b)(?=.*\bpitch[_ ]?deg\b)"
# Strict enough that a transcript, or OpenFace's output without a pose, never displaces a video.
_SIGNS = {
    "openface": re.compile(r"^(?=.*\btimestamp\b).*\bpose[_ ]?rx\b", re.M),
    "livelink": re.compile(r"^(?=.*\btime ?code\b).*\bhead ?yaw[\" ]*(?:[,;\t|]|$)", re.M),
    "iemocap": re.compile(r"^[^\w\n]*frame\W+time\W+pitch\W+roll\W+yaw\b", re.M),
    "rov": re.compile(r"^[^\w\n]*end_of_header\b", re.M),
    "bvh": re.compile(r"^\W*hierarchy\s+root\b", re.M),
    TABLES[1]: re.compile(rf"{_TABLE}.*\b(?:{'|'.join(SHAPES)})\b", re.M | re.I),
    TABLES[0]: re.compile(_TABLE, re.M),
}


def motion_format(path: Path) -> str | None:
    """A key of `_SIGNS` or "smplx", or None for any other file."""
    with path.open("rb") as file:
        data = file.read(_START_BYTES)
    if data.startswith(b"PK") and zipfile.is_zipfile(path):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return "smplx" if "poses.npy" in archive.namelist() else None
    start = data.decode(encoding_of(data), "replace").lower().replace("\r", "\n")
    for name, sign in _SIGNS.items():
        if sign.search(start):
            return name
    # These are known by their place as well, so that a damaged one is reported, not ignored.
    if path.suffix.lower() in (".rov", ".bvh"):
        return path.suffix.lower()[1:]
    if path.suffix.lower() == ".txt" and "MOCAP_head" in path.parts[-3:]:
        return "iemocap"
    return None
