"""Degradations that change the sound and leave every beat where it was."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import soxr

from .decoding import Audio, AudioError
from .degradation import Degradation

# The bit rates that LAME writes, in kbit/s, for the sample rates of MPEG-2.5, MPEG-2 and MPEG-1.
_MP3_KBPS = {
    (8000, 11025, 12000): (8, 16, 24, 32, 40, 48, 56, 64),
    (16000, 22050, 24000): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (32000, 44100, 48000): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
}
_MP3_DELAY = 576 + 529  # samples: LAME's, and every decoder's
_EDGE_HZ = 100.0  # the width of each of the telephone band's edges
_STOP_DB = 60.0


@dataclass(frozen=True)
class Noise(Degradation):
    """White Gaussian noise whose power is `snr_db` below that of the whole track."""

    snr_db: float = 10.0

    STRENGTHS = ("snr_db", (10.0, 0.0, -10.0))

    def __post_init__(self) -> None:
        self.require("snr_db", -60, 120)

    def apply(self, audio: Audio, seed: int) -> Audio:
        noise = np.random.default_rng(seed).standard_normal(len(audio.samples), np.float32)
        level = float(audio.samples.std()) * 10 ** (-self.snr_db / 20)  # an offset is not signal
        return replace(audio, samples=audio.samples + _at_level(noise, level))


@dataclass(frozen=True)
class Reverb(Degradation):
    """The direct sound, and a tail of noise that falls by 60 dB in `decay_seconds`.

    `direct_db` is the direct sound's energy over the tail's. The track keeps its length and its power.
    """

    decay_seconds: float = 1.5
    direct_db: float = -6.0

    STRENGTHS = ("decay_seconds", (0.5, 1.5, 4.0))

    def __post_init__(self) -> None:
        self.require("decay_seconds", 0.01, 30)
        self.require("direct_db", -60, 60)

    def apply(self, audio: Audio, seed: int) -> Audio:
        from scipy.signal import oaconvolve

        times = np.arange(1, 2 + round(self.decay_seconds * audio.sample_rate)) / audio.sample_rate
        tail = np.random.default_rng(seed).standard_normal(len(times)) * 1e-3 ** (times / self.decay_seconds)
        tail *= 10 ** (-self.direct_db / 20) / np.linalg.norm(tail)
        response = np.concatenate([[1], tail]).astype(np.float32)
        wet = oaconvolve(audio.samples, response)[: len(audio.samples)]
        return replace(audio, samples=_at_level(wet, _level(audio.samples)))


@dataclass(frozen=True)
class Mp3(Degradation):
    """Through LAME, as mono at a constant `kbps`, and back to the same length, sample rate and timing."""

    kbps: int = 32

    STRENGTHS = ("kbps", (32, 8))

    def __post_init__(self) -> None:
        if self.kbps not in (valid := sorted(set().union(*_MP3_KBPS.values()))):
            raise ValueError(f"kbps must be one of {', '.join(map(str, valid))}, not {self.kbps!r}")

    def encoded(self, audio: Audio) -> list[bytes]:
        """The MP3 frames, at the lowest sample rate that allows `kbps` and keeps the band, if one does."""
        import av

        rates = [rate for rates, kbps in _MP3_KBPS.items() if self.kbps in kbps for rate in rates]
        rate = next((rate for rate in rates if rate >= audio.sample_rate), rates[-1])
        encoder = av.AudioCodecContext.create("libmp3lame", "w")
        assert isinstance(encoder, av.AudioCodecContext)
        encoder.sample_rate, encoder.bit_rate = rate, int(self.kbps) * 1000
        encoder.layout, encoder.format = "mono", "fltp"
        # At slower settings the LAME inside PyAV's wheels adds over 10 dB more error than the lame program.
        encoder.options = {"compression_level": "7"}
        if not np.isfinite(audio.samples).all():  # LAME would abort the process
            raise AudioError("it holds samples that are not numbers: export it again")
        samples = np.clip(_resampled(audio.samples, audio.sample_rate, rate), -1, 1)
        # The silence lets the last samples out of the decoder.
        frame = av.AudioFrame.from_ndarray(np.pad(samples, (0, _MP3_DELAY))[None], "fltp", "mono")
        frame.sample_rate = rate
        return [bytes(packet) for packet in (*encoder.encode(frame), *encoder.encode(None))]

    def apply(self, audio: Audio, seed: int) -> Audio:
        import av

        decoder = av.AudioCodecContext.create("mp3float", "r")
        assert isinstance(decoder, av.AudioCodecContext)
        frames = [frame for data in self.encoded(audio) for frame in decoder.decode(av.Packet(data))]
        decoded = np.concatenate([frame.to_ndarray()[0] for frame in frames])[_MP3_DELAY:]
        samples = _resampled(decoded, frames[0].sample_rate, audio.sample_rate)
        return replace(audio, samples=samples[: len(audio.samples)])


@dataclass(frozen=True)
class Telephone(Degradation):
    """Only the band from `low_hz` to `high_hz`, through a filter without delay."""

    low_hz: float = 300.0
    high_hz: float = 3400.0

    STRENGTHS = ("low_hz", (300.0, 1200.0))

    def __post_init__(self) -> None:
        self.require("high_hz", 2 * _EDGE_HZ, 100_000)
        self.require("low_hz", _EDGE_HZ, self.high_hz - _EDGE_HZ)

    def apply(self, audio: Audio, seed: int) -> Audio:
        from scipy.signal import firwin, kaiserord, oaconvolve

        nyquist = audio.sample_rate / 2
        if not (edges := [edge for edge in (self.low_hz, self.high_hz) if edge < nyquist]):
            raise AudioError(f"it holds nothing above {nyquist:g} Hz: lower degrade.low_hz")
        count, beta = kaiserord(_STOP_DB, _EDGE_HZ / nyquist)
        window: Any = ("kaiser", beta)
        taps = np.asarray(
            firwin(count | 1, edges, window=window, pass_zero=False, fs=2 * nyquist), np.float32
        )
        return replace(audio, samples=oaconvolve(audio.samples, taps, "same"))


@dataclass(frozen=True)
class Clip(Degradation):
    """Amplified until `share` of the samples clip at the track's own peak. Digital silence is not counted."""

    share: float = 0.3

    STRENGTHS = ("share", (0.3, 0.9))

    def __post_init__(self) -> None:
        self.require("share", 0, 1)

    def apply(self, audio: Audio, seed: int) -> Audio:
        sizes = np.abs(audio.samples[audio.samples != 0])
        if not len(sizes):
            return audio
        limit = np.float32(np.quantile(sizes, 1 - self.share))
        return replace(audio, samples=np.clip(audio.samples, -limit, limit) / limit * sizes.max())


def _level(samples: np.ndarray) -> float:
    return float(np.sqrt(np.square(samples).mean(dtype=np.float64)))


def _at_level(samples: np.ndarray, level: float) -> np.ndarray:
    return samples * np.float32(level / (_level(samples) or 1))


def _resampled(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    return samples if rate == new_rate else soxr.resample(samples, rate, new_rate)
