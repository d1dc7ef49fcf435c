"""A report's figures, each one column wide. Call them inside `drawing.style(for_print=True)`."""

from .accuracy import tempo_ranges, time, tolerance
from .errors import estimates, octave_errors
from .intervals import ablation, sensitivity, summary
from .looks import Looks
from .picture import Picture
from .robustness import robustness
from .sweeps import sweep_scores

__all__ = [
    "Looks",
    "Picture",
    "ablation",
    "estimates",
    "octave_errors",
    "robustness",
    "sensitivity",
    "summary",
    "sweep_scores",
    "tempo_ranges",
    "time",
    "tolerance",
]
