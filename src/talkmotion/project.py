"""Where the workflow's own files are: inside the installed package, or around a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE / "_project" if (_PACKAGE / "_project").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = ROOT / "Snakefile"
DEFAULT_CONFIG = ROOT / "config.yaml"
PROFILE = ROOT / "profiles" / "default"
PROFILES = ROOT / "workflow" / "profiles"
SCHEMAS = ROOT / "workflow" / "schemas"
EXPERIMENTS = ROOT / "resources" / "experiments"
