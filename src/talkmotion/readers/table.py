"""Numbers from motion files, which are read line by line because they can be very large."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.text import encoding_of

Lines = Iterator[tuple[int, str]]
"""Lines that are not blank, each with its number."""

CURE = "Export the motion again"
DAMAGED = "Copy or export it again"
_DECIMAL_COMMAS = (
    "Its decimal commas cannot be told from those between columns: export it with decimal points, "
    "or with semicolons between columns"
)
_HEADER_SEARCH_LINES = 30
_MISSING = frozenset({"", "na", "n/a", "#n/a", "null", "-nan(ind)", "-1.#ind", "1.#qnan"})
# Nothing in a motion file is near this, and sums of smaller values cannot overflow.
_LARGEST = 1e12


def read_lines(path: Path) -> Lines:
    with path.open("rb") as file:
        encoding = encoding_of(file.read(4096))
    # Only numbers and ASCII headings are used, so the code page of other text does not matter.
    with path.open(encoding=encoding, errors="replace") as file:
        for index, line in enumerate(file, 1):
            plain = line.lstrip("\ufeff").rstrip("\n\x1a\0")
            if plain.strip(' \t\xa0,;"') and not plain.startswith("#"):
                yield index, plain


def read_columns(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), short_rows: bool = False
) -> tuple[list[int], dict[str, list[str]]]:
    """The line numbers and the named columns of a CSV file, whatever its delimiter.

    With `short_rows`, cells missing from the end of a row are empty; else they are an error.
    """
    names, rows = read_rows(path, required, optional, short_rows)
    numbers: list[int] = []
    columns: dict[str, list[str]] = {name: [] for name in names}
    for index, cells in rows:
        numbers.append(index)
        for name, cell in zip(names, cells, strict=True):
            columns[name].append(cell)
    return numbers, columns


def read_rows(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), short_rows: bool = False
) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """Like `read_columns`, a row at a time: the names that were found, and each line's cells."""
    lines = read_lines(path)
    for _, header in islice(lines, _HEADER_SEARCH_LINES):
        delimiter = max(",;\t|", key=header.count)
        headings = [_spelled(cell) for cell in header.split(delimiter)]
        if _spelled(required[0]) in headings and len(headings) > 2:
            break
    else:
        raise TalkmotionError(f'it has no header with the column "{required[0]}". {CURE}')
    if missing := [name for name in required if _spelled(name) not in headings]:
        raise TalkmotionError(f'it has no column "{missing[0]}". Export it with the head pose')
    places = {
        name: headings.index(_spelled(name))
        for name in (*required, *optional)
        if _spelled(name) in headings
    }
    width = max(index for index, heading in enumerate(headings) if heading) + 1

    def rows() -> Iterator[tuple[int, list[str]]]:
        for index, line in lines:
            cells = _cells(line, delimiter, index)
            # Where a space follows the commas between columns, decimal commas can be told apart.
            if delimiter == "," and len(cells) > width and ", " in header:
                cells = spaced if len(spaced := line.split(", ")) == width else cells
            if len(cells) < width and not short_rows and next(lines, None) is None:
                break  # The writer was stopped in the middle of its last row.
            if (len(cells) < width and not short_rows) or "".join(cells[width:]).strip():
                commas = (
                    delimiter == "," and len(cells) > width and not re.search(r",\s*-?\d+\.", line)
                )
                raise TalkmotionError(
                    f"line {index} has {len(cells)} values, but the header has {width}. "
                    + (_DECIMAL_COMMAS if commas else CURE)
                )
            if line != header:
                cells += [""] * (width - len(cells))
                yield index, [cells[place].strip() for place in places.values()]

    return list(places), rows()


def to_numbers(line_numbers: list[int], *columns: list[str]) -> Array:
    """(rows, columns) floats, with NaN for a missing value."""
    values = [list(map(number, column, line_numbers)) for column in columns]
    return np.array(values, dtype=float).T


def read_spaced(lines: Lines, count: int) -> Array:
    """(rows, count) from the first `count` numbers of lines that are parted by white space."""
    rows = []
    for index, line in lines:
        cells = line.split()
        if len(cells) < count:
            if next(lines, None) is None:
                break  # The writer was stopped in the middle of its last row.
            raise TalkmotionError(f"line {index} has {len(cells)} values, not {count}. {CURE}")
        rows.append([number(cell, index) for cell in cells[:count]])
    return np.array(rows, dtype=float).reshape(-1, count)


def number(text: str, line: int) -> float:
    try:
        plain = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
        value = float(plain.replace(",", "."))
    except ValueError:
        if text.lower() in _MISSING:
            return math.nan
        raise TalkmotionError(
            f"line {line} has {text[:30]!r} in place of a number. {CURE}"
        ) from None
    return value if abs(value) < _LARGEST else math.nan


def whole(header: Mapping[str, str], key: str) -> int:
    """The count that a header gives under `key`."""
    if not re.fullmatch(r"0{0,9}[1-9][0-9]{0,9}", header.get(key, "")):
        raise TalkmotionError(f"its header gives no {key} above zero. {DAMAGED}")
    return int(header[key])


def _cells(line: str, delimiter: str, index: int) -> list[str]:
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise TalkmotionError(f"line {index} cannot be read ({error}). {CURE}") from None


def _spelled(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())
