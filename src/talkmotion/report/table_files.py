"""A table as the text of a TSV file and of a LaTeX file, for results/tables and for the report."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from talkmotion.report.grid import Grid, number
from talkmotion.report.latex import escape, table_document, to_latex
from talkmotion.report.results import Mark, Results
from talkmotion.tsv import Cell, p_cell, tsv_text, yes_or_no

_BESIDE = ("ci_low", "ci_high", "chance", "published")
_P_VALUES = ("p_value", "p_corrected")

_Column = tuple[str, list[Cell]]


class TableFiles(NamedTuple):
    name: str
    tsv: str
    tex: str


def grid_files(grid: Grid, results: Results) -> TableFiles:
    grid, table = grid.as_published(), grid.table
    columns = _columns(grid, {"corpus": results.corpus_kind, "preset": results.preset})
    tsv = tsv_text([name for name, _ in columns], zip(*(own for _, own in columns), strict=True))
    remarks = ["Synthetic data."] if results.corpus.synthetic else []
    if results.corpus.lacks_head and not grid.lines:
        remarks.append("The corpus has too little head motion for this table.")
    elif table.kind != "corpus":
        remarks.append(f"Preset: {results.preset}. Brackets hold 95% intervals.")
    if any(row.published for row in table.rows):
        remarks.append("Published values come from another corpus.")
    return TableFiles(table.name, tsv, to_latex(grid, " ".join(remarks)))


def plain_files(
    name: str, title: str, headings: Sequence[str], rows: Sequence[Sequence[Cell]], results: Results
) -> TableFiles:
    """The TSV and LaTeX of a table of words and single numbers."""
    tsv = tsv_text([*headings, "corpus"], [[*row, results.corpus_kind] for row in rows])
    cells = [[escape(_shown(cell)) for cell in row] for row in (headings, *rows)]
    widths = [max(len(row[index]) for row in cells) for index in range(len(headings))]
    columns = ["p{6cm}" if width > 35 else "l" for width in widths]
    caption = f"{title}.{' Synthetic data.' * results.corpus.synthetic}"
    return TableFiles(name, tsv, table_document(name, caption, columns, cells))


def _shown(cell: Cell) -> str:
    return number(cell) if isinstance(cell, float) else "" if cell is None else str(cell)


def _columns(grid: Grid, origin: dict[str, str]) -> list[_Column]:
    """The paper's own columns, what stands beside them and the `origin`; then all that is newer.

    Programs read these files by position, so a column that was released never moves.
    """
    lines, own = grid.lines, [] if grid.table.across else grid.table.columns
    newer = [index for index, column in enumerate(own) if column.replaces]
    older = [index for index in range(len(grid.headings)) if index not in newer]
    emptied = {f"{own[index].replaces} published" for index in newer}

    def values(indices: list[int]) -> list[_Column]:
        return [(grid.headings[i], [line.cells[i].value for line in lines]) for i in indices]

    def beside(indices: list[int], parts: tuple[str, ...]) -> list[_Column]:
        found: list[_Column] = []
        for index, part in product(indices, parts):
            name, cells = f"{grid.headings[index]} {part}", [line.cells[index] for line in lines]
            numbers = [getattr(cell, part) for cell in cells]
            if name in emptied or not all(map(math.isnan, numbers)):
                found.append((name, [p_cell(n) if part in _P_VALUES else n for n in numbers]))
        return found

    columns: list[_Column] = [
        (name, [line.labels[index] for line in lines]) for index, name in enumerate(grid.stub)
    ]
    columns += values(older) + beside(older, _BESIDE)
    columns += [(name, [text] * len(lines)) for name, text in origin.items()]
    columns += values(newer) + beside(newer, _BESIDE) + beside(older + newer, _P_VALUES)
    if any(line.mark for line in lines):
        columns.append(("above_chance", [_answer(line.mark) for line in lines]))
    for heading, mark in zip(grid.headings, grid.marks, strict=False):
        columns.append((f"{heading} above_chance", [_answer(mark)] * len(lines)))
    return columns


def _answer(mark: Mark | None) -> str:
    return yes_or_no(mark.test.passed if mark else None)
