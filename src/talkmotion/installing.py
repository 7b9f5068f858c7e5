"""The commands that add packages to this very installation, whichever tool made it."""

import shlex
import sys
from importlib.util import find_spec
from pathlib import Path

from talkmotion.project import ROOT

# The modules that the light install leaves out.
_OF_WHOLE = frozenset(
    {
        *("bs4", "cv2", "flatbuffers", "hmmlearn", "imageio_ffmpeg", "jinja2", "matplotlib"),
        *("numba", "pandas", "PIL", "sklearn", "snakemake", "tflite", "torch", "yt_dlp"),
    }
)


def install_command(*arguments: str) -> str:
    """The shell command that does a `pip install` with these arguments in this installation."""
    if Path(sys.prefix, "pipx_metadata.json").is_file():
        return shlex.join(["pipx", "runpip", "talkmotion", "install", *arguments])
    if find_spec("pip") is None:
        return shlex.join(["uv", "pip", "install", "--python", sys.executable, *arguments])
    return shlex.join([sys.executable, "-m", "pip", "install", *arguments])


def lack_explained(module: str | None) -> str | None:
    """How to get a missing module, if it is one that the whole install has."""
    if (name := (module or "").partition(".")[0]) not in _OF_WHOLE:
        return None
    return (
        f"This needs the whole install of talkmotion, and {name} is missing. Run: "
        + install_command("-r", str(ROOT / "envs" / "requirements.txt"))
    )
