"""A trained model, ready to animate speech."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from talkmotion.animate.blocks import BLOCK_FRAMES, predict_in_blocks
from talkmotion.animate.completing import completed, parts_of
from talkmotion.animate.directed_stream import DirectedStream
from talkmotion.animate.direction import UNDIRECTED, Direction, Director, check_range
from talkmotion.animate.finding import default_model, find_model
from talkmotion.animate.gaze import Gaze
from talkmotion.animate.joins import LOOP_OVERLAP_S, at_rest, looped
from talkmotion.animate.stream import Stream
from talkmotion.animate.timing import frames_in, retimed
from talkmotion.animate.voices import (
    Idle,
    Speaker,
    Voice,
    check_sound_name,
    heard,
    save_sound,
    silence,
)
from talkmotion.arrays import Sound
from talkmotion.avatar.lipsync import weights_from_sound
from talkmotion.clock import HOP_SAMPLES, SAMPLE_RATE_HZ
from talkmotion.errors import TalkmotionError
from talkmotion.experiments.spec import READY_MADE
from talkmotion.export.cues import CUE_RATE_HZ
from talkmotion.export.formats import CUE_SUFFIXES, check, export
from talkmotion.export.rhubarb import CueStyle
from talkmotion.models.trained import Trained
from talkmotion.motion.animation import Animation, joined
from talkmotion.progress import with_progress

FPS, VIDEO_FPS = 60.0, 25.0
_FPS_OF = {".mp4": VIDEO_FPS, ".dat": CueStyle.fps}


@dataclass(frozen=True)
class Animator:
    trained: Trained
    path: Path

    @classmethod
    def load(cls, model: str | Path | None = None, workdir: str | Path = ".") -> "Animator":
        """`model` is a model file, "general", or the name of a run in `workdir`.

        None is the folder's own "modern" if that was fitted to real footage, else "general".
        """
        path = default_model(Path(workdir)) if model is None else find_model(model, Path(workdir))
        trained = Trained.load(path)
        if not parts_of(trained, np.zeros((2, trained.model.outputs))):
            raise TalkmotionError(
                f"{path}: this model predicts {trained.target}, which no export carries. "
                "Choose a model of the head's rotation or of the face."
            )
        return cls(trained, path)

    def animate(
        self,
        speech: Speaker,
        seed: int | None = 0,
        fps: float = FPS,
        head_scale: float = 1.0,
        direction: Direction = UNDIRECTED,
    ) -> Animation:
        """Each seed is another take, and None is the sound's own seed.

        `head_scale` multiplies the head's angles alone.
        """
        check_options(seed, fps, head_scale)
        with heard(speech) as voice:
            seed = voice.seed() if seed is None else seed
            return self._take(speech, voice, seed, fps, head_scale, direction)

    def write(
        self,
        speech: Speaker,
        output: str | Path,
        seed: int | None = 0,
        fps: float | None = None,
        head_scale: float = 1.0,
        avatar: str | Path | None = None,
        sound: str | Path | None = None,
        rig_map: str | Path | None = None,
        direction: Direction = UNDIRECTED,
        cue_style: CueStyle | None = None,
    ) -> int:
        """Animate into the format that `output`'s suffix names, and return the seed.

        `sound` gets the speech as WAV.
        """
        output, avatar = Path(output), Path(avatar) if avatar else None
        suffix = output.suffix.lower()
        fps = _FPS_OF.get(suffix, FPS) if fps is None else fps
        check_options(seed, fps, head_scale)
        check(output, avatar, Path(rig_map) if rig_map else None)
        if sound:
            check_sound_name(Path(sound))
        check_apart([output, sound], [speech, avatar, rig_map, self.path])
        with heard(speech) as voice:
            seed = voice.seed() if seed is None else seed
            if suffix == ".mp4":
                self._film(speech, voice, output, seed, fps, head_scale, direction)
            elif suffix in CUE_SUFFIXES:
                # A drawing has no strength, and cues have a clock of their own.
                drawn = replace(direction, mouth=float(direction.mouth > 0))
                take = self._take(speech, voice, seed, CUE_RATE_HZ, head_scale, drawn)
                file = Path(sound) if sound else voice.file
                named = str(file.absolute()) if file else ""
                style = replace(cue_style or CueStyle(), fps=fps, sound_file=named)
                export(output, take, voice.sound, cue_style=style)
            else:
                take = self._take(speech, voice, seed, fps, head_scale, direction)
                export(output, take, voice.sound, avatar, rig_map)
            if sound:
                with voice.soundtrack() as track:
                    save_sound(Path(sound), track.samples, track.rate_hz, track.subtype)
        return seed

    def stream(
        self,
        seed: int = 0,
        fps: float = FPS,
        head_scale: float = 1.0,
        sample_rate_hz: int = SAMPLE_RATE_HZ,
        direction: Direction = UNDIRECTED,
    ) -> Stream | DirectedStream:
        """As `animate`, from sound that comes in pieces. It hears less than 300 ms ahead."""
        check_options(seed, fps, head_scale)
        if not 4000 <= sample_rate_hz <= 384_000:
            raise TalkmotionError(f"The sample rate is {sample_rate_hz}. Give it in hertz.")
        stream = self.trained.model.perform(seed, live=True)
        if stream is None:
            raise TalkmotionError(
                f'{self.path}: this model needs the whole sound. Stream with "{READY_MADE}".'
            )
        plain = Stream(stream, fps, head_scale, int(sample_rate_hz), self._gaze(seed))
        return plain if direction == UNDIRECTED else DirectedStream(plain, direction, seed)

    def _take(
        self,
        speech: Speaker,
        voice: Voice,
        seed: int,
        fps: float,
        head_scale: float,
        direction: Direction,
    ) -> Animation:
        if isinstance(speech, Idle):
            longer = self._animate(silence(speech.seconds + LOOP_OVERLAP_S), seed, fps, head_scale)
            directed = Director(replace(direction, mouth=0), seed).direct(longer)
            take = looped(directed, frames_in(len(voice.sound), fps))
        else:
            take = Director(direction, seed).direct(self._animate(voice, seed, fps, head_scale))
        return at_rest(take) if direction.rest else take

    def _film(
        self,
        speech: Speaker,
        voice: Voice,
        output: Path,
        seed: int,
        fps: float,
        head_scale: float,
        direction: Direction,
    ) -> None:
        is_photoreal = self.trained.target == "appearance"
        if is_photoreal and (direction != UNDIRECTED or isinstance(speech, Idle)):
            raise TalkmotionError(
                f"{output}: a photo-real video cannot be directed, brought to rest or looped. "
                "Leave those options out, or choose another format."
            )
        with voice.soundtrack(for_video=True) as track:
            if is_photoreal:
                from talkmotion.photoreal.video import write_photoreal

                faces = np.concatenate(list(predict_in_blocks(self.trained, voice, seed)))
                write_photoreal(
                    output, self.trained.about, faces, fps, track.samples, track.rate_hz
                )
            else:
                take = self._take(speech, voice, seed, fps, head_scale, direction)
                export(output, take, track.samples, sample_rate_hz=track.rate_hz)

    def _gaze(self, seed: int) -> Gaze | None:
        return Gaze(seed) if self.trained.model.wants_gaze else None

    def _animate(self, voice: Voice, seed: int, fps: float, head_scale: float) -> Animation:
        model = self.trained.model
        visemes = voice.known_visemes() if model.reads_visemes else None
        if live := model.perform(seed, live=False, visemes=visemes):
            stream = Stream(live, fps, head_scale, SAMPLE_RATE_HZ, self._gaze(seed))
            take = joined(_streamed(stream, voice.sound))
            weights = take.weights or weights_from_sound(voice.sound, take.times_s, seed)
            return replace(take, weights=weights)
        blocks = predict_in_blocks(self.trained, voice, seed)
        parts = retimed((parts_of(self.trained, b) for b in blocks), len(voice.sound), fps)
        take = completed(parts, voice.sound, fps, seed)
        return replace(take, rotation_rad=take.rotation_rad * head_scale)


def _streamed(stream: Stream, sound: Sound) -> Iterator[Animation]:
    starts = range(0, len(sound), BLOCK_FRAMES * HOP_SAMPLES)
    for start in with_progress(starts, "Animating", len(starts)):
        yield stream.feed(sound[start : start + starts.step])
    yield stream.finish()


def check_options(seed: int | None, fps: float, head_scale: float) -> None:
    check_range("seed", seed or 0, 0, 2**31 - 1)
    check_range("fps", fps, 1, 240)
    check_range("head scale", head_scale, 0, 10)


def check_apart(written: Iterable[object], read: Iterable[object]) -> None:
    """Refuse to write over a file that is read. Whatever is no path is passed over."""

    def paths(things: Iterable[object]) -> list[Path]:
        return [Path(thing) for thing in things if isinstance(thing, str | Path)]

    sources = [path for path in paths(read) if path.exists()]
    for path in paths(written):
        if path.exists() and any(map(path.samefile, sources)):
            raise TalkmotionError(f"{path}: it is one of the inputs. Write to another name.")
