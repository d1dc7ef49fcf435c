"""`bpmbench`, or `python run.py`: score algorithms on datasets.

Each step imports what it needs only once the step before has passed, so that help and mistakes are quick.
"""

from __future__ import annotations

import argparse
import gc
import sys
import textwrap
from pathlib import Path

from ..errors import UsageError
from .exits import plain_exits

HELP = """\
Score tempo estimators on labelled music. Settings are written as key=value.

  {program} algo=alonso dataset=ballroom                      one method on one dataset
  {program} algo=wei dataset=folder dataset.root=/music       on your own music
  {program} algo=function algo.callable=my_model.tempo        your own method
  {program} -m algo=alonso,dixon dataset=ballroom,songs       every combination
  {program} -m algo.onset.threshold_scale=1,1.5,2             several values of a parameter
  {program} -m +experiment=alonso_2004                        a paper's own tables

algo=         {algo}
dataset=      {dataset}
degrade=      {degrade}
+experiment=  {experiment}

name=             the method's name in every table
tempo_range=      make every method answer within one range, such as [70,140]
tracks=           score only the tracks that this file lists
limit=            score a sample of this many tracks, chosen by seed=
folds=            cross-validate with this file of track<TAB>fold lines, and ${{fold}} in an algo key
repeat=           with -m, repeat a method for each value of ${{repeat}}, such as repeat=0,1,2
algo.depends_on=  the files that your method reads, or [] for none; its results are then cached
data_dir=         the folder that holds the datasets (default: $BPMBENCH_DATA, or else ./data)
runs_dir=         the folder for the results (default: ./runs)
jobs=             the number of worker processes (default: one for each core)
shards=           with -m and hydra/launcher=, spread each run over this many jobs
timeout=          the seconds that one track may take (default: 600)
cache=false       analyse every track again
verbose=true      show each run of a sweep

-m                run every combination of the comma-separated values
--cfg job         show every key and value of a command, without running it
--config-dir DIR  also look for algo/ and dataset/ configs in DIR
--version         show the versions of bpmbench and Hydra
--hydra-help      show Hydra's other flags

The guides are in docs/guides, and docs/reference/keys.md describes every key."""


def main() -> None:
    with plain_exits():
        if {"-h", "--help"} & set(sys.argv[1:]):
            return print(_help())
        flags = _parser().parse_intermixed_args()
        if flags.version:
            return print(_version())
        if flags.config_path:
            raise UsageError("--config-path would replace all the configs: add yours with --config-dir")
        if flags.config_dir and not Path(flags.config_dir).is_dir():
            raise UsageError(f"--config-dir {flags.config_dir} is not a folder: check the path")
        if flags.experimental_rerun and not Path(flags.experimental_rerun).is_file():
            raise UsageError(f"--experimental-rerun {flags.experimental_rerun} is not a file: check the path")
        gc.disable()  # imports make many objects and no garbage: collecting costs a tenth of the start-up
        try:
            from .launch import launch
        finally:
            gc.enable()
        launch(flags, [word for word in sys.argv[1:] if word not in flags.overrides])


def _parser() -> argparse.ArgumentParser:
    """Hydra's flags, only to tell them from the overrides, between which they may stand."""
    parser = argparse.ArgumentParser(add_help=False, usage="see --help")
    parser.add_argument("overrides", nargs="*")
    for names in (
        "--multirun -m",
        "--run -r",
        "--resolve",
        "--shell-completion -sc",
        "--hydra-help",
        "--version",
    ):
        parser.add_argument(*names.split(), action="store_true")
    for names in ("--cfg -c", "--package -p", "--config-path -cp", "--config-name -cn", "--config-dir -cd"):
        parser.add_argument(*names.split())
    parser.add_argument("--experimental-rerun")
    parser.add_argument("--info", "-i", nargs="?", const="all")
    return parser


def _version() -> str:
    from importlib.metadata import version

    return f"bpmbench {version('bpmbench')} (Hydra {version('hydra-core')})"


def _help() -> str:
    def options(group: str) -> str:
        names = sorted(path.stem for path in (Path(__file__).parents[2] / "conf" / group).glob("*.yaml"))
        return textwrap.fill(", ".join(names), 66).replace("\n", "\n" + " " * 14)

    program = "python run.py" if sys.argv[0].endswith(".py") else "bpmbench"
    groups = ("algo", "dataset", "degrade", "experiment")
    return HELP.format(program=program, **{group: options(group) for group in groups})
