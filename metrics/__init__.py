"""Numbers in, numbers out: scoring rules, error measures, intervals and tests of significance."""

from .accuracy import (
    HEADLINE,
    PROTOCOLS,
    Protocol,
    accuracy1,
    accuracy2,
    accuracy3,
    alonso_recognition,
    best_constant,
    hits_by_rank,
    p_score,
    wei_accuracy,
)
from .beats import BeatScores, beat_scores
from .errors import (
    consensus_against_label,
    deviation_rate,
    dixon_band,
    error_kind,
    octave_error1,
    octave_error2,
)
from .statistics import cross_validated, holm, mcnemar_p, wilson_interval

__all__ = [
    "HEADLINE",
    "PROTOCOLS",
    "BeatScores",
    "Protocol",
    "accuracy1",
    "accuracy2",
    "accuracy3",
    "alonso_recognition",
    "beat_scores",
    "best_constant",
    "consensus_against_label",
    "cross_validated",
    "deviation_rate",
    "dixon_band",
    "error_kind",
    "hits_by_rank",
    "holm",
    "mcnemar_p",
    "octave_error1",
    "octave_error2",
    "p_score",
    "wei_accuracy",
    "wilson_interval",
]
