"""Tempo estimators: samples in, Estimate out."""

from ..compat import serve_old_paths
from .alonso import Alonso
from .base import Algorithm, Estimator, Features
from .dixon import Dixon
from .estimate import Estimate, Stage, WindowTempo
from .nava import Nava
from .peers.aubio import Aubio
from .peers.command import Command
from .peers.constant import Constant
from .peers.essentia import Essentia, EssentiaDegara
from .peers.function import Function
from .peers.librosa import Librosa, LibrosaBeats
from .peers.madmom import Madmom
from .recording import Recording
from .scheirer import Scheirer
from .study import OpenValue, Switch
from .tryfou import Tryfou
from .wei import Wei

__all__ = [
    "Algorithm",
    "Alonso",
    "Aubio",
    "Command",
    "Constant",
    "Dixon",
    "Essentia",
    "EssentiaDegara",
    "Estimate",
    "Estimator",
    "Features",
    "Function",
    "Librosa",
    "LibrosaBeats",
    "Madmom",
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
