"""Each stage acts on an input made to need it: the result is right with it, and wrong with it off.

How little a stage may matter on real music is for the tables in docs/algorithms to say.
"""

from dataclasses import replace

import numpy as np
import pytest

from bpmbench.algorithms import Alonso, Dixon, Nava, Scheirer, Tryfou, Wei
from bpmbench.algorithms.alonso.onsets import channel_flux
from bpmbench.algorithms.dixon.onsets import Events
from bpmbench.algorithms.nava.feedback import beat_evidence
from bpmbench.algorithms.scheirer.resonators import comb_bank, resonate
from bpmbench.algorithms.tryfou.onsets import detection_functions
from support.contract import changed
from support.music import drum, drum_pattern

RATE, SECONDS = 22050, 12
TIME = np.arange(SECONDS * RATE) / RATE
NOISE = np.random.default_rng(0).standard_normal(len(TIME))


def hits(times, kind="snare"):
    sound, samples = drum(kind, RATE), np.zeros(len(TIME) + RATE)
    for first in np.rint(np.asarray(times) * RATE).astype(int):
        samples[first : first + len(sound)] += sound
    return samples[: len(TIME)]


def beats(bpm, start=0.25, end=SECONDS):
    return np.arange(start, end, 60 / bpm)


def sine(hertz):
    return np.sin(2 * np.pi * np.cumsum(np.broadcast_to(hertz, TIME.shape)) / RATE)


def plain(bpm):
    return hits(beats(bpm))


def in_noise(bpm):
    return plain(bpm) + 0.1 * NOISE


def over_a_hum(bpm):
    """A loud bass note that swells at another tempo."""
    return 0.05 * plain(bpm) + sine(60) * (1 + 0.9 * sine(137 / 60))


def legato(bpm):
    """Two notes in turn, at one loudness."""
    return sine(np.where(TIME * bpm / 60 % 2 < 1, 300, 1200)) * (1 + 0.1 * sine(137 / 60))


def under_a_chord(bpm):
    """Quiet drums under held notes that swell at another tempo."""
    chord = sum(sine(hertz) for hertz in np.geomspace(100, 8000, 16))
    return 0.3 * plain(bpm) + chord * (1 + 0.5 * sine(137 / 60))


def accented(bpm):
    """Every other beat is weak."""
    return hits(beats(bpm)[::2]) + 0.3 * hits(beats(bpm)[1::2])


def loose(bpm):
    """Each beat is up to 30 ms early or late."""
    return hits(beats(bpm) + np.random.default_rng(1).uniform(-0.03, 0.03, len(beats(bpm))))


def with_a_rest(bpm):
    return hits(np.delete(beats(bpm), [5, 6]))


def with_a_loud_fill(bpm):
    """Three seconds at another tempo, ten times as loud."""
    return 0.1 * hits([*beats(bpm, end=4), *beats(bpm, 7)]) + hits(beats(137, 4.2, 7))


def with_flams(bpm):
    return plain(bpm) + 0.6 * hits(beats(bpm) + 0.12)


def with_hats(bpm):
    return drum_pattern(bpm)


def with_stray_hits(bpm):
    return plain(bpm) + hits(np.random.default_rng(2).uniform(0, SECONDS, 25))


def before_a_long_quiet_ending(bpm):
    return np.concatenate([plain(bpm), 0.7 * plain(137), 0.7 * plain(137)])


def syncopated(bpm):
    """Hits on three beats in five."""
    return hits([t for i, t in enumerate(beats(bpm)) if i % 5 in (0, 2, 3)])


def with_rests(bpm):
    """Every fourth beat is left out."""
    return hits(np.delete(beats(bpm), np.s_[3::4]))


def tempo_of(music, bpm):
    """How far an algorithm's tempo for this music is from `bpm`, in units of 4%."""
    return lambda algorithm: abs((algorithm.estimate(music(bpm), RATE).bpm or 0) / bpm - 1) / 0.04


def slope_error(alonso):
    """Of the flux of a channel whose level swings every eight frames, in units of 1%."""
    onset, phases = replace(alonso.onset, smoothing_seconds=0), np.pi * np.arange(200) / 4
    return abs(channel_flux(np.exp(5 + np.sin(phases))[:, None], onset).max() / (np.pi / 4) - 1) / 0.01


def held_note_left(tryfou):
    """The error that is left of a held note after a second, in units of a third of that at its start."""
    errors = detection_functions(sine(440 * 16)[:1378, None] + 0.001 * NOISE[:1378, None], tryfou.onset)
    return 3 * errors[-150:-50].mean() / errors[50:150].mean()


def missed_onsets(dixon):
    """Of quiet drums over a loud bass note."""
    found = dixon.features(0.2 * plain(100) + sine(60), RATE).values.times
    return sum(np.abs(found - beat).min(initial=1) > 0.02 for beat in beats(100))


def stray_windows(dixon):
    """Of a beat that stops for a fill at another tempo."""
    onsets = np.concatenate([beats(100, 0, 20), beats(137, 20, 26), beats(100, 26, 40)])
    return sum(abs(window.bpm - 100) > 4 for window in dixon.induce(Events(onsets, 40)).windows)


