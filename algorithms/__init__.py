"""Tempo estimators: samples in, Estimate out."""

from .alonso import Alonso
from .base import Algorithm, Estimator, Features
from .estimate import Estimate, Stage, WindowTempo
from .recording import Recording

__all__ = ["Algorithm", "Alonso", "Estimate", "Estimator", "Features", "Recording", "Stage", "WindowTempo"]
