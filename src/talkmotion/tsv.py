"""Tab-separated tables in which users' text stays text, even in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from talkmotion.storage import write_text

Cell = str | int | float | None

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_tsv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    write_text(path, tsv_text(header, rows))


def tsv_text(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([_cell(value) for value in row] for row in (header, *rows))
    return text.getvalue()


def source_cell(name: str) -> str:
    """A file name that looks like a formula gets "./", which leaves it the same path."""
    return f"./{name}" if _is_formula(name) else name


def text_cell(text: str) -> str:
    """Other text that looks like a formula gets an apostrophe."""
    return f"'{text}" if _is_formula(text) else text


def p_cell(p_value: float) -> str:
    """A p-value as text with four significant digits, where other numbers have four decimals."""
    return "" if math.isnan(p_value) else f"{p_value:.4g}"


def yes_or_no(answer: bool | None) -> str:
    return {True: "yes", False: "no", None: ""}[answer]


def _is_formula(text: str) -> bool:
    return text.lstrip().startswith(_FORMULA_STARTS)


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return text_cell(value.replace("\t", "\\t").replace("\n", "\\n").replace("\r", "\\r"))
    if value is None or math.isnan(value):
        return ""
    return f"{round(value, 4) + 0:.12g}"
