"""Read the words of a transcript or subtitles, and the phones of a ready alignment."""

import json
import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from talkmotion.arrays import Mask
from talkmotion.errors import TalkmotionError
from talkmotion.ingest.transcripts import SUFFIXES
from talkmotion.readers.label_files import in_seconds, label_rows, praat_tiers
from talkmotion.readers.subtitles import plain_text, said_text
from talkmotion.readers.tiers import Interval, SpeakerTiers, Tier, Transcript, by_speaker, chosen
from talkmotion.speech.languages import is_english, other_language, pronounced
from talkmotion.text import MAX_TEXT_BYTES, read_text

__all__ = ["Interval", "Transcript", "read_transcript"]

# TIMIT puts the first and last sample before the sentence. LRS2 and LRS3 put scores after it.
_CORPUS_SENTENCE = re.compile(r"\s*(?:0 \d{4,} (.+)\s*\Z|Text: +(.+)\nConf:)")
_MOST_ACCENTS = 0.25
_Speaking = Callable[[], Mask | None]


def read_transcript(
    path: Path, speaker: str = "", speaking: _Speaking = lambda: None, language: str | None = None
) -> Transcript:
    """The file's words or phones. Of several speakers' tiers, those named `speaker` are taken.

    `speaking` gives the sound's `voice_activity`. It is asked only where the file leaves open
    whose tiers are meant, or the unit of its times. Without a `language` the words must be English.
    """
    if path.suffix.lower() not in SUFFIXES:
        raise TalkmotionError(f"{path}: not a known kind of transcript. Save its words as .txt.")
    text = _decoded(path)
    try:
        transcript = _parsed(text, path.suffix.lower(), speaker, speaking, language)
        transcript = in_language(transcript, language)
    except TalkmotionError as error:
        raise TalkmotionError(f"{path}: {error}") from None
    if not transcript.words and not transcript.phones:
        kind = "English " * is_english(language)
        raise TalkmotionError(f"{path}: holds no {kind}words or phones. Correct or remove it.")
    return transcript


def in_language(transcript: Transcript, language: str | None) -> Transcript:
    """The transcript in words that the aligner takes. Foreign text needs a `language`."""
    if transcript.phones:
        # What a ready alignment leaves open could only be aligned as English.
        return transcript if is_english(language) else replace(transcript, timed_words=[])
    if language and not is_english(language):
        return replace(transcript, words=pronounced(transcript.text, language))
    if not language and (found := other_language(transcript.text)):
        raise _not_english(f'its words seem to be in the language "{found}"', found)
    return transcript


def _not_english(fault: str, language: str) -> TalkmotionError:
    return TalkmotionError(
        f"{fault}, and are not aligned as English. To animate, add --language {language}, or "
        "--language en if they are English. For a corpus, give a ready alignment in IPA."
    )


def _parsed(
    text: str, suffix: str, speaker: str, speaking: _Speaking, language: str | None
) -> Transcript:
    if suffix == ".textgrid":
        found = by_speaker(praat_tiers(text))
        if len(found) > 1:
            return chosen(found, speaker, speaking()).transcript()
        return found[0].transcript() if found else Transcript()
    if suffix == ".json":
        return Transcript.of(plain_text(_whisper_text(text, language)))
    if suffix in (".lab", ".phn", ".align") and (rows := label_rows(text)):
        # GRID's times are left unread, so that they remain a check on the aligner.
        names = Tier("", [Interval(row.name, 0, 1) for row in rows])
        if suffix == ".align" or not names.phones:
            return Transcript.of(names.text)
        return SpeakerTiers(phones=Tier("", in_seconds(rows, speaking()))).transcript()
    if sentence := _CORPUS_SENTENCE.match(text):
        text = sentence[1] or sentence[2]
    return Transcript.of(said_text(text))


def _decoded(path: Path) -> str:
    """The file's text. Notepad's "ANSI" is read if a wrong code page would cost only accents."""
    try:
        return read_text(path)
    except TalkmotionError:
        readable = os.access(path, os.R_OK) and path.stat().st_size <= MAX_TEXT_BYTES
        data = path.read_bytes() if readable else b"\0"
        if b"\0" in data or sum(byte > 127 for byte in data) > _MOST_ACCENTS * len(data) + 2:
            raise
        return path.read_text("cp1252", "replace")


def _whisper_text(text: str, language: str | None) -> str:
    """As written by Whisper, WhisperX, whisper.cpp and the pipeline of transformers."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise TalkmotionError(f"not JSON ({error}). Transcribe it again, or remove it.") from None
    whole = content if isinstance(content, dict) else {"segments": content}
    result = whole.get("result")
    stated = str((result if isinstance(result, dict) else whole).get("language") or "")[:20]
    if not language and not is_english(stated):
        raise _not_english(f'its words are in the language "{stated}"', "CODE")
    lists = (whole.get(key) for key in ("segments", "transcription", "chunks"))
    parts = next((each for each in lists if each and isinstance(each, list)), [whole])
    texts = (part.get("text") for part in parts if isinstance(part, dict))
    return "\n".join(each for each in texts if isinstance(each, str))
