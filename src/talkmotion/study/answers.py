"""Read the files that participants saved, and account for every one that cannot be used."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from talkmotion.errors import TalkmotionError
from talkmotion.storage import FORMAT_VERSION
from talkmotion.study.design import KEYS, TESTS, answer_files, key_files
from talkmotion.study.key import Key
from talkmotion.text import read_text

FORMAT = "talkmotion.answers"
SIDES = ("left", "neutral", "right")

Answers = dict[str, Any]
"""One participant's, by video: one of `SIDES`, or a score from 0 to 100."""


@dataclass
class Ratings:
    keys: dict[str, Key] = field(default_factory=dict)
    answers: dict[str, list[Answers]] = field(default_factory=dict)
    """Both by the name of the stimuli."""
    left_out: list[str] = field(default_factory=list)


def read_ratings(folder: Path) -> Ratings:
    ratings, files = Ratings(), answer_files(folder)
    for path in key_files(folder) if files else []:
        try:
            key = Key.load(path)
            ratings.keys[key.stimuli] = key
        except TalkmotionError as error:
            ratings.left_out.append(str(error))
    counted: dict[tuple[str, str], Path] = {}
    for path in files:
        name = path.relative_to(folder)
        try:
            participant, parts = _read(path)
        except ValueError as error:
            ratings.left_out.append(f"{name}: left out, {error}.")
            continue
        for stimuli, answers in parts.items():
            if stimuli not in ratings.keys:
                ratings.left_out.append(
                    f'{name}: left out where it rates the stimuli "{stimuli[:20]}", which are '
                    f"foreign: {folder / KEYS} has no key to them."
                )
                continue
            fault = _fault(answers, ratings.keys[stimuli])
            if not fault and (first := counted.setdefault((participant, stimuli), name)) != name:
                fault = f"it is a duplicate: {first} is from the same participant"
            if fault:
                paper = ratings.keys[stimuli].paper
                ratings.left_out.append(f"{name}: left out of the {paper} test, {fault}.")
            else:
                ratings.answers.setdefault(stimuli, []).append(answers)
    return ratings


def _read(path: Path) -> tuple[str, dict[str, Answers]]:
    try:
        content = json.loads(read_text(path))
        participant, parts = content["participant"], content["parts"]
        newer = content["format_version"] > FORMAT_VERSION
        shaped = isinstance(participant, str) and {type(p) for p in parts.values()} == {dict}
    except (TalkmotionError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        shaped = newer = False
    if newer:
        raise ValueError("it comes from a newer talkmotion. Upgrade to read it")
    if not shaped or content.get("format") != FORMAT:
        raise ValueError("it is damaged, or was not saved by the study's page")
    return participant, parts


def _fault(answers: Answers, key: Key) -> str | None:
    choosing = TESTS[key.paper].kind == "choice"
    allowed = SIDES if choosing else range(101)
    group = next((g for g in key.groups if set(answers) <= {v for t in g for v in t.videos}), None)
    if group is None or any(type(a) is bool or a not in allowed for a in answers.values()):
        return "it is damaged: the page cannot have given these answers"
    # Of a pair's two orders a participant sees one.
    missing = [(1 if choosing else len(t.videos)) - len(t.videos.keys() & answers) for t in group]
    if min(missing) < 0:
        return "it is damaged: it judges one pair twice"
    if any(missing):
        return f"it is unfinished: {missing.count(0)} of {len(group)} screens were answered"
    return None
