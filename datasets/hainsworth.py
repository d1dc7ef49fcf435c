"""Hainsworth: 222 excerpts of about a minute, from dance music to choirs, with beats and downbeats."""

from dataclasses import dataclass

from .corpus import About
from .versioned import NumberedDataset


@dataclass(frozen=True)
class Hainsworth(NumberedDataset):
    """`labels=beats_median` takes each tempo from the median beat interval."""

    labels: str = "beats_median"

    ABOUT = About(
        "hainsworth",
        citation=(
            'Hainsworth and Macleod, "Particle Filtering Applied to Musical Tempo Tracking", '
            "EURASIP Journal on Applied Signal Processing, 2004"
        ),
        licence="none is known to allow redistribution",
        full_size=222,
    )
    ID = "{}"
    OWN_AUDIO = r"(^|/)(hainsworth_)?\d{3}\.\w+$"
