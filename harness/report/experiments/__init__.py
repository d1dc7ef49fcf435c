"""Ablation, sensitivity and robustness: varied runs, each beside the plain run of its method."""

from ...records.table import Table
from .ablation import ablation_rows, ablation_tables
from .pairing import Study, Variant, separate
from .robustness import robustness_tables
from .sensitivity import sensitivity_tables

__all__ = ["Study", "Variant", "ablation_rows", "separate", "study_tables"]

_TABLES = {"ablation": ablation_tables, "sensitivity": sensitivity_tables, "robustness": robustness_tables}


def study_tables(study: Study) -> list[Table]:
    """The first is short enough for a terminal. Any other has a row for each run."""
    return _TABLES[study.name](study)
