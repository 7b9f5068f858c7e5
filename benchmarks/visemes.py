"""How the visemes move in an exported file: python benchmarks/visemes.py SPEECH... [--every N]

A recording's words, from the .align file beside it or else from Whisper, are aligned to say where
the phones are; the model gets the sound alone.
The file is a .glb of a figure with Oculus's visemes,
at 30 frames a second. A phone closes if the viseme PP reaches 0.9 in a frame that overlaps it.
"""

import argparse
import json
import logging
import struct
import tempfile
from pathlib import Path

import numpy as np

from talkmotion.animate import Animator
from talkmotion.corpus.labelling import label
from talkmotion.export import glb
from talkmotion.media.decode import read_sound
from talkmotion.motion.visemes import VISEMES
from talkmotion.rigs.gltf import VERTICES, Document
from talkmotion.source import Source
from talkmotion.speech.labels import CURRENT, PHONES, SILENCE
from talkmotion.speech.transcription import Whisper
from talkmotion.speech.whisper_files import whisper_folder
from talkmotion.stretches import equal_runs

FPS = 30


def write_figure(path):
    document = Document()
    corners = document.accessor(np.eye(3, dtype=np.float32), VERTICES, bounds=True)
    shape = {"attributes": {"POSITION": corners}, "targets": [{"POSITION": corners}] * len(VISEMES)}
    names = {"targetNames": [f"viseme_{name}" for name in VISEMES]}
    document.add("meshes", {"primitives": [shape], "extras": names})
    document.json |= {"nodes": [{"name": "Head", "mesh": 0}], "scenes": [{"nodes": [0]}]}
    document.write(path)


def exported_weights(path):
    """(frames, visemes), read from the file's bytes."""
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    gltf = json.loads(data[20 : 20 + length])
    take = gltf["animations"][0]
    (channel,) = (own for own in take["channels"] if own["target"]["path"] == "weights")
    accessor = gltf["accessors"][take["samplers"][channel["sampler"]]["output"]]
    start = 28 + length + gltf["bufferViews"][accessor["bufferView"]].get("byteOffset", 0)
    return np.frombuffer(data, "<f4", accessor["count"], start).reshape(-1, len(VISEMES))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", type=Path, nargs="+")
    parser.add_argument("--every", type=int, default=1)
    options = parser.parse_args()
    logging.disable(logging.WARNING)  # the figure has no brows or eyes
    animator, pops, seconds, closed = Animator.load("general"), 0, 0, {"P B M": [], "W UW": []}
    whisper = Whisper(whisper_folder("openai/whisper-base", fetch=True))
    with tempfile.TemporaryDirectory() as scratch:
        write_figure(figure := Path(scratch, "figure.glb"))
        for path in options.speech[:: options.every]:
            sound = read_sound(path)
            words = path.with_suffix(".align")
            source = Source(path.name, path)
            labels = label(source, words if words.is_file() else None, sound, whisper.words)[0]
            spoken = np.array(PHONES)[labels[:, CURRENT]]
            glb.write(take := Path(scratch, "take.glb"), animator.animate(sound, fps=FPS), figure)
            weights = exported_weights(take)
            pops += (np.abs(np.diff(weights, axis=0)) > 0.7).any(axis=1).sum()
            seconds += (spoken != SILENCE).sum() / 100
            for phone in equal_runs(labels[:, CURRENT]):
                first, last = (round(at * FPS / 100) for at in (phone.start, phone.stop))
                most = weights[min(first, len(weights) - 1) : last + 1, VISEMES.index("PP")].max()
                for kind in (kind for kind in closed if spoken[phone.start] in kind.split()):
                    closed[kind].append(most >= 0.9)
    print(f"{pops / seconds:.2f} changes of over 0.7 a second, in {seconds:.0f} s of speech")
    for kind, found in closed.items():
        print(f"{kind}: {np.mean(found):.1%} of {len(found)} close")


if __name__ == "__main__":
    main()
