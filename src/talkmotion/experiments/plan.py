"""Which runs to train and what to measure on each."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from talkmotion.evaluation.metrics import AXES, UTTERANCE_METRICS
from talkmotion.experiments.curves import lessened, lessened_runs
from talkmotion.experiments.spec import (
    DRAWN,
    HEAD,
    REAL,
    Figure,
    Measure,
    Paper,
    Run,
    Table,
    Unserved,
)
from talkmotion.motion.conversions import can_convert
from talkmotion.targets.registry import REGISTRY

HEADLINES = {
    name: Measure(target.headline.metric, name)
    for name, target in REGISTRY.items()
    if target.headline
}
"""For each kind of motion, the measure by which a model is said to beat chance or not."""
HEADLINE = HEADLINES[HEAD]

_UNSEEDED = ("still", "linear")


def deciding_measures(target: str, output: str = "prediction") -> list[Measure]:
    """Those on any of which a run may beat chance. People nod with their speech and turn as they
    please, so the head has one for each axis."""
    if target == HEAD:
        return [Measure(f"r_{axis}", output=output) for axis in AXES]
    return [replace(HEADLINES.get(target, Measure("r", target)), output=output)]


@dataclass(frozen=True)
class Plan:
    papers: list[Paper]
    """The chosen ones, after the baselines."""
    runs: dict[str, Run]
    """Those of every experiment file, chosen or not."""
    all_seeds: list[int]
    unserved: list[Unserved] = field(default_factory=list)
    tune_once: bool = False
    """Only the first seed tries each value of a setting that is a list."""
    folds: int = 1
    """The seeds go to the folds in turn."""
    curves: list[str] = field(default_factory=list)
    """The runs whose learning curves the report shows."""
    curve_shares: list[float] = field(default_factory=list)
    """Of the training footage, rising, and without the whole."""
    absent: dict[str, str] = field(default_factory=dict)
    """Why each table or figure of an experiment file is not made, if it is not."""

    @cached_property
    def possible(self) -> dict[str, Run]:
        """The `runs`, and each of them on every share of its learning curve."""
        return self.runs | lessened_runs(self.runs, self.curve_shares)

    def curve(self, name: str) -> dict[float, str]:
        """The runs that make up a run's learning curve, by their share of the footage."""
        return {share: lessened(self.home(name), share) for share in (*self.curve_shares, 1)}

    @cached_property
    def tables(self) -> dict[str, Table]:
        return {table.name: table for paper in self.papers for table in paper.tables}

    @cached_property
    def drawn(self) -> dict[str, Figure]:
        return {f.name: f for paper in self.papers for f in paper.figures if f.kind in DRAWN}

    @cached_property
    def used(self) -> list[str]:
        """The runs that are scored, one name for each recipe, with encoders before their users."""
        homes = self.homes(name for paper in self.papers for name in paper.mentioned_runs())
        return [name for name in (*self.runs, REAL) if name in homes]

    @cached_property
    def trained(self) -> list[str]:
        return [name for name in self.used if name != REAL]

    @cached_property
    def mentioned(self) -> list[str]:
        """The runs that are scored, under every name that they go by."""
        names = [name for paper in self.papers for name in paper.mentioned_runs()]
        return list(dict.fromkeys(self.used + names))

    def home(self, name: str) -> str:
        return REAL if name == REAL else self.possible[name].home

    def homes(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(self.home(name) for name in names if name))

    def is_seeded(self, name: str) -> bool:
        """Whether another seed gives another model."""
        if name == REAL:
            return False
        recipe = self.possible[name].recipe
        return recipe.model not in _UNSEEDED or bool(recipe.encoder or recipe.withhold)

    def seeds(self, name: str, fold: int = 0) -> list[int]:
        """Those of all folds, or of the one with that number, from 1."""
        if name == REAL:
            return []
        seeds = self.all_seeds if self.is_seeded(name) else list(range(self.folds))
        return seeds[fold - 1 :: self.folds] if fold else seeds

    def fold_of(self, name: str, seed: int) -> int:
        """The number of the fold that a seed trains, from 1; or 0 where there is only one."""
        return (seed - self.seeds(name)[0]) % self.folds + 1 if self.folds > 1 else 0

    def tuning_seed(self, name: str, seed: int) -> int:
        """The seed whose validation error settles this one's settings.

        It is of the same fold, since every other fold has learnt from this one's test clips.
        """
        settings = self.possible[name].recipe.settings
        if self.tune_once and any(isinstance(value, list) for value in settings.values()):
            return self.seeds(name, self.fold_of(name, seed))[0]
        return seed

    def chance_tests(self, name: str, target: str) -> float:
        """The factor of Bonferroni's correction for a run's scores on a target.

        It follows from the experiment files that have the run: from how many recipes of the
        target they list, whether or not those are made, and for the head from their `error_share`.
        """
        home, factors = self.home(name), [1.0]
        for own in (run for run in self.runs.values() if run.home == home):
            family = {
                run.home
                for run in self.runs.values()
                if run.experiment == own.experiment and can_convert(run.recipe.target, target)
            }
            factors.append(len(family) / (own.error_share if target == HEAD else 1))
        return max(factors) * len(deciding_measures(target))

    def measures(self, home: str) -> list[Measure]:
        wanted: set[Measure] = set()
        for table in self.tables.values():
            for row in (row for row in table.rows if row.run and self.home(row.run) == home):
                wanted |= {table.measure(row, column) for column in table.columns}
                wanted |= set(deciding_measures(table.target, row.output))
        for paper in self.papers:
            for claim in (c for c in paper.claims if home in self.homes(c.better + c.worse)):
                wanted |= {claim.measure, claim.published_measure}
        if home in self.figure_runs("utterances"):
            wanted |= set(map(Measure, UTTERANCE_METRICS.values()))
        if home != REAL:
            own = self.possible[home].recipe.target
            judged = [target for target in self.judged_targets if can_convert(own, target)]
            wanted |= {HEADLINES[target] for target in judged}
            deciding = [measure for target in judged for measure in deciding_measures(target)]
            wanted |= {replace(measure, split="validation") for measure in deciding}
            wanted |= set(self.curve_measures(home))
        return sorted(wanted)

    def curve_measures(self, name: str) -> list[Measure]:
        """What a run's learning curve shows."""
        own = self.possible[name].recipe.target
        targets = [target for target in self.judged_targets if can_convert(own, target)] or [own]
        return [measure for target in targets for measure in deciding_measures(target)]

    @cached_property
    def judged_targets(self) -> list[str]:
        """The head, and each other kind of motion that a table scores."""
        scored = {table.target for table in self.tables.values()} | {HEADLINE.target}
        return [target for target in HEADLINES if target in scored]

    def figure_runs(self, *kinds: str) -> list[str]:
        figures = [f for paper in self.papers for f in paper.figures if f.kind in kinds]
        return self.homes(name for figure in figures for name in figure.runs)
