"""Mixing blocks of channels down into one mono array."""

from __future__ import annotations

import numpy as np
import soxr

from .errors import AudioError
from .parts import Stream

MAX_HOURS = 12
CANCELLED = 0.01  # the mix has this share of the channels' power, or less: -20 dB
_STRIDE = 31  # one frame in so many is enough to compare powers


def check_length(seconds: float) -> None:
    if seconds > MAX_HOURS * 3600:
        raise AudioError(
            f"{seconds / 3600:.1f} hours of audio is past the limit of {MAX_HOURS} hours: split the file"
        )


class Mix:
    """Mono samples, of which the first `filled` are written. Lower `filled` to take some back."""

    def __init__(self) -> None:
        self.sample_rate, self.filled, self._samples = 0, 0, np.empty(0, np.float32)

    def prepare(self, sample_rate: int, seconds: float) -> None:
        """Set the rate and the likely length. Without this call, they are those of the first stream."""
        check_length(seconds)
        self.sample_rate = sample_rate
        # With room for a codec's padding. Memory that is never written costs nothing.
        self._samples = np.empty(int((seconds + 1) * sample_rate), np.float32)

    def samples(self) -> np.ndarray:
        return self._samples[: self.filled]

    def add(self, stream: Stream, channel: int | None = None) -> int | None:
        """Append the channels' mean, or one `channel`. Returns the loudest channel if the mean cancels."""
        if not self.sample_rate:
            self.prepare(stream.sample_rate, stream.frames / stream.sample_rate)
        balance, resampler = _Balance(), None
        if stream.sample_rate != self.sample_rate:
            resampler = soxr.ResampleStream(stream.sample_rate, self.sample_rate, 1)
        for block in stream.blocks:
            mono = np.empty(len(block), np.float32) if resampler else self._room(len(block))
            _mix_down(block if channel is None else block[:, min(channel, block.shape[1] - 1), None], mono)
            balance.add(block)
            if resampler:
                self._append(resampler.resample_chunk(mono))
        if resampler:
            self._append(resampler.resample_chunk(np.empty(0, np.float32), last=True))
        return balance.loudest_if_cancelled()

    def _append(self, samples: np.ndarray) -> None:
        self._room(len(samples))[:] = samples

    def _room(self, count: int) -> np.ndarray:
        self.filled += count
        if self.filled > len(self._samples):
            check_length(self.filled / self.sample_rate)
            self._samples = np.concatenate([self._samples, np.empty(self.filled // 4 + count, np.float32)])
        return self._samples[self.filled - count : self.filled]


def _mix_down(block: np.ndarray, mono: np.ndarray) -> None:
    scale, channels = np.float32(2**-15 if block.dtype == np.int16 else 1), block.shape[1]
    if channels == 1:
        mono[:] = block[:, 0]
        mono *= scale
    elif channels == 2:  # the same values as below, several times as fast
        np.add(block[:, 0], block[:, 1], out=mono, dtype=np.float32)
        mono *= scale / 2
    else:
        np.matmul(block * scale, np.full(channels, 1 / channels, np.float32), out=mono)


class _Balance:
    """The power of each channel and of their mean, over the blocks with as many channels as the first."""

    def __init__(self) -> None:
        self._products: np.ndarray | None = None

    def add(self, block: np.ndarray) -> None:
        if block.shape[1] == 1:
            return
        sparse = block[::_STRIDE].T.astype(np.float64, order="C")
        sparse -= sparse.mean(axis=1, keepdims=True)
        products = np.einsum("it,jt->ij", sparse, sparse)
        if self._products is None:
            self._products = products
        elif self._products.shape == products.shape:
            self._products += products

    def loudest_if_cancelled(self) -> int | None:
        if self._products is None:
            return None
        powers = self._products.diagonal()
        return int(powers.argmax()) if self._products.mean() < CANCELLED * powers.mean() else None
