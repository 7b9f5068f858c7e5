"""The scores of a plan, with the verdicts that follow from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from talkmotion.corpus.manifest import Corpus
from talkmotion.evaluation.published import Gap, published_gap
from talkmotion.evaluation.scores import Score, load_scores
from talkmotion.evaluation.verdicts import ChanceTest, Comparison, against_chance, compare
from talkmotion.experiments.head_measures import BY_AXIS
from talkmotion.experiments.plan import HEADLINES, Plan, deciding_measures
from talkmotion.experiments.pruning import without
from talkmotion.experiments.spec import HEAD, Claim, Measure, Paper
from talkmotion.protocols.folds import Fold, Place, Protocol
from talkmotion.targets.head import TARGETS as HEAD_TARGETS


@dataclass(frozen=True)
class Mark:
    """Whether a run beats chance, with the p-values of the measure that speaks most for that."""

    test: ChanceTest
    axes: list[str]
    """For the head, those on which it does."""

    @property
    def words(self) -> str:
        where = f" in {', '.join(self.axes)}" if self.axes else ""
        return f"above chance{where}" if self.test.passed else "not above chance"


@dataclass(frozen=True)
class Results:
    corpus: Corpus
    preset: str
    scores: dict[str, dict[str, Score]]
    """By the run's name, then by the measure's key."""
    phones_s: dict[str, float] = field(default_factory=dict)
    """Seconds of speech by where their phones came from. Empty if no run takes phones."""
    folds: Protocol | None = None
    """Read it through `protocol`."""

    @classmethod
    def load(cls, manifest: Path, preset: str, files: Mapping[str, Path]) -> "Results":
        scores = {run: load_scores(path) for run, path in files.items()}
        return cls(Corpus.load(manifest), preset, scores, folds=Protocol.load(manifest))

    @cached_property
    def protocol(self) -> Protocol:
        return self.folds or Protocol([Fold.of(self.corpus, Place())], self.corpus.split_by)

    @property
    def corpus_kind(self) -> str:
        return "synthetic" if self.corpus.synthetic else "recorded"

    def served(self, plan: Plan) -> Plan:
        """The part of the plan that has results."""
        scored = {key.partition("/")[0] for own in self.scores.values() for key in own}
        lacking = {table.target for table in plan.tables.values()} - scored
        lacking |= HEAD_TARGETS.keys() if self.corpus.lacks_head else set()
        return without(plan, lacking) if lacking else plan

    def score(self, run: str, measure: Measure, speaker: str = "") -> Score | None:
        """A run's score; None where the measure does not apply to it.

        A `speaker` has scores only with models of their own.
        """
        return self.scores[run].get(measure.key + Place(speaker=speaker).score_suffix)

    def mark(
        self, run: str, target: str, tests: float, output: str = "prediction", speaker: str = ""
    ) -> Mark | None:
        """How a run compares with chance, corrected for so many `tests`.

        None if it has no such motion.
        """
        scores = [self.score(run, m, speaker) for m in deciding_measures(target, output)]
        if not (found := [against_chance(score, tests) for score in scores if score]):
            return None
        axes = [axis for axis, test in zip(BY_AXIS, found, strict=False) if test.passed]
        best = min(found, key=lambda test: (not test.passed, test.p_value))
        return Mark(best, axes if target == HEAD else [])


@dataclass(frozen=True)
class Verdicts:
    plan: Plan
    results: Results

    @cached_property
    def headline(self) -> dict[str, Score]:
        return self.headlines(HEAD)

    def headlines(self, target: str) -> dict[str, Score]:
        found = {name: self.results.score(name, HEADLINES[target]) for name in self.plan.trained}
        return {name: score for name, score in found.items() if score}

    @cached_property
    def axes(self) -> dict[tuple[str, str], Score]:
        """The correlation of each head run on each axis."""
        cells = [(name, axis) for name in self.headline for axis in BY_AXIS]
        found = {(name, axis): self.results.score(name, BY_AXIS[axis]) for name, axis in cells}
        return {cell: score for cell, score in found.items() if score}

    def mark(self, run: str, target: str = HEAD, output: str = "prediction") -> Mark | None:
        tests = self.plan.chance_tests(run, target)
        return self.results.mark(self.plan.home(run), target, tests, output)

    def axes_above_chance(self, run: str) -> list[str]:
        return mark.axes if (mark := self.mark(run)) else []

    def beats_chance(self, run: str, target: str = HEAD) -> bool | None:
        """Whether a run beats chance; None if it has no such motion."""
        return mark.test.passed if (mark := self.mark(run, target)) else None

    @cached_property
    def claims(self) -> list[tuple[Paper, Claim, Comparison]]:
        """Each claim with its comparison, unless its measure cannot be taken on this corpus.

        Each experiment's are judged by themselves, so that another experiment changes none.
        """
        found = []
        for paper in self.plan.papers:
            own = [c for c in paper.claims if self._has(c.better + c.worse, c.measure)]
            sides = [(self._side(c.better, c.measure), self._side(c.worse, c.measure)) for c in own]
            found += [(paper, *judged) for judged in zip(own, compare(sides), strict=True)]
        return found

    def gap(self, paper: Paper, claim: Claim, found: Comparison) -> Gap | None:
        """The paper's own gain beside ours, for the runs that `found` is of, if it prints both."""
        sides, values = compared_runs(claim, found), paper.published(claim)
        runs, measure = [*sides[0], *sides[1]], claim.published_measure
        if not (values.keys() >= set(runs) and self._has(runs, measure)):
            return None
        return published_gap(
            *(self._side(sides[0], measure), self._side(sides[1], measure)),
            ([values[run] for run in sides[0]], [values[run] for run in sides[1]]),
            found.learnt or any(self.beats_chance(run, claim.target) for run in runs),
            1 if found.rival is None else len(self.plan.homes(claim.better + claim.worse)) - 1,
        )

    @cached_property
    def repeats(self) -> dict[int, int]:
        """For each claim that rests on another's very comparison, the number of that other.

        Claims count from 1. Of two, the one that names fewer runs is the original.
        """
        first: dict[object, int] = {}
        found = {}
        numbered = enumerate(self.claims, 1)
        for number, (paper, claim, own) in sorted(numbered, key=lambda n: _breadth(n[1][1])):
            sides = frozenset(frozenset(self.plan.homes(s)) for s in compared_runs(claim, own))
            if (original := first.setdefault((paper.name, claim.measure, sides), number)) != number:
                found[number] = original
        return found

    def _has(self, runs: Sequence[str], measure: Measure) -> bool:
        return all(self.results.score(run, measure) for run in runs)

    def _side(self, runs: Sequence[str], measure: Measure) -> list[Score]:
        return [self._seeded[self.plan.home(run)][measure.key] for run in runs]

    @cached_property
    def _seeded(self) -> dict[str, dict[str, Score]]:
        """One object for each score, by which `compare` knows a comparison again."""
        return {
            home: {key: replace(s, seeded=self.plan.is_seeded(home)) for key, s in own.items()}
            for home, own in self.results.scores.items()
        }


def compared_runs(claim: Claim, found: Comparison) -> tuple[list[str], list[str]]:
    """The better and the worse side of the comparison that decided a claim."""
    if found.rival is None:
        return claim.better, claim.worse
    return [([one], [other]) for one in claim.better for other in claim.worse][found.rival]


def _breadth(claim: Claim) -> int:
    return len(claim.better + claim.worse)
