"""Applying the metrics to predictions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ... import metrics
from ...metrics import PROTOCOLS, Protocol
from .prediction import Prediction
from .table import Rate

BEAT_METRICS = {"beat_f_measure": "70ms", "beat_cmlt": "17.5%", "beat_amlt": "17.5%"}
DOWNBEAT_METRICS = {f"down{metric}": tolerance for metric, tolerance in BEAT_METRICS.items()}
OWN_ROWS = ("total", "95% interval")  # what tables by genre call their last rows


def genre_title(genre: str) -> str:
    """A genre's name in a table, where it must not pass for one of the table's own rows."""
    return f"{genre} (genre)" if genre.strip().casefold() in OWN_ROWS else genre


class Scores:
    """Per-track results as arrays. NaN marks a track to which a measure does not apply.

    `genres` has the mask of each genre's tracks, under its `genre_title`.
    """

    def __init__(self, predictions: Sequence[Prediction], genre_order: Sequence[str] = ()) -> None:
        self.predictions = predictions
        self.reference = np.array([p.track.bpm for p in predictions], float)
        self.estimate = np.array([p.outcome.estimate.bpm for p in predictions], float)
        genres = np.array([p.track.genre for p in predictions], object)
        others = sorted(set(genres) - set(genre_order), key=lambda genre: (genre.casefold(), genre))
        self._masks = {g: mask for g in (*genre_order, *others) if (mask := genres == g).any()}
        self.genres = {genre_title(genre): mask for genre, mask in self._masks.items()}
        self.everything = np.ones(len(predictions), bool)
        self._hits: dict[Protocol, np.ndarray] = {}

    def hits(self, protocol: Protocol) -> np.ndarray:
        if protocol not in self._hits:
            self._hits[protocol] = protocol.hits(self.reference, self.estimate)
        return self._hits[protocol]

    def rate(self, protocol: Protocol, mask: np.ndarray | None = None, interval: bool = False) -> Rate:
        hits = self.hits(protocol)
        return Rate.of(hits if mask is None else hits[mask], interval)

    @property
    def genres_and_total(self) -> list[tuple[str, np.ndarray]]:
        """The rows of a table by genre, each with the mask of its tracks."""
        return [*self.genres.items(), ("Total", self.everything)]

    def count(self, status: str) -> int:
        return sum(p.outcome.status == status for p in self.predictions)

    @cached_property
    def beats(self) -> np.ndarray:
        """F-measure, CMLt and AMLt, of shape (3, tracks)."""
        return np.array([p.beat_scores or (np.nan,) * 3 for p in self.predictions]).T

    @cached_property
    def downbeats(self) -> np.ndarray:
        """The same for downbeats."""
        return np.array([p.downbeat_scores or (np.nan,) * 3 for p in self.predictions]).T

    @cached_property
    def p_scores(self) -> np.ndarray:
        """For every track, if any has two reference tempi. A tempo that stands alone has all the weight."""
        if all(p.track.second_bpm is None for p in self.predictions):
            return np.full(len(self.predictions), np.nan)
        return np.array([_p_score(p) for p in self.predictions])

    @cached_property
    def seconds(self) -> float | None:
        """The median cost of a track."""
        timed = [p.outcome.seconds for p in self.predictions if p.outcome.seconds is not None]
        return float(np.median(timed)) if timed else None

    def score_rows(self) -> Iterator[tuple[object, ...]]:
        """The rows of scores.csv: every measure that runs from 0 to 1."""
        means = [
            ("p_score", "8%", self.p_scores),
            *zip(BEAT_METRICS, BEAT_METRICS.values(), self.beats, strict=True),
            *zip(DOWNBEAT_METRICS, DOWNBEAT_METRICS.values(), self.downbeats, strict=True),
        ]
        for genre, mask in {"": self.everything, **self._masks}.items():
            for protocol in PROTOCOLS:
                rate = self.rate(protocol, mask)
                yield genre, protocol.metric, protocol.tolerance, rate.n, rate.value, *rate.bounds
            for metric, tolerance, values in means:
                if (value := mean(values[mask])) is not None:
                    yield genre, metric, tolerance, int(np.isfinite(values[mask]).sum()), value, None, None

    def error_rows(self) -> Iterator[tuple[object, ...]]:
        """The rows of errors.csv: mean errors, over the tracks that have an estimate."""
        first = metrics.octave_error1(self.reference, self.estimate)
        second = metrics.octave_error2(self.reference, self.estimate)
        errors = {"oe1": first, "oe2": second, "aoe1": np.abs(first), "aoe2": np.abs(second)}
        errors["wei_deviation_rate"] = metrics.deviation_rate(self.reference, self.estimate)
        for genre, mask in {"": self.everything, **self._masks}.items():
            for metric, values in errors.items():
                yield genre, metric, int(np.isfinite(values[mask]).sum()), mean(values[mask])


def mean(values: np.ndarray) -> float | None:
    """Over the tracks to which the measure applies; None if there are none."""
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else None


def _p_score(prediction: Prediction) -> float:
    track, estimate = prediction.track, prediction.outcome.estimate
    if track.second_bpm is None:
        return metrics.p_score((track.bpm, 0.0), 1.0, estimate.candidates)
    weight = 0.5 if track.weight is None else track.weight
    return metrics.p_score((track.bpm, track.second_bpm), weight, estimate.candidates)
