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
    `audio_seconds` is the length of what the method heard, where that is known.
    """

    estimate: Estimate = Estimate()
    error: str = ""
    seconds: float | None = None
    note: str = ""
    audio_digest: str = ""
    reused: str = ""
    audio_seconds: float | None = None

    @property
    def status(self) -> str:
        return "failed" if self.error else "no_estimate" if self.estimate.bpm is None else "ok"


@dataclass(frozen=True)
class Prediction:
    """The scores are None where there is no reference to judge by. `fold` is empty without folds."""

    track: Track
    outcome: Outcome
    beat_scores: BeatScores | None = None
    downbeat_scores: BeatScores | None = None
    fold: str = ""
