"""Which tests there are, and where their ratings lie."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

REFERENCE, ANCHOR, NEUTRAL = "Ground truth", "Anchor", "Neutral"
KEYS = "keys"
"""The folder, within the ratings, that says which video shows which system."""


@dataclass(frozen=True)
class Test:
    title: str
    kind: Literal["choice", "scale"]
    """Choose one of two side by side, or score each of several from 0 to 100."""
    target: str
    runs: dict[str, str]
    """Each run's label. The paper found that people prefer the first to the second."""
    columns: list[str]
    """Of the paper's figure."""
    published: dict[str, float] = field(default_factory=dict)


TESTS = {
    "fan2015": Test(
        "Figure 4: preference between the BLSTM and the HMM talking head",
        "choice",
        "appearance",
        {"fan2015_fbb128": "Deep BLSTM", "fan2015_hmm": "HMM"},
        ["Deep BLSTM", NEUTRAL, "HMM"],
        {"Deep BLSTM": 61.5, NEUTRAL: 15.5, "HMM": 23.0},
    ),
    "lu2020": Test(
        "Figure 3: MUSHRA scores for the naturalness of head motion",
        "scale",
        "head_rotation",
        {"lu2020_cccae": "CCCAE", "lu2020_mfcc": "MFCC", "lu2020_ae": "AE"},
        [REFERENCE, "AE", "CCCAE", "MFCC", ANCHOR],
    ),
}


def answer_files(folder: Path) -> list[Path]:
    """Whatever was dropped into the folder, under any name."""
    return [path for path in _visible(folder) if path.relative_to(folder).parts[0] != KEYS]


def key_files(folder: Path) -> list[Path]:
    return _visible(folder / KEYS)


def rating_files(folder: Path) -> list[Path]:
    """All that the outcome depends on."""
    answers = answer_files(folder)
    return answers and answers + key_files(folder)


def _visible(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts)
    )
