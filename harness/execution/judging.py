"""Checking each outcome and setting it beside its track's labels, whichever route it came by."""

from collections.abc import Sequence
from dataclasses import replace

from ...algorithms import Estimate, Estimator
from ...algorithms.peers.dependencies import Dependent
from ...datasets import Notice, Track
from ...datasets.corpus import HOW_READ, about_track
from ...datasets.labels.checks import (
    Implausible,
    check_beats,
    check_not_row_numbers,
    check_overlap,
    checked_tempo,
    within_audio,
)
from ...metrics import BeatScores, beat_scores
from ..cache.shipping import is_ours
from ..records.prediction import Outcome, Prediction
from ..records.run import counted


def judged(
    tracks: Sequence[Track], outcomes: Sequence[Outcome], notices: list[Notice], trusted: bool = False
) -> list[Prediction]:
    """An estimate that fails the check fails its track, and reference beats that fail it are left out.

    The estimates of a `trusted` method are not checked.
    If a method gives beats at all, a track for which it gave none scores 0. Likewise for downbeats.
    """
    gives_beats = any(outcome.estimate.beats is not None for outcome in outcomes)
    gives_downbeats = any(outcome.estimate.downbeats is not None for outcome in outcomes)
    remarked, predictions = {(notice.kind, notice.track) for notice in notices}, []
    for track, outcome in zip(tracks, outcomes, strict=True):
        if outcome.audio_seconds is not None:
            track = within_audio(track, outcome.audio_seconds, notices)
        if not trusted:
            outcome = _checked(outcome, track, remarks := [])
            notices += about_track(track.id, (n for n in remarks if (n.kind, track.id) not in remarked))
        estimate = outcome.estimate
        beats = _scores(track, track.beats, estimate.beats) if gives_beats else None
        downbeats = _scores(track, track.downbeats, estimate.downbeats) if gives_downbeats else None
        predictions.append(Prediction(track, outcome, beats, downbeats))
    return predictions


def how_answered(outcomes: Sequence[Outcome]) -> Notice:
    """What a user's function or program was understood to give."""
    estimates = [outcome.estimate for outcome in outcomes if not outcome.error]
    counts = {
        "a tempo in BPM": sum(estimate.bpm is not None for estimate in estimates),
        "a second tempo": sum(len(estimate.candidates) > 1 for estimate in estimates),
        "beats in seconds": sum(bool(estimate.beats) for estimate in estimates),
        "downbeats": sum(bool(estimate.downbeats) for estimate in estimates),
    }
    parts = ", ".join(f"{count:,} with {part}" for part, count in counts.items() if count) or "all empty"
    return Notice(HOW_READ, f"{counted(len(estimates), 'answer')} read from the estimator: {parts}")


def is_trusted(method: object) -> bool:
    """Our own methods answer in known units, so an odd tempo of theirs is a wrong tempo, not a failure."""
    return isinstance(method, Estimator) and is_ours(method) and not isinstance(method, Dependent)


def check_estimate(estimate: Estimate, where: str, seconds: float | None, notices: list[Notice]) -> None:
    """Raises Implausible unless the tempo and the beats can be those of audio that lasts `seconds`."""
    if estimate.beats:
        check_beats(estimate.beats, where, seconds)
        check_not_row_numbers(estimate.beats, estimate.bpm, where)
    if estimate.downbeats:
        check_beats(estimate.downbeats, f"the downbeats of {where}", seconds, bars=True)
    if estimate.bpm is not None:
        checked_tempo(estimate.bpm, where, notices)
    if len(estimate.candidates) > 1:
        checked_tempo(estimate.candidates[1], where)


def _checked(outcome: Outcome, track: Track, notices: list[Notice]) -> Outcome:
    where = f"the estimate for {track.id}"
    try:
        check_estimate(outcome.estimate, where, outcome.audio_seconds, notices)
        if outcome.estimate.beats and track.beats:
            check_overlap(outcome.estimate.beats, track.beats, where)
    except Implausible as error:
        return replace(outcome, estimate=Estimate(), error=str(error))
    return outcome


def _scores(
    track: Track, reference: Sequence[float] | None, estimate: Sequence[float] | None
) -> BeatScores | None:
    return beat_scores(reference, estimate or (), track.beat_span) if reference else None
