"""Read the experiment files into a plan, and refuse what could not run."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from talkmotion.config import apply_preset
from talkmotion.errors import TalkmotionError
from talkmotion.evaluation.metrics import METRICS
from talkmotion.experiments import pruning, spec
from talkmotion.experiments.additions import settings_schema, with_additions
from talkmotion.experiments.checks import (
    SHOWN,
    check_figure,
    check_gap,
    check_metrics,
    check_names,
    check_optimisers,
    check_table,
    check_targets,
    require,
)
from talkmotion.experiments.plan import Plan
from talkmotion.experiments.spec import REAL, Paper, Recipe, Row, Run, Table
from talkmotion.motion.conversions import can_convert
from talkmotion.plugins.additions import MODEL, Addition
from talkmotion.plugins.loading import load_plugins
from talkmotion.project import EXPERIMENTS
from talkmotion.schema import Schema, checked, load_schema, read_yaml
from talkmotion.speech.feature_sets import FEATURE_SETS
from talkmotion.targets.registry import NEEDS

BASELINES = "baselines"
OWN_EXPERIMENTS = Path("resources/experiments")

Config = Mapping[str, Any]
Families = Mapping[str, tuple[Config, Schema]]
"""The settings of each model family, and the rules that they follow."""


def load_plan(
    config: Config, own_folder: Path = OWN_EXPERIMENTS, served: Container[str] = NEEDS
) -> Plan:
    """The built-in experiments, and those in `own_folder`, which replace ones of the same name.

    `served` holds the targets that the corpus has.
    """
    paths = {
        path.stem: path
        for folder in (EXPERIMENTS, own_folder)
        for path in sorted(folder.glob("[!.]*"))
        if path.suffix.lower() in (".yaml", ".yml")
    }
    schema = load_schema("experiment")
    files = {name: checked(read_yaml(p), schema, p.name) for name, p in paths.items()}
    added = load_plugins(config.get("plugins", []))
    taken = {run for content in files.values() for run in content.get("runs", {})}
    if added:
        files[BASELINES] = with_additions(files[BASELINES], added, taken)
    families = _families(config, added)
    runs: dict[str, Run] = {}
    for name, content in files.items():
        for run_name, entry in content.get("runs", {}).items():
            run = _run(run_name, entry, runs, config, families, paths[name].name)
            # A plugin's run is an experiment by itself, so that it changes no other verdict.
            share = content.get("error_share", 1.0)
            own = (name, share) if run_name in taken else (f"plugin {run_name}", 1.0)
            runs[run_name] = replace(run, experiment=own[0], error_share=own[1])
    require("run", config["runs"], runs, "runs")
    curve, folds = config.get("learning_curve", {}), config["split"].get("folds", 1)
    require("run", curve.get("runs", []), runs, "learning_curve.runs")
    papers = [_paper(name, files[name], runs, paths[name].name) for name in _chosen(config, files)]
    check_names("table", [table.name for paper in papers for table in paper.tables])
    check_names("figure", [f.name for p in papers for f in p.figures if f.kind in spec.DRAWN])
    sized = [pruning.for_preset(paper, runs, config["preset"]) for paper in papers]
    possible = [pruning.for_corpus(paper, runs, served) for paper in sized]
    plan = Plan(
        [paper for paper, lack in possible if not (lack and lack.wholly)],
        runs,
        list(range(config["seed"], config["seed"] + folds * math.ceil(config["seeds"] / folds))),
        [lack for _, lack in possible if lack],
        config["tune_once"],
        folds,
        [name for name in curve.get("runs", []) if runs[name].recipe.target in served],
        sorted(set(curve.get("shares", []))),
    )
    if not plan.trained:
        needs = "; ".join(dict.fromkeys(need for lack in plan.unserved for need in lack.needs))
        raise TalkmotionError(
            f"None of the chosen papers can run on these sources; they need {needs}. Choose other "
            '"papers", or other sources.'
        )
    check_gap(plan, config["split"]["gap_s"])
    check_optimisers(plan)
    absent = _absent(files, [paper.name for paper in papers], sized, plan)
    return replace(plan, papers=[_completed(paper, plan) for paper in plan.papers], absent=absent)


def _absent(
    files: Mapping[str, Config], chosen: Sequence[str], sized: Sequence[Paper], plan: Plan
) -> dict[str, str]:
    def names(papers: Sequence[Paper]) -> set[str]:
        tables = {table.name for paper in papers for table in paper.tables}
        return tables | {figure.name for paper in papers for figure in paper.figures}

    reasons, in_preset, made = {}, names(sized), names(plan.papers)
    for file, content in files.items():
        for name in {*content.get("tables", {}), *content.get("figures", {})} - made:
            if file not in chosen:
                reasons[name] = f'"papers" leaves out its experiment. Add {file} to that list.'
            elif name not in in_preset:
                reasons[name] = "the preset makes none of its runs. Choose another preset."
            else:
                reasons[name] = "these sources lack its target. Choose other sources."
    return reasons


def _chosen(config: Config, files: Mapping[str, Config]) -> list[str]:
    papers = config["papers"]
    if papers == "all":
        papers = [name for name, content in files.items() if not content.get("optional")]
    elif isinstance(papers, str):
        papers = papers.replace(",", " ").split()
    require("paper", papers, files, "papers")
    return list(dict.fromkeys([BASELINES, *papers]))


def _families(config: Config, added: Sequence[Addition]) -> Families:
    rules = load_schema("config")["properties"]["models"]["properties"]
    families = {name: (config["models"][name], rules[name]) for name in rules}
    for own in added:
        if own.kind == MODEL:
            rule, changes = settings_schema(own.defaults), config["models"].get(own.name, {})
            changes = checked(changes, rule, "config", f"models.{own.name}")
            families[own.name] = {**own.defaults, **changes}, rule
    require("model", config["models"], families, "models")
    return families


def _run(
    name: str,
    entry: Config,
    earlier: Mapping[str, Run],
    config: Config,
    families: Families,
    file: str,
) -> Run:
    origin, fields = f"{file}, run {name}", dict(entry)
    if name in earlier or name == REAL:
        raise TalkmotionError(f"{origin}: the name is taken. Choose another.")
    label, role, family = fields.pop("label", name), fields.pop("role", "model"), entry["model"]
    only = fields.pop("only", "")
    require("model", [family], families, origin)
    require("feature set", [entry["features"]], FEATURE_SETS, origin)
    require("target", [entry["target"]], NEEDS, origin)
    settings, rules = families[family]
    own = apply_preset(entry.get("settings", {}), config["preset"])
    fields["settings"] = {
        **settings,
        **checked(own, rules, origin, "settings"),
        **checked(config["runs"].get(name, {}), rules, "config", f"runs.{name}"),
    }
    if encoder := entry.get("encoder"):
        require("encoder", [encoder], earlier, origin)
        if earlier[encoder].recipe.features != entry["features"]:
            raise TalkmotionError(
                f'{origin}: its encoder reads "{earlier[encoder].recipe.features}". '
                'Give the same "features".'
            )
        fields["encoder"] = earlier[encoder].home
    if "start" in entry and (family not in ("modern", "general") or entry["features"] != "mel"):
        raise TalkmotionError(
            f'{origin}: only the families "modern" and "general" can have a "start", and only on '
            'the features "mel". Change those, or leave it out.'
        )
    if fields.pop("withhold_for_speech", False) and config["extra_audio"]:
        fields.pop("withhold", None)
    recipe = Recipe(**fields)
    home = next((run.home for run in earlier.values() if run.recipe == recipe), name)
    return Run(name, label, role, recipe, home, only)


def _paper(name: str, content: Config, runs: Mapping[str, Run], origin: str) -> Paper:
    paper = Paper(
        name,
        content["title"],
        content.get("citation", ""),
        content.get("choices", []),
        list(content.get("runs", {})),
        [_table(key, entry) for key, entry in content.get("tables", {}).items()],
        [_figure(key, entry, runs) for key, entry in content.get("figures", {}).items()],
        [spec.Claim(**entry) for entry in content.get("claims", [])],
    )
    require("run", paper.mentioned_runs(), [*runs, REAL], origin)
    comparable = METRICS.keys() - {"pattern_accuracy"}
    judged = [m.metric for claim in paper.claims for m in (claim.measure, claim.published_measure)]
    require("metric for a claim", judged, comparable, origin)
    for table in paper.tables:
        check_table(table, runs, f"{origin}, table {table.name}")
    for figure in paper.figures:
        check_figure(figure, runs, f"{origin}, figure {figure.name}")
    for claim in paper.claims:
        metrics = [claim.metric, claim.published_measure.metric]
        check_metrics(metrics, claim.target, f"{origin}, claims")
        require("run", claim.published, claim.better + claim.worse, f"{origin}, claims")
        check_targets(claim.better + claim.worse, claim.target, runs, f"{origin}, claims")
    return paper


def _figure(name: str, entry: Config, runs: Mapping[str, Run]) -> spec.Figure:
    if entry["kind"] == "losses" and entry["runs"][0] in runs:
        target = runs[entry["runs"][0]].recipe.target
    else:
        target = SHOWN.get(entry["kind"], spec.HEAD)
    return spec.Figure(name, **{"target": target, **entry})


def _table(name: str, entry: Config) -> Table:
    columns = [spec.Column(**column) for column in entry.get("columns", [])]
    rows = [Row(**row) for row in entry.get("rows", [])]
    return Table(name, **{**entry, "columns": columns, "rows": rows})


def _completed(paper: Paper, plan: Plan) -> Paper:
    """Fill the leaderboard, and put the baselines under every table of scores."""
    used = [plan.runs[name] for name in plan.trained]
    tables = []
    for table in paper.tables:
        listed = plan.homes(row.run for row in table.rows)
        roles = {"leaderboard": ("model", "baseline", "control"), "scores": ("baseline",)}
        added = [
            Row([run.label], run.name)
            for run in used
            if run.role in roles.get(table.kind, ())
            and can_convert(run.recipe.target, table.target)
            and run.name not in listed
        ]
        if table.kind == "leaderboard":
            added.append(Row(["Real motion"], REAL))
        rows = [
            replace(row, tests=plan.chance_tests(row.run, table.target)) if row.run else row
            for row in table.rows + added
        ]
        tables.append(replace(table, rows=rows))
    return replace(paper, tables=tables)
