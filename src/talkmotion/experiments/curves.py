"""Learning curves: any run again, on shares of its training footage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from talkmotion.experiments.spec import Run


def lessened(home: str, share: float) -> str:
    """The name of a run on that share of the footage. No experiment's run can have it."""
    return home if share == 1 else f"{home}-{100 * share:g}pct"


def lessened_runs(runs: Mapping[str, Run], shares: Sequence[float]) -> dict[str, Run]:
    """A run for each recipe and share. Its encoder, if it has one, learns from as little."""
    found = {}
    for run in (run for run in runs.values() if run.name == run.home):
        for share in shares:
            name, recipe = lessened(run.name, share), run.recipe
            recipe = replace(
                recipe,
                withhold=1 - share * (1 - recipe.withhold),
                encoder=recipe.encoder and lessened(recipe.encoder, share),
            )
            found[name] = Run(name, f"{run.label}, {share:.0%}", "probe", recipe, name, run.only)
    return found
