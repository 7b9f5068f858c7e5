"""The participants' page. It learns the videos' names, and nothing else of the keys."""

from collections.abc import Sequence

import jinja2

from talkmotion.storage import FORMAT_VERSION
from talkmotion.study.answers import FORMAT
from talkmotion.study.design import TESTS
from talkmotion.study.key import Key

VIDEOS = "videos"
"""The folder beside the page."""


def page(keys: Sequence[Key]) -> str:
    parts = [
        {
            "stimuli": key.stimuli,
            "kind": TESTS[key.paper].kind,
            "groups": [[sorted(trial.videos) for trial in group] for group in key.groups],
        }
        for key in keys
    ]
    stamp = {"format": FORMAT, "format_version": FORMAT_VERSION}
    environment = jinja2.Environment(loader=jinja2.PackageLoader(__package__), autoescape=True)
    study = {"stamp": stamp, "folder": VIDEOS, "parts": parts}
    return environment.get_template("study.html").render(study=study)
