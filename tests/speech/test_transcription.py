"""Whisper's words for speech without a transcript."""

import logging
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from talkmotion.corpus.manifest import Clip, Corpus, Recording
from talkmotion.corpus.phone_origins import speech_s_by_origin
from talkmotion.errors import TalkmotionError
from talkmotion.media.decode import read_sound
from talkmotion.report.findings import phone_origins
from talkmotion.source import Source
from talkmotion.speech import alignment, synthesis, whisper_files
from talkmotion.speech.transcription import Whisper
from talkmotion.speech.words import spoken_words
from talkmotion.stages import align
from talkmotion.storage import load_json, save_json

TEXT = "Please bring me a cup of water."


@pytest.fixture(scope="module")
def sound():
    spoken = synthesis.speak(TEXT, 0).sound
    return resample_poly(spoken, 16_000, synthesis.VOICE_RATE_HZ).astype(np.float32)


@pytest.fixture(scope="module")
def tiny():
    pytest.importorskip("transformers")
    return whisper_files.whisper_folder("openai/whisper-tiny")


@pytest.mark.slow
def test_whisper_writes_speech_down_and_invents_nothing(tiny, sound):
    whisper, time_s = Whisper(tiny), np.arange(64_000) / 16_000
    assert {"please", "bring", "cup", "of"} <= set(whisper.words(sound))
    notes_hz = 220 * 2 ** (np.array([0, 4, 7, 12, 7, 4, 0, 7])[(2 * time_s).astype(int)] / 12)
    tune = sum(np.sin(2 * np.pi * k * notes_hz * time_s) / k for k in (1, 2, 3))
    tune *= np.exp(-6 * (time_s % 0.5))
    for other in (0 * time_s, np.random.default_rng(0).normal(size=64_000), tune, sound[::-1]):
        assert whisper.words(other.astype(np.float32)) == []


@pytest.mark.slow
def test_the_stage_labels_again_when_whisper_arrives(tiny, sound, tmp_path):
    names = ["told", "untold"]
    sources = [Source(name, tmp_path / f"{name}.mp4") for name in names]
    for name in names:
        (tmp_path / name).mkdir()
        soundfile.write(tmp_path / name / "audio.wav", sound, 16_000)
    (tmp_path / "told.txt").write_text(TEXT)
    batch = {name: {"key": name, "sound": "1"} for name in names}
    save_json(tmp_path / "tracked.json", "batch", {"sources": batch})
    clips = [Clip(name, name, 0, len(sound) / 16_000, "train") for name in names]
    corpus = Corpus({name: Recording(name, name) for name in names}, clips, [], [], [], True, "")

    def run(model):
        align.run(sources, tmp_path / "tracked.json", tmp_path, tmp_path / "aligned.json", model)
        told = load_json(tmp_path / "aligned.json", "batch")["sources"]["told"]
        return told, speech_s_by_origin(corpus, tmp_path)

    told, before = run(None)
    assert before["recognised"] > 1 and before["whisper"] == 0
    again, after = run(tiny)
    assert again == told
    assert after["whisper"] == after["transcript"] > 1 and after["recognised"] == 0
    point, detail = next(phone_origins(after))
    assert "none had to be recognised" in point
    assert "aligned 50% to a given transcript and 50% to Whisper's words" in detail
    point, detail = next(phone_origins({"transcript": 999, "whisper": 1, "recognised": 0}))
    assert detail.endswith("aligned 100% to a given transcript.")


def test_invented_words_do_not_pass_the_aligner(sound):
    invented = spoken_words("Thanks for watching, and see you next time.")
    found = alignment.align(sound, transcriber=lambda _: invented)
    assert found.recognised and not found.transcribed
    assert not alignment.align(0 * sound, transcriber=lambda _: invented).words


@pytest.mark.slow
def test_words_that_the_transcriber_dropped_are_recognised_and_the_rest_kept():
    text = "According to several reports, the zorblax keeps its garden very clean in the summer."
    spoken = synthesis.speak(text, 0).sound
    sound = resample_poly(spoken, 16_000, synthesis.VOICE_RATE_HZ).astype(np.float32)
    found = alignment.align(sound, transcriber=lambda _: spoken_words(text)[4:])
    assert found.recognised[0].start == 0 and found.transcribed
    assert "reports" in [word.text for word in found.words]
    assert [word.text for word in found.words][-3:] == ["in", "the", "summer"]


@pytest.mark.slow
def test_words_are_aligned_to_sound_that_breaks_off_inside_the_last(real_data):
    sound = read_sound(real_data / "hdtf/RD_Radio13_000.mp4")[2571 * 160 :]
    words = spoken_words(
        "Click on the Constituent Services tab on the menu above. I am honored to serve the "
        "people of the 46th Assembly District. I hope that you find this page"
    )
    found = alignment.align(sound, words)
    assert [word.text for word in found.words] == words
    assert found.segments[-1].stop <= len(sound) / 160 + 1


def test_a_model_that_cannot_be_fetched_is_one_warning(monkeypatch, caplog):
    def unreachable(*arguments, **options):
        raise ConnectionError

    monkeypatch.setattr(logging.getLogger("talkmotion"), "propagate", True)
    monkeypatch.setattr("talkmotion.hub._probe", unreachable)
    monkeypatch.setattr(whisper_files, "find_spec", lambda name: True)
    assert [whisper_files.whisper_folder("made-up/model") for _ in range(2)] == [None, None]
    assert caplog.text.count("made-up/model: no such folder, and it cannot be fetched") == 1


@pytest.mark.slow
def test_a_folder_without_a_model_is_named(tiny, tmp_path):
    with pytest.raises(TalkmotionError, match="cannot be read as a Whisper model"):
        Whisper(tmp_path)


def test_labelling_for_an_animation_imports_no_network_library():
    script = (
        "import sys, talkmotion.animate.voices, talkmotion.stages.align\n"
        "assert not {'torch', 'transformers'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
