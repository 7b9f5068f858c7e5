"""From a scene's sheet to one take for each character, and the mixed sound."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import scipy

from talkmotion.animate.acting.performer import Role
from talkmotion.animate.acting.poses import load_poses, tagged
from talkmotion.animate.animator import FPS, Animator, check_apart, check_options
from talkmotion.animate.direction import UNDIRECTED, Direction
from talkmotion.animate.joins import LOOP_OVERLAP_S, at_rest, looped
from talkmotion.animate.ledger import Ledger
from talkmotion.animate.scenes import staging
from talkmotion.animate.scenes.sheet import LONGEST_SCENE_S, Character, Speech, read_scene
from talkmotion.animate.timing import at_rate
from talkmotion.animate.voices import Text, Voice, heard, mono, save_sound, silence
from talkmotion.arrays import Samples
from talkmotion.clock import FRAME_RATE_HZ, SAMPLE_RATE_HZ
from talkmotion.errors import TalkmotionError
from talkmotion.export.formats import (
    CUE_SUFFIXES,
    PREVIEW,
    USUAL,
    ExportOptions,
    Format,
    check,
    export,
    format_named,
)
from talkmotion.export.rhubarb import CueStyle
from talkmotion.motion.animation import Animation
from talkmotion.progress import with_progress

MIX_RATE_HZ = 48_000
_BETWEEN_LINES_S, _AFTER_S, _IDLE_S = 0.3, 0.5, 37


@dataclass(frozen=True)
class Played:
    takes: dict[str, Animation]
    """By character. All are as long as the sound."""
    sound: Samples
    """At `MIX_RATE_HZ`."""


@dataclass(frozen=True)
class Scene:
    """The options are those of `Animator.write`, and hold where the sheet gives none."""

    animator: Animator
    seed: int = 0
    fps: float | None = None
    head_scale: float = 1.0
    avatar: str | Path | None = None
    rig_map: str | Path | None = None
    direction: Direction = UNDIRECTED
    cue_style: CueStyle | None = None
    workdir: str | Path = "."
    """Where the models lie that the sheet names by their run."""
    options: ExportOptions = USUAL

    def play(self, sheet: str | Path) -> Played:
        return self._played(*self._read(Path(sheet)), self.fps or FPS)

    def write(self, sheet: str | Path, folder: str | Path, format: str) -> list[Path]:
        """Write `folder`/CHARACTER.`format` for each, and the sound under the sheet's name.

        Returns those paths, with the sound's last. A take that was edited is kept as a copy.
        """
        sheet, folder, kind = Path(sheet), Path(folder), format_named(format)
        if kind == PREVIEW:
            return [self.preview(sheet, folder / f"{sheet.stem}{kind.suffix}")]
        cast, speeches = self._read(sheet)
        outputs = {folder / (own.name + kind.suffix): self._dressed(own, kind) for own in cast}
        sound, fps = folder / f"{sheet.stem}.wav", self.fps or kind.fps
        for output, character in outputs.items():
            check(output, character.avatar, character.rig_map, self.options)
        check_apart([*outputs, sound], self._inputs(sheet, cast, speeches))
        played = self._played(cast, speeches, FRAME_RATE_HZ if kind.suffix in CUE_SUFFIXES else fps)
        style = replace(self.cue_style or CueStyle(), fps=fps, sound_file=str(sound.absolute()))
        for output, own in outputs.items():
            with Ledger(folder, kind.suffix).replacing(output.name):
                export(
                    output,
                    played.takes[own.name],
                    played.sound,
                    own.avatar,
                    own.rig_map,
                    style,
                    MIX_RATE_HZ,
                    self.options,
                )
        with Ledger(folder, kind.suffix).replacing(sound.name):
            save_sound(sound, played.sound, MIX_RATE_HZ)
        return [*outputs, sound]

    def preview(self, sheet: str | Path, output: str | Path) -> Path:
        """Write one page on which the characters stand side by side, and return its path."""
        from talkmotion.export.preview import Actor, Shown, write_lines

        sheet, output = Path(sheet), Path(output)
        cast, speeches = self._read(sheet)
        dressed = [self._dressed(own, PREVIEW) for own in cast]
        for own in dressed:
            check(output, own.avatar, own.rig_map, self.options)
        check_apart([output], self._inputs(sheet, cast, speeches))
        lines = []
        for seed in self.options.seeds or [self.seed]:
            played = replace(self, seed=seed).play(sheet)
            actors = [
                Actor(own.name, played.takes[own.name], own.avatar, own.rig_map) for own in dressed
            ]
            lines.append(Shown(f"{sheet.stem}, seed {seed}", actors, played.sound, MIX_RATE_HZ))
        write_lines(output, lines, self.options.command)
        return output

    def _inputs(
        self, sheet: Path, cast: Sequence[Character], speeches: Sequence[Speech]
    ) -> list[object]:
        read: list[object] = [sheet, self.avatar, self.rig_map, self.direction.poses]
        read += [file for own in cast for file in (own.avatar, own.rig_map, own.model)]
        voices = (Voice(silence(0).sound, file=speech.sound) for speech in speeches)
        return read + [file for voice in voices for file in voice.files(self.animator.language)]

    def _read(self, sheet: Path) -> tuple[list[Character], list[Speech]]:
        check_options(self.seed, FPS if self.fps is None else self.fps, self.head_scale)
        if len(self.direction.timeline()) > 1:
            raise TalkmotionError(
                f"{sheet}: a scene's emotions change by line. Give them in the sheet."
            )
        return read_scene(sheet, load_poses(self.direction.poses))

    def _dressed(self, character: Character, format: Format) -> Character:
        """The character with the avatar for this output.

        The sheet's serve only formats with one.
        """
        if character.avatar and "avatar" in format.options:
            return character
        avatar, rig_map = (Path(own) if own else None for own in (self.avatar, self.rig_map))
        return replace(character, avatar=avatar, rig_map=(avatar and character.rig_map) or rig_map)

    def _played(self, cast: Sequence[Character], speeches: Sequence[Speech], fps: float) -> Played:
        heeds = self.animator.language, self.animator.trust_voice
        animators = {
            own.name: Animator.load(own.model, self.workdir, *heeds) if own.model else self.animator
            for own in cast
        }
        turns, sounds, next_s = [], [], 0.0
        for speech in with_progress(speeches, "Lines", len(speeches)):
            start_s = next_s if speech.start_s is None else speech.start_s
            turn, sound = self._turn(animators[speech.character], speech, start_s)
            turns.append(turn)
            sounds.append((round(turn.start_s * MIX_RATE_HZ), sound))
            next_s = turn.end_s + _BETWEEN_LINES_S
        frames = round((max(turn.end_s for turn in turns) + _AFTER_S) * FRAME_RATE_HZ)
        turns.sort(key=lambda turn: turn.first)
        takes = {
            name: at_rate(self._through(animator, name, list(animators), turns, frames), fps)
            for name, animator in animators.items()
        }
        takes = {
            name: at_rest(take) if self.direction.rest else take for name, take in takes.items()
        }
        return Played(takes, _mixed(sounds, frames * MIX_RATE_HZ // FRAME_RATE_HZ))

    def _turn(
        self, animator: Animator, speech: Speech, start_s: float
    ) -> tuple[staging.Turn, Samples]:
        with (
            _at(speech.place),
            heard(speech.sound or Text(speech.text), animator.language) as voice,
        ):
            if start_s + len(voice.sound) / SAMPLE_RATE_HZ > LONGEST_SCENE_S:
                raise TalkmotionError(
                    "The line ends beyond a scene's limit of an hour. Split the scene."
                )
            voice = replace(voice, words=speech.text) if speech.sound else voice
            take, cues, tags = animator.line(voice, self._role(animator, voice.seed()))
            opening = self._usual_mood() if speech.emotion is None else speech.emotion
            moods = tagged([(0.0, opening)], tags, self.direction.poses, voice.name)
            with voice.soundtrack() as track:
                sound = mono(track.samples[0 : len(track.samples)])
        sound = scipy.signal.resample_poly(sound, MIX_RATE_HZ, track.rate_hz)
        first = round(start_s * FRAME_RATE_HZ)
        look_at = speech.look_at or self.direction.look_at
        return staging.Turn(speech.character, first, take, cues, moods, look_at), sound

    def _through(
        self, animator: Animator, name: str, cast: list[str], turns: list[staging.Turn], frames: int
    ) -> Animation:
        role = self._role(animator, zlib.crc32(name.casefold().encode()) >> 1)
        own = [turn for turn in turns if turn.character == name]
        idle = animator.line(silence(_IDLE_S + LOOP_OVERLAP_S), role).take
        take, cues = staging.spoken(looped(idle, _IDLE_S * FRAME_RATE_HZ), own, frames)
        take = staging.nodding(take, name, turns, self.head_scale, role.seed)
        moods = staging.moods(own, self._usual_mood())
        return role.finished(take, cues, moods, staging.looks(name, cast, turns))

    def _role(self, animator: Animator, own_seed: int) -> Role:
        direction = replace(self.direction, look_at=None)
        seed = own_seed ^ self.seed
        return Role(animator.trained.model, direction, seed, FRAME_RATE_HZ, self.head_scale)

    def _usual_mood(self) -> dict[str, float]:
        return next((mixture for _, mixture in self.direction.timeline()), {})


def _mixed(sounds: Sequence[tuple[int, Samples]], samples: int) -> Samples:
    """The lines' sounds mixed, each from its first sample; made quieter if the mix would clip."""
    mix = np.zeros(samples, np.float32)
    for first, sound in sounds:
        mix[first : first + len(sound)] += sound[: samples - first]
    mix /= max(mix.max(), -mix.min(), 1)
    return mix


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except TalkmotionError as error:
        raise TalkmotionError(f"{place}: {error}") from None
