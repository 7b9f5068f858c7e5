"""A paragraph for a paper's methods section, from the settings that really applied."""

import hashlib
from collections.abc import Mapping
from typing import Any

from talkmotion import __version__
from talkmotion.corpus.manifest import SPLIT_GAP, Corpus
from talkmotion.experiments.spec import HEAD
from talkmotion.protocols.folds import Protocol
from talkmotion.report.evidence import extent, tested
from talkmotion.report.results import Verdicts
from talkmotion.report.words import counted, duration, listed
from talkmotion.source import SPLITS


def corpus_digest(corpus: Corpus) -> str:
    """A digest that changes with a recording, its track or its dropped spans, but not the folds."""
    dropped = [
        (span.source, round(span.start_s, 3), round(span.end_s, 3))
        for span in corpus.rejected
        if span.reason != SPLIT_GAP
    ]
    offsets = [round(recording.offset_s, 3) for recording in corpus.recordings.values()]
    return hashlib.sha256(ascii([corpus.stamp, dropped, offsets]).encode()).hexdigest()[:12]


def protocol_words(corpus: Corpus, protocol: Protocol) -> str:
    """How the clips were divided, in whole sentences."""
    blocks = f"blocks of time, at least {protocol.gap_s:g} s apart"
    if protocol.by == "speaker":
        unit = "speaker, so that no tested speaker was heard in training or validation"
    elif corpus.blocked:
        cut = f"after {counted(len(corpus.blocked), 'source')} had been cut into {blocks}"
        unit = f"{protocol.by}, {cut}"
        unit = blocks if len(corpus.blocked) == len({c.source for c in corpus.clips}) else unit
    else:
        unit = "source"
    seconds = {clip.name: clip.duration_s for clip in corpus.clips}
    own_s = [sum(seconds[c] for f in protocol.folds for c in getattr(f, s)) for s in SPLITS]
    train, validation, test = (f"{own / sum(own_s):.0%}" for own in own_s)
    drawn = f" (split seed {protocol.seed})" if protocol.seed else ""
    each = "Each speaker had models of their own. " if protocol.speakers else ""
    if protocol.count == 1:
        return (
            f"{each}The footage was divided by {unit}{drawn}: {train} for training, {validation} "
            f"for validation and {test} for the test."
        )
    return (
        f"{each}The footage was divided into {protocol.count} folds by {unit}{drawn}. Every clip "
        f"was tested once; on average a fold trained on {train} of the footage and validated on "
        f"{validation}."
    )


def methods(config: Mapping[str, Any], verdicts: Verdicts, departures: int) -> str:
    """The paragraph, and then the references, one a line."""
    cited = [paper.citation for paper in verdicts.plan.papers if paper.citation]
    references = [
        f"The talkmotion developers. talkmotion, version {__version__}. Software.",
        *cited,
    ]
    sentences = [
        _corpus(verdicts.results.corpus),
        protocol_words(verdicts.results.corpus, verdicts.results.protocol),
        _training(verdicts, len(cited), departures),
        _scoring(verdicts, config["evaluation"]["pairings"]),
    ]
    lines = [" ".join(filter(None, sentences)), ""]
    lines += [f"[{number}] {text}" for number, text in enumerate(references, 1)]
    return "\n".join(lines).replace("\xa0", " ") + "\n"


def _corpus(corpus: Corpus) -> str:
    origin = counted(len({clip.source for clip in corpus.clips}), "recording")
    if corpus.synthetic:
        origin += " of its built-in synthetic speaker, so the results say nothing about people"
    elif corpus.speakers():
        origin += f" of {counted(len(corpus.speakers()), 'speaker')}"
    return (
        f"We used talkmotion {__version__} [1]. It kept {duration(corpus.clips_s)} of speech with "
        f"motion from {origin} (corpus digest {corpus_digest(corpus)})."
    )


def _training(verdicts: Verdicts, papers: int, departures: int) -> str:
    plan, results = verdicts.plan, verdicts.results
    made = sum(bool(results.scores[name]) for name in plan.trained)
    words = f"We trained {counted(made, 'model')}, baselines included"
    if papers:
        words += f", following {listed([f'[{number + 2}]' for number in range(papers)])}"
    words += f", under the preset {results.preset}"
    if papers and departures:
        words += f", with {counted(departures, 'setting')} other than under the preset paper"
    seeds = counted(len(plan.all_seeds) // plan.folds, "seed")
    words += f". Each model with a random start had {seeds}"
    words += " of its own in each fold." if plan.folds > 1 else "."
    if results.corpus.standardised:
        words += " Speech features and head motion were standardised for each speaker."
    return words + (
        " Whatever was fitted to motion saw training clips only, and stopping, the choice among "
        "settings and the choice of the best model saw validation clips only."
    )


def _scoring(verdicts: Verdicts, pairings: int) -> str:
    if not (scores := tested(verdicts)):
        return ""
    target, first = next(iter(scores.items()))
    seeds = len(verdicts.plan.all_seeds) // verdicts.plan.folds
    luck = [f"a jackknife over {counted(first.units, first.unit)}"]
    luck += ["the variance among seeds"] * (seeds > 1)
    luck += ["the variance that folds add by their seeds and their shared training clips"] * (
        verdicts.plan.folds > 1
    )
    return (
        f"Scores of {'the head' if target == HEAD else target} pool {extent(first)}. A score's "
        f"chance level is that of the same predictions against unrelated motion, over up to "
        f"{counted(pairings, 'pairing')}. Intervals are Student's at 95%, from {listed(luck)}. "
        "Tests against chance were corrected by Bonferroni's method for the models and axes of "
        "each experiment. Models were compared by their paired differences; a claim's verdict "
        "rests on the uncorrected interval, and its p-value is also given after Holm's correction "
        "for the experiment's comparisons."
    )
