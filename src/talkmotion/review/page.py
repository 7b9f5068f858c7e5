"""The review page. All that users wrote reaches it as JSON, which its script sets as text."""

import base64
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from talkmotion.corpus.losses import losses
from talkmotion.corpus.manifest import Corpus, Recording
from talkmotion.corpus.rules import DROPPED
from talkmotion.ingest.sheet_layout import COLUMNS as SHEET_COLUMNS
from talkmotion.review import mosaic
from talkmotion.review.sheet_rows import path_cell
from talkmotion.review.spans import ShownSpan
from talkmotion.source import Source, Span

SAVED_NAME = "reviewed-sources.csv"
# More would make the page slow to open. It then loads its pictures from the folder beside it.
_MOST_EMBEDDED_BYTES = 12_000_000


def render(
    corpus: Corpus,
    sources: Sequence[Source],
    spans: Mapping[str, Sequence[ShownSpan]],
    mosaics: Mapping[str, Sequence[Path]],
    rows: Sequence[Mapping[str, Any]],
    sheet: Path | None,
    omitted: bool = False,
    traces: Mapping[str, Sequence[tuple[int, str] | None]] | None = None,
) -> str:
    """The page's HTML. `spans`, `mosaics` and `traces` are by source, and `rows` from `sheet_rows`.

    `omitted` says that the sheet has further rows.
    """
    size_bytes = sum(path.stat().st_size for paths in mosaics.values() for path in paths)
    address = _embedded if size_bytes <= _MOST_EMBEDDED_BYTES else _beside
    skipped = {lost.source: lost.reason for lost in corpus.rejected if not spans[lost.source]}
    wishes = {source.name: source for source in sources}
    shown = [
        {
            "name": name,
            "cell": path_cell(name),
            "about": _about(recording),
            "hasHead": recording.has_head,
            "skipped": skipped.get(name, ""),
            "spans": [list(vars(span).values()) for span in spans[name]],
            "mosaics": [address(path) for path in mosaics.get(name, ())],
            "traces": (traces or {}).get(name, ()),
            "keep": _finite(wishes[name].keep if name in wishes else ()),
            "drop": _finite(wishes[name].drop if name in wishes else ()),
        }
        for name, recording in corpus.recordings.items()
    ]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("talkmotion.review"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    layout = {"cell": mosaic.CELL_PX, "columns": mosaic.COLUMNS, "cells": mosaic.CELLS}
    layout["moments"] = len(mosaic.MOMENTS)
    return environment.get_template("review.html").render(
        corpus=corpus,
        sheet=sheet,
        omitted=omitted,
        losses=losses(corpus),
        saved=sheet.with_name(SAVED_NAME) if sheet else Path(SAVED_NAME),
        data={
            "sources": shown,
            "rows": rows,
            "columns": SHEET_COLUMNS,
            "mosaic": layout,
            "editable": not corpus.synthetic,
            "droppedInSheet": DROPPED,
            "savedName": SAVED_NAME,
        },
    )


def _about(recording: Recording) -> str:
    parts = [recording.title, recording.speaker, recording.notes]
    if offset_ms := round(1000 * recording.offset_s):
        late = "late" if offset_ms > 0 else "early"
        parts.append(f"The picture is {abs(offset_ms)} ms {late}, which is corrected.")
    return " · ".join(filter(None, parts))


def _finite(spans: Sequence[Span]) -> list[list[float | None]]:
    return [[start, None if end == math.inf else end] for start, end in spans]


def _embedded(path: Path) -> str:
    return f"data:image/jpeg;base64,{base64.b64encode(path.read_bytes()).decode()}"


def _beside(path: Path) -> str:
    return f"{path.parent.name}/{path.name}"
