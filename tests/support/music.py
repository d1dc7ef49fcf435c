"""Audio with a known tempo, made apart from the product's own synthesiser."""

import numpy as np


def drum(kind, sample_rate, seconds=0.2):
    t = np.arange(int(seconds * sample_rate)) / sample_rate
    noise = np.random.default_rng(len(kind)).standard_normal(len(t))
    if kind == "kick":
        body = np.sin(2 * np.pi * (55 * t + 1.5 * (1 - np.exp(-t / 0.02)))) * np.exp(-t / 0.04)
        return body + 0.2 * noise * np.exp(-t / 0.004)
    if kind == "snare":
        return (0.3 * noise + 0.4 * np.sin(2 * np.pi * 190 * t)) * np.exp(-t / 0.03)
    if kind == "crash":
        return 0.3 * noise * np.exp(-6 * t / seconds)
    return 0.04 * np.diff(noise, prepend=0) * np.exp(-t / 0.01)


def beat_times(bpm, seconds=12.0):
    return np.arange(0.25, seconds - 0.25, 60 / bpm)


def drum_pattern(bpm, sample_rate=22050, seconds=12.0, hats=True):
    """Kick and snare in turn on `beat_times`, with a quiet hi-hat on every half beat."""
    out = np.zeros(int((seconds + 2) * sample_rate))
    kick, snare, hat = (drum(kind, sample_rate) for kind in ("kick", "snare", "hat"))
    for i, beat in enumerate(beat_times(bpm, seconds)):
        hits = [(beat, snare if i % 2 else kick)] + [(beat, hat), (beat + 30 / bpm, hat)] * hats
        for time, sound in hits:
            start = round(time * sample_rate)
            out[start : start + len(sound)] += sound
    out = out[: int(seconds * sample_rate)]
    return (0.8 * out / np.abs(out).max()).astype(np.float32)
