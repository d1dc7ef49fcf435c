"""Setting each outcome beside its track's labels, whichever route it came by."""

from collections.abc import Sequence

from ...datasets import Notice, Track
from ...metrics import BeatScores, beat_scores
from ..records.prediction import Outcome, Prediction


def judged(tracks: Sequence[Track], outcomes: Sequence[Outcome], notices: list[Notice]) -> list[Prediction]:
    """If a method gives beats at all, a track for which it gave none scores 0. Likewise for downbeats."""
    gives_beats = any(outcome.estimate.beats is not None for outcome in outcomes)
    gives_downbeats = any(outcome.estimate.downbeats is not None for outcome in outcomes)
    return [
        Prediction(
            track,
            outcome,
            _scores(track, track.beats, outcome.estimate.beats) if gives_beats else None,
            _scores(track, track.downbeats, outcome.estimate.downbeats) if gives_downbeats else None,
        )
        for track, outcome in zip(tracks, outcomes, strict=True)
    ]


def _scores(
    track: Track, reference: Sequence[float] | None, estimate: Sequence[float] | None
) -> BeatScores | None:
    return beat_scores(reference, estimate or (), track.beat_span) if reference else None
