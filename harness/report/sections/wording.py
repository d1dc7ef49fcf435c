"""Words that several tables share."""

from collections.abc import Iterable, Mapping

from ....metrics import Protocol
from ...records.table import Position
from ..analysis.comparison import Comparison, Entry
from ..analysis.identity import repeats_of

DATASET_TITLES = {
    "ballroom": "Ballroom",
    "songs": "Songs",
    "gtzan": "GTZAN",
    "giantsteps": "GiantSteps",
    "edm_tr9": "EDM-TR9",
    "acm_mirum": "ACM Mirum",
    "hainsworth": "Hainsworth",
    "smc": "SMC",
}
MARKS = {"cross-validated": "c", "unseen": "u", "trained on": "t"}
CONSTANT = "Best constant tempo"  # its row in a paper


def paper_title(comparison: Comparison) -> list[str]:
    """A comparison's dataset as papers spell it, what else sets it apart, and last its number of tracks."""
    about, count = comparison.about, len(comparison.reference)
    details = comparison.title.removeprefix(about.name).strip(" ()").replace(" (", ", ").split(", ")
    size = f"{count} of {about.full_size}" if count < (about.full_size or 0) else str(count)
    return [
        DATASET_TITLES.get(about.name, about.name),
        *(detail for detail in details if detail and not detail.endswith(" tracks")),
        f"{size} {'synthetic ' * about.synthetic}track{'s' * (size != '1')}",
    ]


def paper_data(comparison: Comparison) -> str:
    name, *details = filter(None, [*paper_title(comparison), comparison.about.remark])
    return f"{name} ({', '.join(details)})"


def training_sentence(marks: Mapping[Position, str]) -> str:
    used = ", ".join(f"{mark} {status}" for status, mark in MARKS.items() if mark in marks.values())
    return used and f"Training: {used}."


def repeats_sentence(entries: Iterable[Entry]) -> str:
    """What the sign between two figures means; empty if no run has repeats."""
    counts = sorted({len(repeats_of(entry.run)) for entry in entries} - {1})
    number = " or ".join(map(str, counts))
    return f"With \N{PLUS-MINUS SIGN}: mean and standard deviation of {number} repeats." * bool(counts)


def name_of_test(entries: Iterable[Entry]) -> str:
    return "paired test over tracks and repeats" if repeats_sentence(entries) else "McNemar's test"


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def short(protocol: Protocol) -> str:
    """A measure's name where the tolerance is said elsewhere."""
    return protocol.title.removesuffix(" 4%")
