"""Labelled music: a folder in, Tracks out."""

from ..compat import serve_old_paths
from .acm_mirum import AcmMirum
from .alonso489 import Alonso489
from .audio.decoding import Audio, AudioError, read_audio
from .audio.degradation import Degradation
from .ballroom import Ballroom
from .corpus import About, Corpus, DataError, Dataset, Excerpt, Notice, Track
from .demo import Demo
from .edm_tr9 import EdmTr9
from .folder import Folder
from .giantsteps import GiantSteps
from .gtzan import Gtzan
from .hainsworth import Hainsworth
from .manifest import Manifest
from .mirdata import Mirdata
from .smc import Smc
from .songs import Songs

__all__ = [
    "About",
    "AcmMirum",
    "Alonso489",
    "Audio",
    "AudioError",
    "Ballroom",
    "Corpus",
    "DataError",
    "Dataset",
    "Degradation",
    "Demo",
    "EdmTr9",
    "Excerpt",
    "Folder",
    "GiantSteps",
    "Gtzan",
    "Hainsworth",
    "Manifest",
    "Mirdata",
    "Notice",
    "Smc",
    "Songs",
    "Track",
    "read_audio",
]

serve_old_paths(__name__)
