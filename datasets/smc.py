"""SMC: 217 excerpts that were chosen because beat trackers find them hard."""

from dataclasses import dataclass

from .corpus import About
from .versioned import NumberedDataset


@dataclass(frozen=True)
class Smc(NumberedDataset):
    """`labels=beats_median` takes each tempo from the median beat interval."""

    labels: str = "beats_median"

    ABOUT = About(
        "smc",
        citation=(
            "Holzapfel, Davies, Zapata, Oliveira and Gouyon, "
            '"Selective Sampling for Beat Tracking Evaluation", IEEE TASLP 20(9), 2012'
        ),
        licence="none is known to allow redistribution",
        full_size=217,
    )
    ID = "SMC_{}"
    OWN_AUDIO = r"smc_\d{3}\.\w+$"
