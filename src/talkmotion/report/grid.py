"""An experiment's table with its numbers filled in, ready for any output format."""

import math
from dataclasses import dataclass, field, replace
from itertools import product

from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.verdicts import against_chance
from talkmotion.experiments.spec import Column, Row, Table
from talkmotion.report.results import Mark, Results
from talkmotion.source import SPLITS
from talkmotion.targets.head import TARGETS

_EVERYONE = "All"
_THESIS_FRAME_RATE_HZ = 20


@dataclass(frozen=True)
class Cell:
    """NaN stands for whatever does not apply."""

    value: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    chance: float = math.nan
    published: float = math.nan
    p_value: float = math.nan
    p_corrected: float = math.nan
    """Both are of the test against chance."""


@dataclass(frozen=True)
class Line:
    labels: list[str]
    cells: list[Cell]
    run: str = ""
    """The run whose verdict bears on this line."""
    mark: Mark | None = None


@dataclass(frozen=True)
class Grid:
    table: Table
    stub: list[str]
    headings: list[str]
    lines: list[Line]
    marks: list[Mark | None] = field(default_factory=list)
    """Those of the columns, in a table that is turned on its side."""

    def as_published(self) -> "Grid":
        """Turned on its side, if the paper sets it so."""
        if not self.table.across:
            return self
        lines = [
            Line([heading], [line.cells[index] for line in self.lines])
            for index, heading in enumerate(self.headings)
        ]
        headings = [" ".join(line.labels).strip() for line in self.lines]
        marks = [line.mark for line in self.lines]
        return Grid(self.table, [" ".join(self.stub)], headings, lines, marks)


def fill(table: Table, results: Results) -> Grid:
    if table.kind == "corpus":
        return _corpus_grid(table, results)
    speakers = results.protocol.speakers if table.by_speaker else []
    lines = []
    for row, speaker in product(table.rows, ["", *speakers]):
        if speaker:
            row = replace(row, published={}, tests=row.tests * len(speakers))
        cells = [_cell(table, row, column, results, speaker) for column in table.columns]
        if not all(math.isnan(cell.value) for cell in cells):
            labels = row.labels + [""] * (len(table.stub) - len(row.labels))
            labels += [speaker or _EVERYONE] if speakers else []
            mark = results.mark(row.run, table.target, row.tests, row.output, speaker)
            lines.append(Line(labels, cells, row.run if row.output == "prediction" else "", mark))
    if table.kind == "leaderboard":
        sign = METRICS[table.columns[0].metric].sign or 1
        lines.sort(key=lambda line: -sign * line.cells[0].value)
    stub = table.stub + ["Subject"] * bool(speakers)
    return Grid(table, stub, [column.label for column in table.columns], lines)


def number(value: float, places: int = 3) -> str:
    """`places` decimals for small values, fewer for large ones, and none for counts."""
    if math.isnan(value):
        return ""
    decimals = (
        0 if isinstance(value, int) or abs(value) >= 100 else 2 if abs(value) >= 10 else places
    )
    return f"{round(value, decimals) + 0:.{decimals}f}"


def p_text(p_value: float) -> str:
    """The text that follows the letter p: "= 0.012" or "< 0.001". Empty if there is none."""
    if math.isnan(p_value):
        return ""
    return "< 0.001" if p_value < 0.001 else f"= {p_value:.3f}"


def _cell(table: Table, row: Row, column: Column, results: Results, speaker: str) -> Cell:
    score = results.score(row.run, table.measure(row, column), speaker)
    if score is None:
        return Cell()
    chance = score.chance if METRICS[column.metric].paired else math.nan
    published, test = row.published.get(column.label, math.nan), against_chance(score, row.tests)
    return Cell(score.value, *score.interval, chance, published, test.p_value, test.p_corrected)


def _corpus_grid(table: Table, results: Results) -> Grid:
    """The table of the corpus, as the folds' mean.

    If the target needs head motion, only clips with it count.
    """
    published = {row.labels[0]: row.published for row in table.rows if row.labels}
    corpus, protocol = results.corpus, results.protocol
    served = {c.name: c for c in corpus.clips if table.target not in TARGETS or corpus.has_head(c)}
    lines = []
    for split in SPLITS:
        clips = [served[c] for fold in protocol.folds for c in getattr(fold, split) if c in served]
        seconds = sum(clip.duration_s for clip in clips) / protocol.count
        values = {
            "Clips": round(len(clips) / protocol.count),
            "Minutes": seconds / 60,
            "Frames": round(seconds * _THESIS_FRAME_RATE_HZ),
        }
        theirs = published.get(split, {})
        cells = [
            Cell(v, published=type(v)(theirs[k]) if k in theirs else math.nan)
            for k, v in values.items()
        ]
        lines.append(Line([split], cells))
    if protocol.count > 1:
        table = replace(table, note=f"The mean of {protocol.count} folds. {table.note}".strip())
    return Grid(table, table.stub[:1], list(values), lines)
