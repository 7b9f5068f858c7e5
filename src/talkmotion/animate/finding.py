"""From a run's name, or a file's, to a model file."""

import glob
import logging
from pathlib import Path

from talkmotion.errors import TalkmotionError
from talkmotion.experiments.spec import DEFAULT_MODEL, READY_MADE
from talkmotion.models.general import shipped
from talkmotion.models.trained import Trained
from talkmotion.schema import unknown
from talkmotion.storage import load_json

_log = logging.getLogger(__name__)


def default_model(workdir: Path) -> Path:
    """What the synthetic speaker taught a model does not carry over to people."""
    if not workdir.is_dir():
        raise TalkmotionError(f"{workdir}: no such folder. Correct --workdir, or leave it out.")
    own = _trained_in(workdir).get(DEFAULT_MODEL)
    return own if own and not _is_synthetic(own, workdir) else ready_made()


def ready_made() -> Path:
    if reason := shipped.missing_encoder():
        _log.warning(f"{reason} Until then, a less accurate model on mel bands animates.")
    return shipped.shipped_path(shipped.ON_BANDS if reason else shipped.ON_ENCODER)


def find_model(name: str | Path, workdir: Path) -> Path:
    """The model's file. Of a run with several seeds or folds, the first is used."""
    if isinstance(name, Path) or Path(name).suffix or len(Path(name).parts) != 1:
        if not Path(name).is_file():
            raise TalkmotionError(f"{name}: no such model file. Check the path.")
        return Path(name)
    if name in (READY_MADE, shipped.ON_BANDS):
        return ready_made() if name == READY_MADE else shipped.shipped_path(name)
    runs, trained = workdir / "results" / "runs", _trained_in(workdir)
    if name in trained:
        return trained[name]
    if (home := _home(name)) in trained:
        return trained[home]
    if own := sorted(runs.glob(f"{glob.escape(home or name)}/*/seed*/model.npz")):
        raise TalkmotionError(
            f'{runs}: each speaker has their own "{name}". Name the file of one, such as {own[0]}.'
        )
    if home is None:
        raise unknown("model", name, sorted({*trained, READY_MADE}), str(runs))
    raise TalkmotionError(
        f'{runs}: the model "{name}" is not trained there. Run "talkmotion run" first, '
        "or give its folder as --workdir."
    )


def _trained_in(workdir: Path) -> dict[str, Path]:
    first_seed_last = sorted(workdir.glob("results/runs/*/seed*/model.npz"), key=_seed_order)[::-1]
    return {path.parent.parent.name: path for path in first_seed_last}


def _is_synthetic(model: Path, workdir: Path) -> bool:
    """A model file that does not say so itself is judged by the corpus beside it."""
    said, manifest = Trained.load(model).synthetic, workdir / "results/corpus/corpus.json"
    if said is None and manifest.is_file():
        return load_json(manifest, "corpus")["synthetic"]
    return bool(said)


def _seed_order(path: Path) -> tuple[int, str]:
    return len(path.parent.name), path.parent.name


def _home(name: str) -> str | None:
    """Built-in runs with equal recipes share the files of the first."""
    from talkmotion.config import load_config
    from talkmotion.experiments.loading import load_plan

    run = load_plan(load_config()).runs.get(name)
    return run.home if run else None
