"""The synthetic voice knows when it says each phone, which the aligner is not told."""

import logging
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from talkmotion.corpus.sound import read_labels
from talkmotion.media.decode import read_sound
from talkmotion.readers.transcript import read_transcript
from talkmotion.source import Source
from talkmotion.speech import alignment, synthesis
from talkmotion.speech.analysis import Speech
from talkmotion.speech.labels import CURRENT, PHONES, labels_of, segments_of
from talkmotion.speech.phones import labels_in, one_hot
from talkmotion.speech.words import spoken_words
from talkmotion.stages import align
from talkmotion.storage import load_json, save_json

FIRST, SECOND = "Please bring me 25 cups of water.", "Mister Zorblax found my map in the garden."
WORDS = spoken_words(f"{FIRST} {SECOND}")
OTHER = spoken_words("Last spring, the night train was the only way across the mountains.")


@pytest.fixture(scope="module")
def spoken():
    """The sound, and the true phone of each frame."""
    utterance = synthesis.speak(f"{FIRST} {SECOND}", 0)
    sound = resample_poly(utterance.sound, 16_000, synthesis.VOICE_RATE_HZ).astype(np.float32)
    sound = sound[: len(sound) // 160 * 160]
    return sound, labels_of(segments_of(utterance.phones), len(sound) // 160)[:, CURRENT]


@pytest.fixture
def two_pieces(monkeypatch, spoken):
    monkeypatch.setattr(alignment, "_LONGEST_FRAMES", len(spoken[1]) * 3 // 4)
    monkeypatch.setattr(alignment, "_SHORTEST_FRAMES", 150)


def agreement(labels, truth):
    return np.mean((labels[:, CURRENT] == truth)[truth > 0])


@pytest.mark.parametrize(
    ("words", "recognised"),
    [
        (WORDS, 0),
        (OTHER + spoken_words(f"{SECOND} {FIRST}") + OTHER, 0),
        (spoken_words(SECOND), 1),
    ],
    ids=["true", "longer and out of order", "part"],
)
@pytest.mark.slow
def test_each_piece_finds_its_words_or_is_recognised(spoken, two_pieces, words, recognised):
    sound, truth = spoken
    found = alignment.align(sound, words)
    assert len(found.recognised) == recognised
    assert [word.text for word in found.words][-8:] == WORDS[-8:]
    assert agreement(labels_of(found.segments, len(truth)), truth) > 0.6


def test_a_window_without_words_is_transcribed_piece_by_piece(spoken, two_pieces):
    answers = iter([[], spoken_words(FIRST), spoken_words(SECOND)])
    found = alignment.align(spoken[0], transcriber=lambda _: next(answers))
    assert [word.text for word in found.words] == WORDS and not found.recognised


def test_labels_depend_neither_on_level_nor_on_what_came_before(spoken):
    first = alignment.align(spoken[0], WORDS)
    noise = np.random.default_rng(0).normal(0, 0.03, 32_000).astype(np.float32)
    alignment.align(spoken[0][:32_000] + noise, WORDS[:4])
    assert alignment.align(spoken[0] / 8, WORDS) == first


def test_speech_without_phones_is_recognised(spoken):
    sound, truth = spoken[0][:32_000], spoken[1][:200]
    features = one_hot(Speech(sound, np.zeros(200), truth > 0))
    assert agreement(labels_in(features), truth) > 0.5


@pytest.mark.parametrize("samples", [0, 1, 500, 16_000])
def test_silence_has_no_phones(samples):
    assert not alignment.align(np.zeros(samples, np.float32), WORDS).segments


def test_word_starts_are_near_grids_own(real_data):
    errors_s = []
    for path in sorted((real_data / "grid-s1").glob("*.align"))[::80]:
        found = alignment.align(read_sound(path.with_suffix(".mp4")), read_transcript(path).words)
        rows = [line.split() for line in path.read_text().splitlines()]
        rows = [row for row in rows if row[2] not in ("sil", "sp")]
        for word, (start, _, text) in zip(found.words, rows, strict=True):
            assert word.text == text
            errors_s.append((word.start - 0.5) / 100 - int(start) / 25_000)
    assert np.median(np.abs(errors_s)) < 0.02


@pytest.fixture
def stage(spoken, tmp_path, caplog, monkeypatch):
    """Runs the stage on the first sentence, and gives its labels and its manifest."""
    monkeypatch.setattr(logging.getLogger("talkmotion"), "propagate", True)
    source, folder = Source("a.mp4", tmp_path / "a.mp4"), tmp_path / "tracks/a"
    folder.mkdir(parents=True)
    pauses = np.flatnonzero(spoken[1][150:] == 0)
    soundfile.write(folder / "audio.wav", spoken[0][: (160 + pauses[0]) * 160], 16_000)
    batch = {"a.mp4": {"key": "a", "sound": "1"}, "b.mp4": {"skipped": "it has no sound"}}
    save_json(tmp_path / "tracked.json", "batch", {"sources": batch})

    def run(**changes):
        sources = [replace(source, **changes), Source("b.mp4", tmp_path / "b.mp4")]
        align.run(sources, tmp_path / "tracked.json", folder.parent, tmp_path / "aligned.json")
        return read_labels(folder), load_json(tmp_path / "aligned.json", "batch")["sources"]

    return run


def test_only_a_changed_transcript_is_aligned_again(stage, spoken, tmp_path):
    (tmp_path / "a.txt").write_text(FIRST)
    labels, manifest = stage()
    assert agreement(labels, spoken[1][: len(labels)]) > 0.6
    assert manifest["a.mp4"]["recognised_s"] == 0
    written = (tmp_path / "tracks/a/phones.npz").stat().st_mtime_ns
    assert stage()[1] == manifest
    assert (tmp_path / "tracks/a/phones.npz").stat().st_mtime_ns == written
    (tmp_path / "a.lab").write_text(f"0 0.5 sil\n0.5 {len(labels) / 100} aa\n")
    labels, changed = stage()
    assert changed != manifest
    assert labels[49:51, CURRENT].tolist() == [0, PHONES.index("AA")]


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("a.txt", " ".join(OTHER), "does not match"),
        ("a.txt", "Please", "does not match"),
        ("a.TextGrid", "ooBinaryFile", "not a whole TextGrid"),
        ("a.lab", "0 30 aa", "after the sound ends"),
        ("a.lab", "0 0.4 sil\n0.4 0.5 p", "does not match"),
    ],
)
def test_a_bad_transcript_loses_no_speech(stage, spoken, tmp_path, caplog, name, text, reason):
    (tmp_path / name).write_text(text)
    labels = stage()[0]
    assert agreement(labels, spoken[1][: len(labels)]) > 0.5
    assert name in caplog.text and reason in caplog.text


def test_the_sheets_words_are_aligned(stage):
    assert stage(transcript_text=FIRST)[1]["a.mp4"]["recognised_s"] == 0


def test_sound_outside_the_ranges_is_not_listened_to(stage):
    assert not stage(ranges=((60, 70),))[0][:, CURRENT].any()
