"""`bpmbench-report`, or `python report.py`: compare finished runs."""

import argparse
from pathlib import Path

import yaml

from ..interface import write_report
from .exits import plain_exits


def _path(text: str) -> Path:
    return Path(text.removeprefix("runs_dir=")).expanduser()


def main() -> None:
    config = yaml.safe_load((Path(__file__).parents[2] / "conf" / "config.yaml").read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(
        description="Build a comparison report from run folders. Only --listen reads audio."
    )
    parser.add_argument(
        "runs",
        nargs="*",
        type=_path,
        metavar="RUN_OR_PARENT_DIR",
        help=(
            "run folders, or folders that hold runs; of those, the newest run of each configuration is used "
            f"(default: {config['runs_dir']})"
        ),
    )
    parser.add_argument(
        "--out", type=_path, default="reports/latest", metavar="DIR", help="default: %(default)s"
    )
    parser.add_argument(
        "--summary",
        action="store_true",
        help="write a small report to commit to git: Markdown, the tables, and two figures for each dataset",
    )
    parser.add_argument(
        "--listen",
        action="store_true",
        help="add clips of the doubtful and the hardest tracks to the page; they may not be redistributable",
    )
    parser.add_argument(
        "--cite", action="store_true", help="in the LaTeX tables, cite each method from references.bib"
    )
    arguments = parser.parse_intermixed_args()
    with plain_exits():
        runs = arguments.runs or [config["runs_dir"]]
        page = write_report(
            runs, arguments.out, summary=arguments.summary, listen=arguments.listen, cite=arguments.cite
        )
        print(f"Report: {page}")
