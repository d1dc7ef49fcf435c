"""The demo corpus's sounds: a drum kit and three kinds of pitched note."""

import functools

import numpy as np

SAMPLE_RATE = 16000
# Attack in seconds, decay in seconds, the fall of the partials' strength, and vibrato depth.
VOICES = {
    "bass": (0.008, 0.5, 1.8, 0.0),
    "keys": (0.004, 0.6, 1.3, 0.0),
    "guitar": (0.004, 0.35, 0.8, 0.0),
    "strings": (0.13, 20.0, 1.1, 0.004),
}
_TABLE = 2048


def _times(seconds: float) -> np.ndarray:
    return np.arange(round(seconds * SAMPLE_RATE), dtype=np.float32) / SAMPLE_RATE


@functools.cache
def drum(name: str) -> np.ndarray:
    t = _times(0.35)
    noise = np.random.default_rng(list(name.encode())).standard_normal(len(t))
    bright = np.diff(noise, prepend=0)
    if name == "kick":
        body = np.sin(2 * np.pi * (52 * t + 2 * (1 - np.exp(-t / 0.025))))
        return body * np.exp(-t / 0.07) + 0.1 * noise * np.exp(-t / 0.003)
    if name == "snare":
        return (0.25 * noise + 0.35 * np.sin(2 * np.pi * 185 * t)) * np.exp(-t / 0.05)
    if name == "wood":
        return 0.3 * (np.sin(2 * np.pi * 1250 * t) + 0.3 * noise) * np.exp(-t / 0.012)
    return 0.05 * bright * np.exp(-t / {"hat": 0.018, "ride": 0.08}[name])


@functools.cache
def _cycle(fall: float, partials: int) -> np.ndarray:
    harmonics = np.arange(1, partials + 1)[:, None]
    wave = (np.sin(2 * np.pi * harmonics * np.arange(_TABLE) / _TABLE) / harmonics**fall).sum(axis=0)
    return wave.astype(np.float32)


def note(voice: str, pitch: int, seconds: float) -> np.ndarray:
    """A note of MIDI `pitch`, held for `seconds` and then released."""
    attack, decay, fall, vibrato = VOICES[voice]
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    release = max(0.04, attack)
    t = _times(seconds + release)
    cycles = hertz * (t + vibrato / 34 * np.sin(34 * t)) if vibrato else hertz * t
    wave = _cycle(fall, min(12, int(0.45 * SAMPLE_RATE / hertz)))[(cycles * _TABLE).astype(np.int32) % _TABLE]
    return wave * np.exp(-t / decay) * np.minimum(np.minimum(t / attack, (t[-1] - t) / release), 1)
