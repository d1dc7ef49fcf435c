"""Sections II.A and II.B: from audio to each band's relative difference and train of pulses."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from ..kernels import windowed_frames
from ..parameters import below, between, non_negative, positive, require
from .kernels import edge_magnitudes, floored_decibels, squared_centroids


@dataclass(frozen=True)
class Onset:
    """Sections II.A and II.B: from audio to each band's relative difference and train of pulses."""

    sample_rate: int = 22050
    lowest_hz: float = 25.0
    low_crossover_hz: float = 250.0
    high_crossover_hz: float = 2500.0
    highest_hz: float = 10000.0
    segment_seconds: float = 2.0
    window_samples: int = 1024
    hop_samples: int = 441
    floor_db: float = -80.0
    zero_db: float = -120.0
    kernel_points: int = 7
    kernel_sigma_points: float = 1.0
    spectrogram_weight: float = 1.0
    laplacian_weight: float = 0.5
    threshold_scale: float = 1.5
    min_separation_seconds: float = 0.1
    min_swing: float = 1e-4  # of the centroid: less is rounding noise

    def __post_init__(self) -> None:
        between(self, "sample_rate", 1000, 192000)
        between(self, "window_samples", 16, self.sample_rate)
        between(self, "hop_samples", self.sample_rate // 1000, self.sample_rate // 10)
        positive(self, "lowest_hz")
        edges = ("lowest_hz", "low_crossover_hz", "high_crossover_hz", "highest_hz")
        for lower, upper in itertools.pairwise(edges):
            below(self, lower, upper)
        between(self, "highest_hz", 0, self.sample_rate / 2)
        wide = all(band.stop - band.start >= 2 for band in self.bands)
        require(self, "window_samples", wide, "long enough to give each band two frequency bins")
        between(self, "segment_seconds", 0.5, 30)
        between(self, "floor_db", -180, -10)
        between(self, "zero_db", -200, self.floor_db - 1)
        require(self, "kernel_points", self.kernel_points in range(3, 32, 2), "an odd number from 3 to 31")
        between(self, "kernel_sigma_points", 0.3, self.kernel_points / 2)
        between(self, "spectrogram_weight", 0.001, 1000)
        between(self, "laplacian_weight", 0, 1000)
        non_negative(self, "threshold_scale", "min_swing")
        between(self, "min_separation_seconds", 0, 1)

    @property
    def frame_rate(self) -> float:
        return self.sample_rate / self.hop_samples

    @property
    def segment_frames(self) -> int:
        return round(self.segment_seconds * self.frame_rate)

    @property
    def hertz(self) -> np.ndarray:
        """The frequency of each bin of the spectrogram."""
        return np.arange(self.window_samples // 2 + 1) * self.sample_rate / self.window_samples

    @property
    def bands(self) -> list[slice]:
        """The bins of the three bands."""
        edges = (self.lowest_hz, self.low_crossover_hz, self.high_crossover_hz, self.highest_hz)
        return list(itertools.starmap(slice, itertools.pairwise(self.hertz.searchsorted(edges).tolist())))


def segment_spectrograms(samples: np.ndarray | Iterable[np.ndarray], onset: Onset) -> Iterator[np.ndarray]:
    """Each segment's spectrogram in dB above `zero_db`, of shape (frames, bins), from samples or blocks.

    Frame k is centred on sample k * hop. A segment comes with the first frame of the next, for the relative
    difference, and half a kernel's frames at each end: otherwise every boundary would look like an onset.
    """
    size, hop, margin = onset.window_samples, onset.hop_samples, onset.kernel_points // 2
    blocks = [samples] if isinstance(samples, np.ndarray) else samples
    context = size // 2 + margin * hop, (size + 1) // 2 + margin * hop
    hann = 0.5 - 0.5 * np.cos(2 * np.pi * np.arange(size) / size)
    window = (hann * 2 / hann.sum() / 10 ** (onset.zero_db / 20)).astype(np.float32)
    shared = np.empty((0, size // 2 + 1), np.float32)  # the frames that end one segment and begin the next
    for segment in segments_in_context(blocks, onset.segment_frames * hop, *context):
        windowed = windowed_frames(segment[len(shared) * hop :], window, hop)
        if len(shared) + len(windowed) > 1 + 2 * margin:
            decibels = np.empty((len(shared) + len(windowed), shared.shape[1]), np.float32)
            decibels[: len(shared)] = shared
            spectra = np.asarray(scipy.fft.rfft(windowed))
            floored_decibels(spectra, onset.floor_db - onset.zero_db, decibels[len(shared) :])
            shared = decibels[onset.segment_frames :].copy()
            yield decibels


def segments_in_context(
    blocks: Iterable[np.ndarray], size: int, before: int, after: int
) -> Iterator[np.ndarray]:
    """Each run of `size` samples, with those `before` and `after` it. The last may be short."""
    held, start = np.empty(0, np.float32), 0
    for block in itertools.chain(blocks, [None]):
        if block is not None:
            held = np.concatenate([held, block])
        while start < len(held) and (block is None or start + size + after <= len(held)):
            yield mirrored_slice(held, start - before, min(start + size, len(held)) + after)
            done = max(0, start + size - before)
            held, start = held[done:], start + size - done


def mirrored_slice(samples: np.ndarray, start: int, end: int) -> np.ndarray:
    """samples[start:end], mirrored beyond the ends. Zeros would make the cut the track's strongest onset."""
    inside, widths = samples[max(0, start) : end], (max(0, -start), max(0, end - len(samples)))
    return np.pad(inside, widths, mode="reflect") if any(widths) else inside


def enhanced_spectrogram(spectrogram: np.ndarray, onset: Onset) -> np.ndarray:
    """mod(S') + mod(L') for one band of one segment, without the half kernel of frames at each end."""
    margin, image = onset.kernel_points // 2, np.array(spectrogram, np.float32)
    edges = edge_magnitudes(image, laplacian_of_gaussian(onset.kernel_points, onset.kernel_sigma_points))
    plain = image[margin:-margin]
    plain *= gain(plain, onset.spectrogram_weight)
    edges *= gain(edges, onset.laplacian_weight)
    return np.add(plain, edges, out=edges)


def gain(image: np.ndarray, weight: float) -> np.float32:
    """What makes the image's maximum `weight`. One under a hundredth of a decibel is not blown up."""
    return np.float32(weight / max(float(image.max()), 0.01))


@functools.lru_cache(maxsize=8)
def laplacian_of_gaussian(points: int, sigma: float) -> np.ndarray:
    """The square, omnidirectional kernel. Its sum is zero, so that a flat image has no edges."""
    axis = (np.arange(points) - points // 2) / sigma
    radius_squared = axis[:, None] ** 2 + axis**2
    kernel = (radius_squared - 2) * np.exp(-radius_squared / 2)
    return (kernel - kernel.mean()).astype(np.float32)


def centroid(image: np.ndarray, hertz: np.ndarray) -> np.ndarray:
    """C(t): the mean frequency of each frame, weighted by the square of the enhanced spectrogram."""
    return squared_centroids(image, hertz)


def relative_difference(centroids: np.ndarray) -> np.ndarray:
    """The derivative of the logarithm, per frame. Value k lies between frames k and k + 1."""
    return np.diff(np.log(centroids))


def pulse_train(difference: np.ndarray, onset: Onset) -> np.ndarray:
    """The times of one band's possible beats: the centroid's large swings, up or down."""
    positions, sizes, steepness = swings(difference.astype(np.float64))
    size = onset.segment_frames
    deviations = segment_deviations(difference.cumsum(dtype=np.float64), size)  # of the log centroid
    thresholds = np.maximum(onset.threshold_scale * deviations, onset.min_swing)
    large = sizes > thresholds[(positions // size).astype(int)]
    reach = onset.min_separation_seconds * onset.frame_rate
    steepest = steepest_apart(positions[large], steepness[large], reach)
    return centres_of_energy(difference, steepest, max(math.ceil(reach) - 1, 0)) / onset.frame_rate


def segment_deviations(values: np.ndarray, size: int) -> np.ndarray:
    """The standard deviation of each run of `size` values. The last run may be short."""
    last = (len(values) - 1) // size * size
    return np.append(values[:last].reshape(-1, size).std(axis=1), values[last:].std())


def swings(difference: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each run between zero crossings: its centre of energy in frames, its change and its top slope."""
    starts = np.flatnonzero(np.diff(np.sign(difference), prepend=np.nan))
    energy, slopes = difference**2 + 1e-30, np.abs(difference)
    moments = np.add.reduceat(energy * (np.arange(len(energy)) + 0.5), starts)
    centres = moments / np.add.reduceat(energy, starts)
    return centres, np.add.reduceat(slopes, starts), np.maximum.reduceat(slopes, starts)


def steepest_apart(times: np.ndarray, steepness: np.ndarray, separation: float) -> np.ndarray:
    """The times with no steeper one within `separation`: one sound swings the centroid out and back."""
    kept = np.ones(len(times), bool)
    for step in range(1, len(times)):
        close = times[step:] - times[:-step] < separation
        if not close.any():
            break
        later_wins = steepness[step:] > steepness[:-step]
        kept[:-step] &= ~(close & later_wins)
        kept[step:] &= ~(close & ~later_wins)
    return times[kept]


def centres_of_energy(difference: np.ndarray, positions: np.ndarray, reach: int) -> np.ndarray:
    """The middle of all that moves within `reach` frames of each position.

    The Laplacian marks both sides of an edge, so the steepest swing alone is a frame early or a frame late.
    """
    near = positions.astype(int)[:, None] + np.arange(-reach, reach + 1)
    energy = np.pad(difference, reach)[near + reach].astype(np.float64) ** 2 + 1e-30
    return (energy * (near + 0.5)).sum(axis=1) / energy.sum(axis=1)
