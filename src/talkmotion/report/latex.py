"""A table as LaTeX that compiles by itself and can also be \\input, with no packages."""

import math
import unicodedata
from collections.abc import Sequence

from talkmotion.report.grid import Cell, Grid, number, p_text
from talkmotion.report.results import Mark

_MARKS = "Above chance"
_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def to_latex(grid: Grid, remark: str) -> str:
    rows = [[escape(text) for text in grid.stub + grid.headings]]
    rows += [[*map(escape, line.labels), *map(_cell, line.cells)] for line in grid.lines]
    if marked := any(line.mark for line in grid.lines):
        for row, cell in zip(rows, [_MARKS, *(_mark(own.mark) for own in grid.lines)], strict=True):
            row.append(cell)
    if any(grid.marks):
        rows.append([_MARKS, *map(_mark, grid.marks)])
    caption = " ".join(part for part in (f"{grid.table.title}.", grid.table.note, remark) if part)
    columns = "l" * len(grid.stub) + "r" * (len(grid.headings) + marked)
    return table_document(grid.table.name, caption, columns, rows)


def table_document(
    name: str, caption: str, columns: Sequence[str], rows: Sequence[Sequence[str]]
) -> str:
    """A LaTeX table. `columns` are tabular's, and `rows`, the head first, are LaTeX already."""
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    page = f"paperwidth={15 + 3 * len(columns)}cm,paperheight={10 + 2 * len(body)}cm"
    lines = [
        r"% Compile this file by itself, or \input it.",
        r"\ifdefined\section\else",
        rf"\documentclass{{article}}\usepackage[{page},margin=1cm]{{geometry}}\pagestyle{{empty}}",
        r"\def\caption#1{#1\par}\def\talkmotionend{\end{document}}\begin{document}",
        r"\fi",
        r"\begin{table}[ht]",
        r"\centering",
        rf"\caption{{{escape(caption)}}}",
        rf"\label{{tab:{name}}}\medskip",
        rf"\begin{{tabular}}{{{''.join(columns)}}}",
        *[r"\hline", head, r"\hline", *body, r"\hline"],
        r"\end{tabular}",
        r"\end{table}",
        r"\csname talkmotionend\endcsname",
    ]
    return "\n".join(lines) + "\n"


def escape(text: str) -> str:
    """Text stays text. A character that plain pdfLaTeX cannot set becomes a question mark."""
    return "".join(_ESCAPES.get(c) or _settable(c) for c in " ".join(text.split()))


def _settable(character: str) -> str:
    base = unicodedata.normalize("NFD", character)[0]
    if base.isascii() and base.isprintable():
        return character if ord(character) < 0x100 else base
    return character if character in "°±×ßæøÆØ–—‘’“”" else "?"


def _cell(cell: Cell) -> str:
    if math.isnan(cell.value):
        return "--"
    notes = (
        [] if math.isnan(cell.ci_low) else [f"$[{number(cell.ci_low)}, {number(cell.ci_high)}]$"]
    )
    for name in ("chance", "published"):
        if text := number(getattr(cell, name)):
            notes.append(f"{name} ${text}$")
    return _stack(f"${number(cell.value)}$", notes)


def _mark(mark: Mark | None) -> str:
    if mark is None:
        return "--"
    answer = ", ".join(mark.axes) or ("yes" if mark.test.passed else "no")
    p_values = {"": p_text(mark.test.p_value), "corrected ": p_text(mark.test.p_corrected)}
    return _stack(answer, [f"{kind}$p {text}$" for kind, text in p_values.items() if text])


def _stack(first: str, notes: list[str]) -> str:
    stack = r"\\[-3pt]".join([first, *(rf"\scriptsize {note}" for note in notes)])
    return rf"\begin{{tabular}}[t]{{@{{}}r@{{}}}}{stack}\end{{tabular}}"
