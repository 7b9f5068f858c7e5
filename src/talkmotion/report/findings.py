"""What the results say, in plain sentences."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from talkmotion.arrays import Frames
from talkmotion.corpus.losses import losses
from talkmotion.corpus.manifest import Corpus
from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.units import FEWEST_UNITS
from talkmotion.evaluation.verdicts import FEW_SOURCES, ONE_SEED
from talkmotion.report.claims import Judged, by_paper
from talkmotion.report.evidence import evidence, folds_advice
from talkmotion.report.head_findings import following, liveliness
from talkmotion.report.leaders import leader, leader_in_words
from talkmotion.report.results import Verdicts
from talkmotion.report.utterances import chance_in_cca
from talkmotion.report.words import Finding, counted, duration, if_tiny, listed
from talkmotion.targets.registry import FACE_TARGETS, REGISTRY

_STILL_DEG = 1.0
_MUCH_RECOGNISED = 0.1
_DOUBTS = {
    ONE_SEED: "each run was trained with one seed, so another seed may turn them",
    FEW_SOURCES: "the test set has too few sources, so other recordings may turn them",
}


def main_findings(verdicts: Verdicts) -> list[Finding]:
    """What follows speech, and what became of the claims."""
    return [
        *following(verdicts),
        *_claims(verdicts, published=True),
        *chance_in_cca(verdicts),
        *_face_models(verdicts),
        *_claims(verdicts, published=False),
    ]


def findings(
    verdicts: Verdicts, test_motion: Sequence[Frames], tracker: Mapping[str, Any] | None
) -> list[Finding]:
    """The `main_findings`, then how far to trust them."""
    return [
        *main_findings(verdicts),
        *evidence(verdicts),
        *folds_advice(verdicts),
        *liveliness(verdicts),
        *_corpus(verdicts.results.corpus, test_motion if verdicts.headline else []),
        *phone_origins(verdicts.results.phones_s),
        *([_tracker(tracker)] if tracker else []),
    ]


def phone_origins(speech_s: Mapping[str, float]) -> Iterator[Finding]:
    if not (total_s := sum(speech_s.values())):
        return
    share = {origin: f"{seconds / total_s:.0%}" for origin, seconds in speech_s.items()}
    words = {"transcript": "a given transcript", "whisper": "Whisper's words"}
    aligned = [f"{share[origin]} to {to}" for origin, to in words.items() if share[origin] != "0%"]
    yield (
        "The phones were aligned to words, and next to none had to be recognised."
        if share["recognised"] == "0%"
        else f"The phones of {share['recognised']} of the speech were recognised, not aligned.",
        f"The clips hold {duration(total_s)} of speech."
        + (f" It was aligned {listed(aligned)}." if aligned else "")
        + (
            " Recognised phones are often wrong, which lowers the scores of models that take "
            'phones. Add transcripts, or install the extra "pretrained" for Whisper.'
            if speech_s["recognised"] > _MUCH_RECOGNISED * total_s
            else ""
        ),
    )


def ranked(verdicts: Verdicts, target: str) -> tuple[list[str], list[str], str]:
    """The target's models, those that beat chance, and the best on the validation clips."""
    scores = verdicts.headlines(target)
    models = [name for name in scores if verdicts.plan.runs[name].role == "model"]
    winners = [name for name in models if verdicts.beats_chance(name, target)]
    return models, winners, best.run if (best := leader(verdicts, target)) else ""


def _face_models(verdicts: Verdicts) -> Iterator[Finding]:
    for target in FACE_TARGETS:
        if not (headline := REGISTRY[target].headline):
            continue
        subject, measure = headline.subject, headline.meaning
        scores = verdicts.headlines(target)
        models, winners, best = ranked(verdicts, target)
        if not (chosen := leader(verdicts, target)):
            continue
        detail = f"The score is the {measure}. {leader_in_words(verdicts, chosen)}"
        if scores[best].units < FEWEST_UNITS:
            yield f"{subject}: the test set is too small to tell a model from chance.", detail
        else:
            share = f"{len(winners)} of {counted(len(models), 'model')}"
            tiny = if_tiny(scores[best]) if best in winners else ""
            yield f"{subject}: {share} beat chance{tiny}.", detail


