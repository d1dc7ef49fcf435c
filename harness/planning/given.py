"""Methods whose estimates were made elsewhere, so that a run reads no audio."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ...datasets import Corpus, Dataset, Notice
from ..records.prediction import Outcome
from ..records.run import Credit, Identity


@dataclass(frozen=True)
class Answers:
    """An outcome for every track, by id, and what the user should know about them."""

    outcomes: dict[str, Outcome]
    notices: list[Notice]
    identity: Identity | None = None
    credit: Credit | None = None


class Given(ABC):
    """Subclass it as a frozen dataclass whose fields are its config keys."""

    def prepared(self, dataset: Dataset) -> Dataset:
        """The dataset as this method is scored on it. May fetch what the user asked for."""
        return dataset

    @abstractmethod
    def answers(self, corpus: Corpus) -> Answers:
        """Raises DataError if none of the corpus's tracks has a usable estimate."""
