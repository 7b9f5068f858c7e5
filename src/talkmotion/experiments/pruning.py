"""Take out of a paper what the preset leaves out, and what the corpus cannot serve."""

from collections.abc import Collection, Container, Iterable, Mapping
from dataclasses import replace

from talkmotion.config import preset_sides
from talkmotion.experiments.plan import Plan
from talkmotion.experiments.spec import HEAD, REAL, Claim, Paper, Run, Unserved
from talkmotion.targets.head import TARGETS as HEAD_TARGETS
from talkmotion.targets.registry import NEEDS

_STEADY = "more head motion: video from a steady camera, or takes with head rotation on"
_FRONTAL = "more footage in which the face is turned towards the camera"
_HEAD_NEED = NEEDS[HEAD].words


def for_preset(paper: Paper, runs: Mapping[str, Run], preset: str) -> Paper:
    wanted = ("", *preset_sides(preset))
    return _with_runs(paper, {name for name, run in runs.items() if run.only in wanted})


def for_corpus(
    paper: Paper, runs: Mapping[str, Run], served: Container[str]
) -> tuple[Paper, Unserved | None]:
    targets = [runs[name].recipe.target for name in paper.mentioned_runs() if name != REAL]
    targets += [table.target for table in paper.tables] + [f.target for f in paper.figures]
    kept = replace(
        paper,
        tables=[table for table in paper.tables if table.target in served],
        figures=[figure for figure in paper.figures if figure.target in served],
        claims=[claim for claim in paper.claims if claim.target in served],
    )
    kept = _with_runs(kept, {name for name, run in runs.items() if run.recipe.target in served})
    needs = list(dict.fromkeys(NEEDS[target].words for target in targets if target not in served))
    return kept, Unserved(paper.title, needs, is_empty(kept)) if needs else None


def without_head(plan: Plan) -> Plan:
    """What is left of a plan once its footage has turned out to serve the face only."""
    return without(plan, HEAD_TARGETS.keys())


def without(plan: Plan, targets: Collection[str]) -> Plan:
    """What is left of a plan once its footage has turned out not to serve these targets."""
    possible = [for_corpus(paper, plan.runs, NEEDS.keys() - targets) for paper in plan.papers]
    lacks = [
        replace(lack, needs=[_STEADY if _HEAD_NEED in lack.needs else _FRONTAL])
        for _, lack in possible
        if lack
    ]
    papers = [paper for paper, lack in possible if not (lack and lack.wholly)]
    return replace(plan, papers=papers, unserved=plan.unserved + lacks)


def is_empty(paper: Paper) -> bool:
    return not (paper.tables or paper.mentioned_runs())


def _with_runs(paper: Paper, wanted: Container[str]) -> Paper:
    def among(names: Iterable[str]) -> list[str]:
        return [name for name in names if name in wanted or name in ("", REAL)]

    tables = [
        replace(table, rows=rows)
        for table in paper.tables
        if (rows := [row for row in table.rows if among([row.run])]) or not table.rows
    ]
    figures = [replace(figure, runs=among(figure.runs)) for figure in paper.figures]
    claims = [_narrowed(c, among(c.better), among(c.worse)) for c in paper.claims]
    return replace(
        paper,
        runs=among(paper.runs),
        tables=tables,
        figures=[figure for figure in figures if figure.runs],
        claims=[claim for claim in claims if claim.better and claim.worse],
    )


def _narrowed(claim: Claim, better: list[str], worse: list[str]) -> Claim:
    made, named = len(better + worse), len(claim.better + claim.worse)
    text = claim.text if made == named else f"{claim.text} (judged on {made} of its {named} runs)"
    return replace(claim, text=text, better=better, worse=worse)
