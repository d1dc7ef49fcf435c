"""ACM Mirum: 1,410 previews of popular music, whose tempi were tapped by listeners."""

from dataclasses import dataclass

from .corpus import About
from .versioned import NumberedDataset


@dataclass(frozen=True)
class AcmMirum(NumberedDataset):
    """`labels=original` has the tempi that Böck, Davies and Knees 2019 used."""

    labels: str = "original"

    ABOUT = About(
        "acm_mirum",
        citation=(
            'Levy, "Improving Perceptual Tempo Estimation with Crowd-Sourced Annotations", ISMIR 2011. '
            'Peeters and Flocon-Cholet, "Perceptual Tempo Estimation Using GMM-Regression", ACM MIRUM 2012'
        ),
        licence="none is known to allow redistribution",
        full_size=1410,
    )
    ID = "{}.clip"
    OWN_AUDIO = r"(\d\.clip|acm_mirum_\d+)\.\w+$"
