"""About how much CPU time a job takes, from its settings and the length of the footage.

Networks are costed by their arithmetic, and the other jobs by the minute of footage. The constants
are those of the machine that `pace` compares others with.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise, product
from typing import Any

from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.experiments.plan import Plan
from talkmotion.experiments.spec import REAL, Recipe

Settings = Mapping[str, Any]

_TRAINING_SHARE = 0.7
_START_S, _TORCH_START_S = 0.6, 1.4
_MULTIPLICATIONS_A_SECOND = 55e9
_STEP_S = 0.00016
# The rules of which each batch of sources has a job of its own.
_BATCHED = {"track": 8.0, "listen": 0.4, "align": 11.0}
_S_A_MINUTE = _BATCHED | {
    "build_corpus": 0.2,
    "review_corpus": 0.3,
    "extract_features": 0.1,
    "evaluate": 0.04,
}
_OF_A_FOLD = ("fit_scaling", "fit_face_target", "train")
_ENCODER_S_A_MINUTE = 0.8
# The features and targets that cost more than the others.
_DEARER_S_A_MINUTE = {"appearance": 4.0, "lsf": 0.4, "whisper": _ENCODER_S_A_MINUTE}
_FIXED_S = {"record_speaker": 15.0, "render_video": 4.0, "draw_figure": 10.0, "report": 10.0}
_WIDTHS = {"e_f0": 6, "mfcc39": 39, "lsf": 41, "waveform": 100, "phones": 123, "whisper": 384}
_USUAL_WIDTH = 28


def job_cpu_s(
    rule: str,
    wildcards: Mapping[str, str],
    plan: Plan,
    footage_s: float,
    batches: int = 1,
    speakers: int = 1,
) -> float:
    """The CPU seconds of one job of a rule, for a corpus of `footage_s` tracked in `batches`.

    So many `speakers` have models of their own.
    """
    if rule in _OF_A_FOLD:
        footage_s /= speakers
    if rule == "train":
        run, seed = wildcards["run"], int(wildcards["seed"])
        recipe = plan.possible[run].recipe
        return training_cpu_s(recipe, footage_s, plan.tuning_seed(run, seed) == seed)
    work_s = _S_A_MINUTE.get(rule, 0) * footage_s / 60 / (batches if rule in _BATCHED else 1)
    if rule in ("extract_features", "fit_face_target"):
        work_s += _DEARER_S_A_MINUTE.get(wildcards["name"], 0) * footage_s / 60
    if rule == "evaluate" and wildcards["run"] != REAL:
        if plan.possible[wildcards["run"]].recipe.features == "mel":
            work_s += _ENCODER_S_A_MINUTE * footage_s / 60
        return _TORCH_START_S + work_s * len(plan.seeds(wildcards["run"]))
    return _START_S + _FIXED_S.get(rule, 0) + work_s


def training_cpu_s(recipe: Recipe, footage_s: float, tunes: bool = True) -> float:
    """A job that `tunes` tries each value of a setting that is a list; the others take one."""
    frames = _TRAINING_SHARE * (1 - recipe.withhold) * footage_s * FRAME_RATE_HZ
    width = _USUAL_WIDTH if recipe.encoder else _WIDTHS.get(recipe.features, _USUAL_WIDTH)
    fit_s = _FAMILIES.get(recipe.model, _plain)
    lists = [value if isinstance(value, list) else [value] for value in recipe.settings.values()]
    tries = [
        fit_s(dict(zip(recipe.settings, v, strict=True)), frames, width) for v in product(*lists)
    ]
    start_s = _TORCH_START_S if "rate" in recipe.settings else _START_S
    return start_s + sum(tries) / (1 if tunes else len(tries))


def _phase(own: Settings, prefix: str, examples: float, work: float, best_after: float) -> float:
    """`work` is multiplications an example. The loss is usually lowest `best_after` examples."""

    def setting(name: str) -> Any:
        return own.get(prefix + name, own.get(name))

    size = max(min(examples, setting("epoch_size") or examples), 1)
    epochs = setting("epochs")
    if setting("patience") is not None:
        epochs = min(epochs, best_after / size + setting("patience"))
    return epochs * size * (work / _MULTIPLICATIONS_A_SECOND + _STEP_S / setting("batch"))


def _weights(*sizes: int) -> int:
    return sum(before * after for before, after in pairwise(sizes))


def _sigmoid_network(own: Settings, frames: float, width: int) -> float:
    first, upper = own["context"] * width * own["hidden"], own["hidden"] ** 2
    total = _phase(own, "", frames, 2 * first + 3 * upper * (own["layers"] - 1), 5 * frames)
    if own["pretrain"]:
        total += _phase(own, "gaussian_", frames, 5 * first, 50 * frames)
        for below in range(own["layers"] - 1):
            total += _phase(own, "binary_", frames, first + (5 + below) * upper, 10 * frames)
    return total


def _cccae(own: Settings, frames: float, width: int) -> float:
    return _phase(
        own, "", frames, 12 * _weights(width, own["hidden"], 60, own["code"]), 50 * frames
    )


def _lu(own: Settings, frames: float, width: int) -> float:
    work = 3 * _weights(own["context"] * width, *[own["hidden"]] * own["layers"])
    smoothing = 6 * 3 * own["filter_frames"] * own["filter_hidden"]
    return (
        (own["layers"] - 1) * _phase(own, "layerwise_", frames, work, frames)
        + _phase(own, "", frames, work, frames)
        + _phase(own, "filter_", frames, smoothing, 20 * frames)
    )


def _nikolov(own: Settings, frames: float, width: int) -> float:
    poses, work = frames / own["pool"], 30 * own["context"] * own["hidden"] ** 2
    return _phase(own, "autoencoder_", poses, 0, 80 * poses) + _phase(own, "", poses, work, poses)


def _blstm(own: Settings, frames: float, width: int) -> float:
    nodes, chunks = own["hidden"], frames / own["pool"] / own["chunk"]
    below = [width] + [nodes] * len(own["topology"])
    layers = zip(own["topology"], below, strict=False)
    weights = sum(
        size * nodes if kind == "F" else 4 * nodes * (size + nodes / 2) for kind, size in layers
    )
    return _phase(own, "", chunks, 5 * own["chunk"] * (weights + 87 * nodes), 3 * chunks)


def _modern(own: Settings, frames: float, width: int) -> float:
    excerpts = frames / FRAME_RATE_HZ
    return own["epochs"] and 0.02 * excerpts + _phase(own, "", excerpts, 1.6e8, 20 * excerpts)


def _plain(own: Settings, frames: float, width: int) -> float:
    return 1e-5 * frames


_FAMILIES: dict[str, Callable[[Settings, float, int], float]] = {
    "dbn": _sigmoid_network,
    "tang": _sigmoid_network,
    "cccae": _cccae,
    "lu": _lu,
    "nikolov": _nikolov,
    "blstm": _blstm,
    "modern": _modern,
    "general": _modern,
}