def _claims(verdicts: Verdicts, published: bool) -> Iterator[Finding]:
    """The papers' claims, or those of the experiments that cite no paper."""
    cited = {paper.name for paper in verdicts.plan.papers if bool(paper.citation) == published}
    own = [
        claim for name, claims in by_paper(verdicts).items() if name in cited for claim in claims
    ]
    if not own:
        return
    whole = [claim.found for claim in own if claim.is_counted]
    tally = Counter(found.verdict for found in whole)
    claims = counted(len(whole), "claim")
    point = f"{tally['holds']} of " + (
        f"the papers' {claims}" if published else f"{claims} of ours"
    )
    point += f" {'holds' if tally['holds'] == 1 else 'hold'} on this corpus"
    detail = f"Reversed: {tally['reversed']}. Inconclusive: {tally['inconclusive']}."
    held = [c.claim for c in own if c.is_counted and c.found.verdict == "holds"]
    if sizes := sum(not METRICS[claim.metric].sign for claim in held):
        point += f"; {sizes} of those only {'say' if sizes > 1 else 'says'} what moves less"
    detail += _gaps([c for c in own if c.is_counted and c.found.verdict == "inconclusive"])
    partial = sum(bool(claim.words.part_of) for claim in own)
    uncounted = {
        "that could be judged on only a part of their runs": partial,
        "whose comparison is another claim's too": len(own) - len(whole) - partial,
    }
    if reasons := [f"{count} {why}" for why, count in uncounted.items() if count]:
        detail += f" Not counted: {', and '.join(reasons)}."
    decided = [found for found in whole if found.verdict != "inconclusive"]
    if doubted := [found for found in decided if found.provisional]:
        doubts = dict.fromkeys(_DOUBTS[doubt] for found in doubted for doubt in found.provisional)
        every = len(doubted) == len(decided)
        point = point.replace("corpus", "corpus, provisionally") if every else point
        share = "The verdicts" if every else f"Of the verdicts, {len(doubted)}"
        detail += f" {share} are provisional: {'; and '.join(doubts)}."
    yield f"{point}.", detail


def _gaps(claims: Sequence[Judged]) -> str:
    answers = Counter(claim.gap.verdict for claim in claims if claim.gap and claim.gap.verdict)
    if not answers:
        return ""
    doubted = any(c.found.provisional for c in claims if c.gap and c.gap.verdict == "excluded")
    return (
        f" Among those, a gain of the published size is {'provisionally ' * doubted}excluded for "
        f"{answers['excluded']}, and "
        f"compatible with this corpus for {answers['compatible']}."
    )


def _corpus(corpus: Corpus, test_motion: Sequence[Frames]) -> Iterator[Finding]:
    total_s = sum(recording.duration_s for recording in corpus.recordings.values())
    used, speakers = len({clip.source for clip in corpus.clips}), len(corpus.speakers())
    origins = [f"{used:,} of {counted(len(corpus.recordings), 'source')}"]
    origins += [counted(speakers, "speaker")] if speakers else []
    gaps = ""
    if gaps_s := round(corpus.usable_s - corpus.clips_s, 1):
        gaps = f" Another {duration(gaps_s)} were fit to use, but lie in the gaps between splits."
    yield (
        f"{duration(corpus.clips_s)} of {duration(total_s)} are in clips.",
        " ".join([f"They come from {listed(origins)}.{gaps}", *losses(corpus)]),
    )
    if corpus.head_only_s:
        yield (
            f"{duration(corpus.head_only_s)} of these serve the head and not the face.",
            "There the face turns too far for its lips to be measured.",
        )
    if adrift := [c for c in corpus.clips if corpus.has_head(c) and not corpus.has_position(c)]:
        yield (
            f"{duration(sum(clip.duration_s for clip in adrift))} of these serve the head's "
            "rotation and not its position.",
            "There the camera moves by more than can be taken out.",
        )
    if corpus.face_only_s:
        yield (
            f"{duration(corpus.face_only_s)} of these serve the face and not the head.",
            "There the camera moves, or head rotation was not recorded. "
            + (
                "Too little is left for the head, so no head model was trained."
                if corpus.lacks_head
                else "No head model is trained or scored on them."
            ),
        )
    if corpus.lacks_head or not test_motion:
        return
    spread = np.concatenate(test_motion).std(axis=0)
    if spread.max() < _STILL_DEG:
        yield (
            "These speakers hardly move." if speakers > 1 else "This speaker hardly moves.",
            "Within a clip, the standard deviations of pitch, yaw and roll are {:.2f}°, {:.2f}° "
            "and {:.2f}°, so the scores say little about livelier speakers.".format(*spread),
        )


def _tracker(error: Mapping[str, Any]) -> Finding:
    pitch, yaw, roll = error["mean_error_deg"]
    return (
        f"The tracker is off by {max(pitch, yaw, roll):.2f}° on its worst axis.",
        f"Against the synthetic speaker's known motion, less one constant offset a video, the mean "
        f"errors are {pitch:.2f}° (pitch), {yaw:.2f}° (yaw) and {roll:.2f}° (roll). "
        f"Cuts: {error['cuts_found']} found for {error['true_cuts']} true, the worst "
        f"{counted(error['worst_cut_error_frames'], 'frame')} off. Title cards left in the "
        f"clips: {error['bad_footage_kept_s']:g}\xa0s. Camera moves that were taken out and kept: "
        f"{error['camera_moves_kept_s']:g}\xa0s, with a mean error of "
        f"{error['camera_moves_error_deg']:.2f}° on the worst axis.",
    )
