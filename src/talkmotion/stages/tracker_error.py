"""Stage: the tracker and the segmenter against the synthetic speaker's known motion."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from talkmotion.corpus.manifest import Corpus
from talkmotion.demo.truth import Truth
from talkmotion.motion import track_files
from talkmotion.motion.track import Track
from talkmotion.storage import save_json


def run(truths: Mapping[str, Path], manifest: Path, tracks: Path, output: Path) -> None:
    """`truths` is by source name. One constant offset a video is taken off each angle."""
    corpus = Corpus.load(manifest)
    errors_deg, moved, cut_errors, cuts_found = [], [], [], 0
    overlap_s = moved_s = 0.0
    for name, path in truths.items():
        truth, recording = Truth.load(path), corpus.recordings[name]
        clips = [clip for clip in corpus.clips if clip.source == name and not clip.face_only]
        track = Track.load(tracks / recording.key / track_files.TRACK)
        kept = np.zeros(len(track.times_s), bool)
        for clip in clips:
            kept |= (track.times_s >= clip.start_s) & (track.times_s < clip.end_s)
            for start, end in truth.title_cards_s:
                overlap_s += max(min(end, clip.end_s) - max(start, clip.start_s), 0.0)
        if kept.any():
            true = [np.interp(track.times_s[kept], truth.times_s, a) for a in truth.rotation_rad.T]
            error = np.degrees(track.rotation_rad[kept] - np.transpose(true))
            errors_deg.append(error - error.mean(axis=0))
        frame_s = np.median(np.diff(truth.times_s))
        starts_s, ends_s = truth.camera_moves_s.T[:, :, None]
        moved.append(((starts_s <= track.times_s) & (track.times_s < ends_s)).any(axis=0)[kept])
        moved_s += moved[-1].sum() * frame_s
        gaps_s = np.abs(truth.cuts_s[:, None] - np.array(recording.cuts_s))
        cut_errors += list(gaps_s.min(axis=1, initial=recording.duration_s) / frame_s)
        cuts_found += len(recording.cuts_s)
    in_moves_deg = np.abs(np.concatenate(errors_deg)[np.concatenate(moved)])
    summary = {
        "mean_error_deg": np.abs(np.concatenate(errors_deg)).mean(axis=0).tolist(),
        "frames": sum(map(len, errors_deg)),
        "true_cuts": len(cut_errors),
        "cuts_found": cuts_found,
        "worst_cut_error_frames": round(max(cut_errors, default=0)),
        "bad_footage_kept_s": round(float(overlap_s), 3),
        "camera_moves_kept_s": round(float(moved_s), 1),
        "camera_moves_error_deg": float(in_moves_deg.mean(axis=0).max()) if moved_s else 0.0,
    }
    save_json(output, "tracker_error", summary)
