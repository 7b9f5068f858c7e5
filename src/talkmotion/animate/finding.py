"""From a run's name, or a file's, to a model file."""

from pathlib import Path

from talkmotion.errors import TalkmotionError
from talkmotion.schema import unknown


def find_model(name: str | Path, workdir: Path) -> Path:
    """A run stands for the model of its first seed."""
    if isinstance(name, Path) or Path(name).suffix or len(Path(name).parts) != 1:
        if not Path(name).is_file():
            raise TalkmotionError(f"{name}: no such model file. Check the path.")
        return Path(name)
    runs = workdir / "results" / "runs"
    first_seed_last = sorted(runs.glob("*/seed*/model.npz"), key=_seed_order, reverse=True)
    trained = {path.parent.parent.name: path for path in first_seed_last}
    if name in trained:
        return trained[name]
    if (home := _home(name)) in trained:
        return trained[home]
    if trained and home is None:
        raise unknown("model", name, sorted(trained), str(runs))
    raise TalkmotionError(
        f'{runs}: the model "{name}" is not trained there. Run "talkmotion run" first, '
        "or give its folder as --workdir."
    )


def _seed_order(path: Path) -> tuple[int, str]:
    return len(path.parent.name), path.parent.name


def _home(name: str) -> str | None:
    """Built-in runs with equal recipes share the files of the first."""
    from talkmotion.config import load_config
    from talkmotion.experiments.loading import load_plan

    run = load_plan(load_config()).runs.get(name)
    return run.home if run else None
