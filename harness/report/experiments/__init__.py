"""Ablation, sensitivity and robustness: varied runs, each beside the plain run of its method."""

from ...records.table import Table
from .ablation import ablation_digest, ablation_rows, ablation_tables
from .pairing import Study, Variant, separate
from .robustness import robustness_tables
from .sensitivity import sensitivity_digest, sensitivity_tables

__all__ = ["Study", "Variant", "ablation_rows", "separate", "study_digest", "study_tables"]

_TABLES = {"ablation": ablation_tables, "sensitivity": sensitivity_tables, "robustness": robustness_tables}


def study_tables(study: Study) -> list[Table]:
    """The first is the one to read first. Any other has a row for each run."""
    return _TABLES[study.name](study)


def study_digest(study: Study) -> Table:
    """The one table that a terminal shows."""
    narrow = {"ablation": ablation_digest, "sensitivity": sensitivity_digest}.get(study.name)
    return narrow(study) if narrow else study_tables(study)[0]
