"""The built-in head, kept in the user's cache: sculpting it takes longer than animating a line."""

import hashlib
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from talkmotion.errors import TalkmotionError
from talkmotion.rigs.gltf import Document

_PACKAGE = Path(__file__).parents[1]
_SCULPTORS = ("avatar/*.py", "motion/*.py", "rigs/gltf.py", "export/gltf_head.py")


def cached_head() -> Document:
    """A cache that is damaged, or cannot be written, only costs the time."""
    files = sorted(file for pattern in _SCULPTORS for file in _PACKAGE.glob(pattern))
    code = hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:16]
    path = user_cache_path("talkmotion", appauthor=False) / f"head-{code}.glb"
    with suppress(OSError, ValueError):
        return Document.parse(path.read_bytes())
    from talkmotion.export.gltf_head import built_in_head

    document = built_in_head()
    with suppress(OSError, TalkmotionError):
        path.parent.mkdir(parents=True, exist_ok=True)
        document.write(path)
    return document
