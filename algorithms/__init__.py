"""Tempo estimators: samples in, Estimate out."""

from .alonso import Alonso
from .base import Algorithm, Estimator, Features
from .baselines import Constant, Essentia, Function, Librosa
from .dixon import Dixon
from .estimate import Estimate, Stage, WindowTempo
from .nava import Nava
from .recording import Recording
from .tryfou import Tryfou
from .wei import Wei

__all__ = [
    "Algorithm",
    "Alonso",
    "Constant",
    "Dixon",
    "Essentia",
    "Estimate",
    "Estimator",
    "Features",
    "Function",
    "Librosa",
    "Nava",
    "Recording",
    "Stage",
    "Tryfou",
    "Wei",
    "WindowTempo",
]
