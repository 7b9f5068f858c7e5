"""How the pictures of a source's spans are laid out in image files, row by row."""

from pathlib import Path

CELL_PX = (176, 112)
"""Whole blocks of a JPEG, so that no picture bleeds into the next."""
COLUMNS, CELLS = 8, 64
MOMENTS = (1 / 6, 1 / 2, 5 / 6)
"""Where in a span its pictures are taken."""


def mosaic_paths(folder: Path, key: str, spans: int) -> list[Path]:
    return [folder / f"{key}.{number}.jpg" for number in range(-(-spans // CELLS))]