def one_pulse_a_segment(nava):
    """At 31 BPM a segment holds no period to autocorrelate. These are the ones that miss it, in threes."""
    windows = nava.estimate(hits([0, *beats(31, 1)]), RATE).windows
    return (6 - sum(abs(window.local_bpm - 31) < 1 for window in windows)) / 3


def unequal_memories(scheirer):
    """How much more of a pulse the slowest filter holds after 3 s than the fastest, in units of 1%."""
    bank = comb_bank(scheirer.resonators, 200)
    slow, fast = (resonate(np.eye(1, 601)[0], bank.delays[i], bank.feedbacks[i]) for i in (0, -1))
    return abs(slow[600] / slow[0] / (fast[600] / fast[0]) - 1) / 0.01


# For each stage, an error that is below 1 with it and not without it.
ERRORS = {
    (Alonso, "Spectral energy flux"): tempo_of(over_a_hum, 100),
    (Alonso, "Smoothing"): tempo_of(under_a_chord, 120),
    (Alonso, "Logarithm"): tempo_of(over_a_hum, 100),
    (Alonso, "Remez differentiator"): slope_error,
    (Alonso, "Median threshold"): tempo_of(under_a_chord, 100),
    (Alonso, "Analysis windows"): tempo_of(with_a_loud_fill, 100),
    (Alonso, "Multiplicity rule"): tempo_of(accented, 160),
    (Tryfou, "Gammatone bands"): tempo_of(over_a_hum, 120),
    (Tryfou, "Linear prediction"): held_note_left,
    (Tryfou, "Adaptation of the predictor"): held_note_left,
    (Tryfou, "Peak threshold"): tempo_of(legato, 120),
    (Tryfou, "Masks"): tempo_of(loose, 120),
    (Tryfou, "Resonance model"): tempo_of(accented, 120),
    (Tryfou, "Weighting of related tempi"): tempo_of(syncopated, 180),
    (Dixon, "High-pass filter"): missed_onsets,
    (Dixon, "Four-point regression"): tempo_of(with_hats, 100),
    (Dixon, "Onset threshold"): tempo_of(in_noise, 100),
    (Dixon, "Agreement within a class"): tempo_of(with_stray_hits, 70),
    (Dixon, "Related classes"): tempo_of(syncopated, 160),
    (Dixon, "Continuity"): stray_windows,
    (Nava, "Laplacian of Gaussian"): tempo_of(in_noise, 120),
    (Nava, "Pulse threshold"): tempo_of(under_a_chord, 70),
    (Nava, "Autocorrelation"): tempo_of(syncopated, 160),
    (Nava, "Pulse intervals"): one_pulse_a_segment,
    (Nava, "Prior from earlier segments"): tempo_of(with_stray_hits, 70),
    (Nava, "Beats' support for the tempo"): tempo_of(with_stray_hits, 70),
    (Wei, "Loudest window"): tempo_of(before_a_long_quiet_ending, 100),
    (Wei, "Compressor"): tempo_of(with_rests, 120),
    (Wei, "Band-pass filters"): tempo_of(over_a_hum, 120),
    (Wei, "Separation of flux onsets"): tempo_of(with_flams, 120),
    (Wei, "Prominence of zero-crossing onsets"): tempo_of(with_flams, 120),
    (Wei, "Outlier filter"): tempo_of(with_a_rest, 120),
    (Wei, "Fusion with zero crossings"): tempo_of(with_a_rest, 160),
    (Wei, "Octave correction"): tempo_of(lambda bpm: plain(bpm / 2), 120),
    (Scheirer, "Filterbank"): tempo_of(legato, 100),
    (Scheirer, "Half-Hann smoothing"): tempo_of(with_hats, 120),
    (Scheirer, "First difference"): tempo_of(legato, 100),
    (Scheirer, "Half-wave rectifier"): tempo_of(legato, 100),
    (Scheirer, "Resonance"): tempo_of(with_a_rest, 100),
    (Scheirer, "Equal half-energy time"): unequal_memories,
}
SWITCHES = [(m, switch) for m in (Alonso, Tryfou, Dixon, Nava, Wei, Scheirer) for switch in m.SWITCHES]


@pytest.mark.parametrize(
    ("method", "switch"), SWITCHES, ids=[f"{m.__name__}: {s.stage}" for m, s in SWITCHES]
)
def test_a_stage_acts_on_an_input_made_to_need_it(method, switch):
    error = ERRORS[method, switch.stage]
    assert error(method()) < 1 <= error(changed(method(), switch.off))


def test_without_navas_prior_no_segment_depends_on_an_earlier_one():
    [switch] = [switch for switch in Nava.SWITCHES if switch.stage == "Prior from earlier segments"]
    cues, forgetful = Nava().features(plain(100), RATE).values, changed(Nava(), switch.off)
    late = cues.pulse_seconds > 2
    shortened = replace(cues, pulse_seconds=cues.pulse_seconds[late], pulse_bands=cues.pulse_bands[late])

    def third_segment(nava):
        return [beat_evidence(own, np.array([100.0]), nava.beat)[2] for own in (cues, shortened)]

    assert forgetful.network.renewal == 1
    assert np.allclose(*third_segment(forgetful)) and not np.allclose(*third_segment(Nava()))
