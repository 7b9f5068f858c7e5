"""Read the words of a transcript or subtitles, and the phones of a ready alignment."""

import json
import os
import re
from collections.abc import Callable
from pathlib import Path

from talkmotion.arrays import Mask
from talkmotion.errors import TalkmotionError
from talkmotion.ingest.transcripts import SUFFIXES
from talkmotion.readers.label_files import in_seconds, label_rows, praat_tiers
from talkmotion.readers.subtitles import plain_words, said_words
from talkmotion.readers.tiers import Interval, SpeakerTiers, Tier, Transcript, by_speaker, chosen
from talkmotion.text import MAX_TEXT_BYTES, read_text

__all__ = ["Interval", "Transcript", "read_transcript"]

# TIMIT puts the first and last sample before the sentence. LRS2 and LRS3 put scores after it.
_CORPUS_SENTENCE = re.compile(r"\s*(?:0 \d{4,} (.+)\s*\Z|Text: +(.+)\nConf:)")
_Speaking = Callable[[], Mask | None]


def read_transcript(
    path: Path, speaker: str = "", speaking: _Speaking = lambda: None
) -> Transcript:
    """Of several speakers' tiers, those with the name `speaker` are taken.

    `speaking` gives the sound's `voice_activity`. It is asked only where the file leaves open
    whose tiers are meant, or the unit of its times.
    """
    if path.suffix.lower() not in SUFFIXES:
        raise TalkmotionError(f"{path}: not a known kind of transcript. Save its words as .txt.")
    text = _decoded(path)
    try:
        transcript = _parsed(text, path.suffix.lower(), speaker, speaking)
    except TalkmotionError as error:
        raise TalkmotionError(f"{path}: {error}") from None
    if not transcript.words and not transcript.phones:
        raise TalkmotionError(f"{path}: holds no English words or phones. Correct or remove it.")
    return transcript


def _parsed(text: str, suffix: str, speaker: str, speaking: _Speaking) -> Transcript:
    if suffix == ".textgrid":
        found = by_speaker(praat_tiers(text))
        if len(found) > 1:
            return chosen(found, speaker, speaking()).transcript()
        return found[0].transcript() if found else Transcript()
    if suffix == ".json":
        return Transcript(plain_words(_whisper_text(text)))
    if suffix in (".lab", ".phn", ".align") and (rows := label_rows(text)):
        # GRID's times are left unread, so that they remain a check on the aligner.
        names = Tier("", [Interval(row.name, 0, 1) for row in rows])
        if suffix == ".align" or not names.phones:
            return Transcript(names.words)
        return SpeakerTiers(phones=Tier("", in_seconds(rows, speaking()))).transcript()
    if sentence := _CORPUS_SENTENCE.match(text):
        text = sentence[1] or sentence[2]
    return Transcript(said_words(text))


def _decoded(path: Path) -> str:
    """Notepad's "ANSI" is read too: only a to z count, so a wrong code page costs an accent."""
    try:
        return read_text(path)
    except TalkmotionError:
        readable = os.access(path, os.R_OK) and path.stat().st_size <= MAX_TEXT_BYTES
        if not readable or b"\0" in path.read_bytes():
            raise
        return path.read_text("cp1252", "replace")


def _whisper_text(text: str) -> str:
    """As written by Whisper, WhisperX, whisper.cpp and the pipeline of transformers."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise TalkmotionError(f"not JSON ({error}). Transcribe it again, or remove it.") from None
    whole = content if isinstance(content, dict) else {"segments": content}
    result = whole.get("result")
    language = (result if isinstance(result, dict) else whole).get("language") or "en"
    if not re.fullmatch(r"en(g|glish|[-_].*)?", str(language), re.I):
        raise TalkmotionError(
            f'its language is "{str(language)[:20]}", and only English words can be aligned. '
            "Give a ready alignment in IPA instead."
        )
    lists = (whole.get(key) for key in ("segments", "transcription", "chunks"))
    parts = next((each for each in lists if each and isinstance(each, list)), [whole])
    texts = (part.get("text") for part in parts if isinstance(part, dict))
    return "\n".join(each for each in texts if isinstance(each, str))
