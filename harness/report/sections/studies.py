"""A section for each ablation, sensitivity and robustness study."""

from collections.abc import Iterator

from ...records.table import Table
from ..analysis.studies import Study
from .ablation import ablation_tables
from .blocks import Beside, Chart, Material, Part, Section, slugs
from .robustness import robustness_tables
from .sensitivity import sensitivity_tables

_TABLES = {"ablation": ablation_tables, "sensitivity": sensitivity_tables, "robustness": robustness_tables}


def sections(material: Material) -> Iterator[Section]:
    titles = list(dict.fromkeys(study.title for study in material.studies))
    names = dict(zip(titles, slugs(titles), strict=True))
    for study in material.studies:
        short, *long = study_tables(study)
        blocks = [Beside([short, Chart(study.name, (study,))]), *(Part(t.title, [t]) for t in long)]
        methods = {variant.method: variant.plain or variant.run for variant in study.variants}
        yield Section(names[study.title], None, blocks, f"{study.title}: {study.name}", methods)


def study_tables(study: Study) -> list[Table]:
    """The first is the one to read first. Any other has a row for each run."""
    return _TABLES[study.name](study)
