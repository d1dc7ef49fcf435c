"""Words that several tables share."""

from collections.abc import Iterable

from ....metrics import Protocol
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
CONSTANT = "Best constant tempo"  # its row in a paper


def paper_title(comparison: Comparison) -> str:
    """A comparison's title, with its dataset spelt as papers spell it."""
    name = comparison.about.name
    return DATASET_TITLES.get(name, name) + comparison.title.removeprefix(name)


def paper_data(comparison: Comparison) -> str:
    return paper_title(comparison) + comparison.data.removeprefix(comparison.title)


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
