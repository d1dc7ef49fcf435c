"""Tempo estimators: samples in, Estimate out."""

from ..compat import serve_old_paths
from .alonso import Alonso
from .base import Algorithm, Estimator, Features
from .dixon import Dixon
from .estimate import Estimate, Stage, WindowTempo
from .nava import Nava
from .peers.constant import Constant
from .peers.essentia import Essentia
from .peers.function import Function
from .peers.librosa import Librosa
from .recording import Recording
from .scheirer import Scheirer
from .study import OpenValue, Switch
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
    "OpenValue",
    "Recording",
    "Scheirer",
    "Stage",
    "Switch",
    "Tryfou",
    "Wei",
    "WindowTempo",
]

serve_old_paths(__name__)
