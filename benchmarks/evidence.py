"""Write an ablation's results into the methods' pages: python benchmarks/evidence.py SWEEP_FOLDER"""

import importlib
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

# By name, since a type checker cannot follow the package's folder mapping.
accuracy, discovery, studies, composing = (
    importlib.import_module(f"bpmbench.{name}")
    for name in (
        "metrics.accuracy",
        "harness.report.analysis.discovery",
        "harness.report.analysis.studies",
        "harness.planning.composing",
    )
)
PAGES = Path(__file__).parents[1] / "docs" / "algorithms"


def accuracies(scores: Any) -> str:
    return " / ".join(f"{100 * scores.rate(p).value:.0f}" for p in (accuracy.ACCURACY1, accuracy.ACCURACY2))


def table(stages: list[Any]) -> str:
    plain = stages[0].plain
    data = f"{len(plain.predictions)} tracks of `{plain.about.name}`"
    lines = [
        f"On {data}, from the [ablation](../reference/experiments.md#ablation):",
        "",
        "| Stage off | Key (`algo.`) | Tempi moved by over 1% | Acc1 / Acc2 |",
        "|---|---|---:|---:|",
        f"| None | | | {accuracies(stages[0].plain_scores)} |",
    ]
    for stage in stages:
        keys = " ".join(
            f"`{key}={composing.written(value).removesuffix('.0')}`" for key, value in stage.settings.items()
        )
        lines.append(f"| {stage.variation} | {keys} | {stage.moved} | {accuracies(stage.scores)} |")
    return "\n".join(lines)


if __name__ == "__main__":
    methods = defaultdict(list)
    for row in studies.ablation_rows(discovery.find_runs([Path(name) for name in sys.argv[1:]])[0]):
        methods[row.method].append(row)
    for method, rows in methods.items():
        page = PAGES / f"{method}.md"
        before, _, after = re.split(
            r"(?s)(?<=<!-- evidence -->)(.*)(?=<!-- /evidence -->)", page.read_text("utf-8")
        )
        page.write_text(f"{before}\n{table(rows)}\n{after}", "utf-8")
        print(page)
