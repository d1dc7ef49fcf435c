"""Short clips of the doubtful and the hardest tracks. Nothing else in a report reads audio."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import soundfile
import soxr

from ....datasets import AudioError, Track, read_audio
from ....datasets.files import AUDIO_SUFFIXES, name_below, walk, with_suffix, without_audio_suffix
from .comparison import Comparison
from .tracks import TrackList, hardest

# Plain 16-bit WAV, which the page can add clicks to, and which no decoder delays: 192 kB a clip.
SAMPLE_RATE = 12_000
CLIP_SECONDS = 8.0
MOST_CLIPS = 24  # in a report
MOST_HARD_CLIPS = 5  # of a dataset
FRAME_SAMPLES, HOP_SAMPLES = 256, 60


@dataclass(frozen=True)
class Clicks:
    """`seconds` count from the start of the clip."""

    name: str
    seconds: list[float]


@dataclass(frozen=True)
class Clip:
    """`why` says what got the track here, and `start_seconds` where in it the clip starts."""

    track: str
    why: str
    start_seconds: float
    wav: bytes
    clicks: list[Clicks]


@dataclass(frozen=True)
class Listening:
    """`notes` name the tracks that have no clip, and why."""

    clips: list[Clip]
    notes: list[str]


def listening(comparison: Comparison, tracks: TrackList, most: int) -> Listening:
    """Up to `most` clips. The hardest tracks get a third of them, or what the doubtful ones leave."""
    hard = [i for i in hardest(comparison) if i not in tracks.doubts][:MOST_HARD_CLIPS]
    doubtful = list(tracks.doubts)[: most - min(len(hard), most // 3)]
    clips, notes, files = [], [], _Files(comparison)
    for i in [*doubtful, *hard][:most]:
        track = files.track(i)
        wrong = sum(kind != "correct" for _, kind in tracks.rows[i][4])
        doubt = tracks.doubts.get(i)
        why = f"Doubtful label: {doubt}." if doubt else f"Hard: {wrong} of {len(tracks.labels)} runs miss it."
        answers = [(label, bpm) for label, (bpm, _) in zip(tracks.labels, tracks.rows[i][4], strict=True)]
        try:
            clips.append(_clip(track, why, answers))
        except AudioError as error:
            notes.append(f"No clip of {track.id}: {error}.")
    if left := len(tracks.doubts) - len(doubtful):
        notes.append(f"A page holds {MOST_CLIPS} clips, so {left} of these doubtful labels have none.")
    return Listening(clips, notes)


@dataclass(frozen=True)
class _Files:
    comparison: Comparison

    def track(self, i: int) -> Track:
        """With its audio, from any run that recorded it, or else by its id below the dataset's folder."""
        tracks = [entry.scores.predictions[i].track for entry in self.comparison.entries]
        recorded = [track for track in tracks if track.audio]
        if recorded:
            return next((track for track in recorded if track.audio and track.audio.exists()), recorded[0])
        exact = [path for name, path in self._below_root if name == tracks[0].id]
        found = exact or [path for name, path in self._below_root if name.endswith(f"/{tracks[0].id}")]
        return replace(tracks[0], audio=found[0]) if len({p.parent for p in found}) == 1 else tracks[0]

    @cached_property
    def _below_root(self) -> list[tuple[str, Path]]:
        request = self.comparison.entries[0].run.request
        config = request.config["dataset"]
        root = config.get("root") or (config.get("path") and Path(config["path"]).parent)
        if not root or request.dataset == "alonso489":  # where its excerpts lie is not recorded either
            return []
        paths = with_suffix(walk(Path(root), []), AUDIO_SUFFIXES)
        names = [(name_below(Path(root), path), path) for path in paths]
        return [*names, *((without_audio_suffix(name), path) for name, path in names)]


def _clip(track: Track, why: str, answers: Sequence[tuple[str, float | None]]) -> Clip:
    if track.audio is None:
        raise AudioError("its run does not say where its audio is: repeat the run with the audio in place")
    audio = read_audio(track.audio, track.excerpt)
    length = round(CLIP_SECONDS * audio.sample_rate)
    first = max(0, len(audio.samples) - length) // 2
    samples = np.nan_to_num(audio.samples[first : first + length], posinf=0, neginf=0)
    samples = soxr.resample(samples, audio.sample_rate, SAMPLE_RATE)
    if len(samples) < SAMPLE_RATE // 2:
        raise AudioError("it is too short to hear a tempo in")
    start, seconds = first / audio.sample_rate, len(samples) / SAMPLE_RATE
    strength = _onset_strength(samples)
    tempi = [("label", track.bpm), ("second label", track.second_bpm), *answers]
    clicks = [Clicks(f"{name}: {bpm:.1f} BPM", _steady(strength, bpm, seconds)) for name, bpm in tempi if bpm]
    if beats := [round(beat - start, 3) for beat in track.beats or () if 0 <= beat - start < seconds]:
        clicks.insert(1, Clicks("the labelled beats", beats))
    out = io.BytesIO()
    level = 0.55 / max(float(np.abs(samples).max()), 1e-6)  # the clicks need the rest
    soundfile.write(out, level * samples, SAMPLE_RATE, "PCM_16", format="WAV")
    return Clip(track.id, why, start, out.getvalue(), clicks)


def _onset_strength(samples: np.ndarray) -> np.ndarray:
    """The spectral flux of frames that are centred on multiples of the hop."""
    padded = np.pad(samples, FRAME_SAMPLES // 2, mode="reflect")
    frames = np.lib.stride_tricks.sliding_window_view(padded, FRAME_SAMPLES)[::HOP_SAMPLES]
    spectra = np.sqrt(np.abs(np.fft.rfft(frames * np.hanning(FRAME_SAMPLES))))
    flux = np.diff(spectra, axis=0, prepend=spectra[:1]).clip(0).sum(axis=1)
    return np.convolve(flux, np.hanning(9), "same")


def _steady(strength: np.ndarray, bpm: float, seconds: float) -> list[float]:
    """Clicks at one tempo, in the phase that meets the most onsets: a tempo alone has none."""
    step = HOP_SAMPLES / SAMPLE_RATE
    period = max(60 / bpm, 10 * step)
    times = np.arange(0, min(period, seconds), step)[:, None] + np.arange(0, seconds, period)
    best = times[np.interp(times, step * np.arange(len(strength)), strength, right=0).sum(axis=1).argmax()]
    return best[best < seconds].round(3).tolist()
