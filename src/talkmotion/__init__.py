"""Speech-driven head, face and tongue motion. docs/extending.md describes the names below."""

import sys
from importlib import import_module
from typing import Any

from talkmotion.aliases import AliasFinder

__version__ = "0.5.0"

# Each is imported when it is first used, so that a job or a command loads only what it needs.
_HOMES = {
    "Animation": "motion.animation",
    "Animator": "animate",
    "Direction": "animate",
    "Examples": "models.base",
    "Model": "models.base",
    "RunResults": "api.results",
    "Speech": "speech.analysis",
    "TalkmotionError": "errors",
    "TrainingData": "models.base",
    "load_plugins": "plugins.loading",
    "load_results": "api.results",
    "register_features": "plugins.registry",
    "register_metric": "plugins.registry",
    "register_model": "plugins.registry",
}
__all__ = list(_HOMES)

sys.meta_path.insert(0, AliasFinder())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_HOMES])
