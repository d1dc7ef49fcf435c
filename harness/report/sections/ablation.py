"""What each stage of a method does, measured by switching it off."""

from dataclasses import replace

from ...records.table import Cell, Code, Difference, Table
from ..analysis.studies import SCORE_COLUMNS, Study, value_text

PLAIN = "(none)"


def ablation_tables(study: Study) -> list[Table]:
    rows: list[list[Cell]] = []
    for method, variants in study.methods.items():
        rows.append([method, PLAIN, None, None, *variants[0].plain_cells])
        for variant in variants:
            setting = " ".join(f"{key}={value_text(value)}" for key, value in variant.settings.items())
            rows.append([method, variant.variation, Code(setting), variant.moved, *variant.score_cells])
    columns = ["Method", "Stage off", "Setting", "Tempi moved", *SCORE_COLUMNS]
    note = (
        "Each stage is switched off alone. Tempi moved counts the tracks whose estimate changed by over 1%. "
        "Accuracies are in percent, and their changes in points, with paired 95% intervals that are not "
        f"corrected for their number.{study.failures}"
    )
    panels = [[*columns[:2], *columns[3:], "Setting"]]  # on a narrow screen, the figures come first
    return [Table("ablation", "Ablation", study.data, columns, rows, note, panels=panels)]


def ablation_digest(study: Study) -> Table:
    """For 80 columns: without the keys, and with the changes in whole points."""

    def scores(cells: list[Cell]) -> list[Cell]:
        return [replace(cell, digits=0) if isinstance(cell, Difference) else cell for cell in cells]

    rows: list[list[Cell]] = []
    for method, variants in study.methods.items():
        rows.append([method, None, *variants[0].plain_cells])
        rows += [[f"- {v.variation}", v.moved, *scores(v.score_cells)] for v in variants]
    columns = ["Method, and stage off", "Moved", "Acc1", "Change", "Acc2", "Change"]
    return replace(ablation_tables(study)[0], columns=columns, rows=rows, panels=())
