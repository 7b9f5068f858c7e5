"""Print each paper's claims and tables from a finished run, as Markdown for the manual.

    python benchmarks/paper_tables.py WORKDIR PRESET

A cell is the score, half the width of its 95% interval, and in brackets its chance level.
"""

import math
import sys
from dataclasses import replace
from pathlib import Path

from talkmotion import load_results
from talkmotion.config import load_config
from talkmotion.experiments.loading import load_plan
from talkmotion.report.grid import fill, number
from talkmotion.report.results import Results

FOLDED_FROM_ROWS = 15
# These are in the units of each corpus's own appearance model.
UNLIKE_THE_PUBLISHED = {"rmse_shape", "rmse_texture", "rmse_appearance"}


def markdown(header, rows):
    lines = [f"| {' | '.join(row)} |".replace("  ", " ") for row in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def score(cell):
    reach = max(cell.ci_high - cell.value, cell.value - cell.ci_low)
    interval = f" ± {number(reach)}" if reach > 0 else ""
    chance = "" if math.isnan(cell.chance) or not interval else f" ({number(cell.chance)})"
    return number(cell.value) + interval + chance


def table_text(table, results):
    rows = [row for row in table.rows if row.labels != ["Still head"]]
    grid = fill(replace(table, rows=rows), results)
    header, rows = list(grid.stub), [list(line.labels) for line in grid.lines]
    for index, heading in enumerate(grid.headings):
        cells = [line.cells[index] for line in grid.lines]
        columns = {heading: [score(cell) for cell in cells]}
        if table.kind == "corpus" or table.columns[index].metric not in UNLIKE_THE_PUBLISHED:
            published = ["" if math.isnan(c.published) else f"{c.published:g}" for c in cells]
            columns |= {"Published": published} if any(published) else {}
        header += columns
        rows = [row + list(more) for row, *more in zip(rows, *columns.values(), strict=True)]
    text = markdown(header, rows)
    if len(rows) >= FOLDED_FROM_ROWS:
        return f"<details><summary><b>{table.title}</b></summary>\n\n{text}\n\n</details>"
    return f"**{table.title}**\n\n{text}"


def claim_row(claim):
    verdict = f"**{claim.verdict}**"
    if claim.verdict == "inconclusive":
        verdict = f"inconclusive: {claim.reason}"
    if claim.provisional:
        verdict += f" (provisional: {claim.provisional})"
    difference = "{} ({} to {})".format(
        *map(number, (claim.difference, claim.ci_low, claim.ci_high))
    )
    if not math.isnan(claim.same_as):
        verdict += "; another claim's comparison"
    return [claim.claim, verdict, f"`{claim.metric}`", difference, published_gain(claim)]


def published_gain(claim):
    if not claim.published_scale:
        return ""
    figures = claim.published_difference, claim.gap_difference, claim.gap_ci_low, claim.gap_ci_high
    spell = "{:+.1%}".format if claim.published_scale == "relative" else number
    answer = f": {claim.published_gap}" if claim.published_gap else ""
    return "{} against {} ({} to {})".format(*map(spell, figures)) + answer


def main():
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    stored, preset = load_results(Path(sys.argv[1])), sys.argv[2]
    if set(stored.claims.preset) != {preset}:
        sys.exit(f"{sys.argv[1]} holds the results of another preset than {preset}.")
    plan = load_plan(load_config(preset=preset))
    files = {run: stored.folder / "runs" / plan.home(run) / "scores.npz" for run in plan.mentioned}
    results = Results.load(stored.folder / "corpus/corpus.json", preset, files)
    for paper in plan.papers:
        claims = stored.claims[stored.claims.paper == paper.name]
        if len(claims):
            header = ["Claim", "Verdict", "Metric", "Difference", "Published gain against ours"]
            print(f"### {paper.title}{' (synthetic data)' * stored.synthetic}\n")
            print(markdown(header, [claim_row(claim) for claim in claims.itertuples()]), end="\n\n")
            for table in paper.tables:
                print(table_text(table, results), end="\n\n")


if __name__ == "__main__":
    main()
