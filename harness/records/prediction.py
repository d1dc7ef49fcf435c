"""What a run knows of one track."""

from __future__ import annotations

from dataclasses import dataclass

from ...algorithms import Estimate
from ...datasets import Track
from ...metrics import BeatScores


@dataclass(frozen=True)
class Outcome:
    """An estimate, or the `error` that prevented one.

    `seconds` is what the analysis cost when it was really done, without decoding. `audio_digest` identifies
    the samples that were analysed. `reused` names the last step that came from the cache, if any.
    """

    estimate: Estimate = Estimate()
    error: str = ""
    seconds: float | None = None
    note: str = ""
    audio_digest: str = ""
    reused: str = ""

    @property
    def status(self) -> str:
        return "failed" if self.error else "no_estimate" if self.estimate.bpm is None else "ok"


@dataclass(frozen=True)
class Prediction:
    """`beat_scores` is None where there are no reference beats to judge by."""

    track: Track
    outcome: Outcome
    beat_scores: BeatScores | None = None
