"""Scheirer, "Tempo and Beat Analysis of Acoustic Musical Signals", JASA 103(1), 1998.

docs/algorithms/scheirer.md says which values are ours.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base import Algorithm
from ..estimate import Estimate, Stage
from ..recording import Recording
from ..study import OpenValue, Switch
from .envelopes import Onset, Rises, band_envelopes, envelope_rises
from .phase import Phase, agreed_beats, forecast_beats
from .resonators import Resonators, comb_bank, comb_energies, delay_limits, ranked_tempi, reading_frames


@dataclass(frozen=True)
class Scheirer(Algorithm[Rises]):
    """The rises of six bands' envelopes drive comb filters. The strongest gives the tempo and the beats."""

    onset: Onset = Onset()
    resonators: Resonators = Resonators()
    phase: Phase = Phase()

    SWITCHES = (
        Switch("Filterbank", {"onset.bands": 1}, decisive=True),
        Switch("Half-Hann smoothing", {"onset.smoothing_seconds": 0.0}),
        Switch("First difference", {"onset.differentiate": False}),
        Switch("Half-wave rectifier", {"onset.rises_only": False}),
        Switch("Resonance", {"resonators.half_energy_seconds": 0.001}, decisive=True),
        Switch("Equal half-energy time", {"resonators.equal_decay": False}),
    )
    OPEN_VALUES = (
        OpenValue("onset.sample_rate", (8000, 32000)),
        OpenValue("onset.full_wave", (False,)),
        OpenValue("onset.from_silence", (False,)),
        OpenValue("resonators.half_energy_seconds", (1.5, 2.0)),
        OpenValue("resonators.band_sum", ("energies",)),
        OpenValue("resonators.energy_periods", (0.5, 2.0)),
        OpenValue("resonators.track_tempo", ("mean", "commonest")),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        shortest, longest = delay_limits(self.resonators, self.onset.frame_rate)
        if shortest > longest:
            raise ValueError(
                "no whole delay has a tempo from resonators.min_bpm to resonators.max_bpm: "
                "widen the range or raise onset.frame_rate"
            )

    def searched_range(self) -> tuple[float, float]:
        return self.resonators.min_bpm, self.resonators.max_bpm

    def with_searched_range(self, low: float, high: float) -> Scheirer:
        return replace(self, resonators=replace(self.resonators, min_bpm=low, max_bpm=high))

    def extract(self, recording: Recording) -> Rises:
        envelopes = band_envelopes(recording.blocks(self.onset.sample_rate), self.onset)
        return Rises(envelope_rises(envelopes, self.onset), self.onset.frame_rate)

    def induce(self, features: Rises) -> Estimate:
        rises, rate = features.values, features.frame_rate
        bank = comb_bank(self.resonators, rate)
        readings = reading_frames(rises.shape[1], self.resonators, rate)
        energies = comb_energies(rises, bank, readings, self.resonators)
        ranked = ranked_tempi(energies, bank, self.resonators)
        if not ranked:
            return Estimate()
        forecasts = forecast_beats(rises, bank, readings, energies.argmax(axis=0))
        beats = agreed_beats(readings / rate, forecasts / rate, self.phase)
        return Estimate(ranked[0], tuple(ranked), tuple(b for b in beats if b < rises.shape[1] / rate))

    def explain(self, recording: Recording) -> list[Stage]:
        onset, rate = self.onset, self.onset.frame_rate
        envelopes = band_envelopes(recording.blocks(onset.sample_rate), onset)
        rises = envelope_rises(envelopes, onset)
        bank, readings = (
            comb_bank(self.resonators, rate),
            reading_frames(rises.shape[1], self.resonators, rate),
        )
        energies = comb_energies(rises, bank, readings, self.resonators)
        shares = energies / np.maximum(energies.max(axis=0), np.finfo(np.float32).tiny)
        times, labels = (
            np.arange(rises.shape[1]) / rate,
            tuple(f"from {hz:g} Hz" for hz in (0, *onset.crossovers)),
        )
        beats = np.array(self.induce(Rises(rises, rate)).beats or ())
        return [
            Stage("Envelope of each band", times, envelopes, labels=labels),
            Stage("Rises of the envelopes, summed, and the beats", times, rises.sum(axis=0), marks=beats),
            Stage(
                "Energy of each comb filter, over the winner's",
                readings / rate,
                shares,
                y=bank.bpm,
                y_label="BPM",
            ),
        ]
