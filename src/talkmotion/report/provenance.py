"""What produced a report: versions, and how the runs depart from the published settings."""

import json
import platform
from collections import defaultdict
from importlib.metadata import version
from typing import Any

from talkmotion import __version__
from talkmotion.experiments.plan import Plan

_LIBRARIES = (
    *("snakemake", "torch", "onnxruntime", "av", "numpy", "scipy"),
    *("scikit-learn", "hmmlearn", "pocketsphinx", "pyworld-prebuilt", "matplotlib"),
)


def versions() -> dict[str, str]:
    own = {"talkmotion": __version__, "Python": platform.python_version()}
    system = {"System": f"{platform.system()} {platform.machine()}"}
    return own | {name: version(name) for name in _LIBRARIES} | system


def departures(plan: Plan, published: Plan) -> list[tuple[str, str, str, str]]:
    """The family or runs, the setting, its value here, and its value under the preset `paper`.

    What `published` lacks, such as a plugin's run, has no published settings to depart from.
    """
    runs = [plan.runs[name] for name in plan.trained]
    changed = defaultdict(list)
    for run in runs:
        theirs = published.runs.get(run.name, run).recipe.settings
        for setting, value in run.recipe.settings.items():
            if value != theirs.get(setting, value):
                key = run.recipe.model, setting, describe(value), describe(theirs[setting])
                changed[key].append(run.name)
    rows = []
    if plan.folds == 1 and len(plan.all_seeds) != len(published.all_seeds):
        rows.append(("all", "seeds", str(len(plan.all_seeds)), str(len(published.all_seeds))))
    if plan.tune_once and len(plan.all_seeds) > plan.folds:
        rows.append(("all", "tune_once", describe(True), describe(published.tune_once)))
    listed = {paper.name: paper.runs for paper in published.papers}
    for paper in plan.papers:
        cells = [name for name in listed.get(paper.name, []) if plan.runs[name].only == "paper"]
        if left_out := [name for name in cells if name not in paper.runs]:
            count = len(paper.runs)
            rows.append((paper.name, "runs", str(count), str(count + len(left_out))))
    for (family, setting, here, there), names in changed.items():
        whole_family = len(names) == sum(run.recipe.model == family for run in runs)
        rows.append((family if whole_family else ", ".join(names), setting, here, there))
    return rows


def describe(value: Any) -> str:
    if isinstance(value, list):
        return "best of " + ", ".join(map(describe, value))
    return "no limit" if value is None else json.dumps(value)
