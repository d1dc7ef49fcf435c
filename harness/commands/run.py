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
Score tempo estimators on labelled music.

  {program} algo=alonso dataset=ballroom
  {program} algo=wei dataset=folder dataset.root=/music/loops
  {program} -m algo=alonso,dixon dataset=ballroom,songs       every combination
  {program} -m algo.onset.threshold_scale=1,1.5,2             a parameter sweep
  {program} -m +experiment=alonso_2004                        a paper's own tables
  {program} -m +experiment=ablation dataset=gtzan             what each stage does

algo=         {algo}
dataset=      {dataset}
degrade=      {degrade}
+experiment=  {experiment}

data_dir=     the folder of the datasets ($BPMBENCH_DATA, else ./data)
runs_dir=     where run folders go
tempo_range=  one range for every method, such as [70,140]
tracks=       a file that lists the tracks to score
limit=        a sample of this many tracks across genres, chosen by seed=
jobs=         worker processes (the usable cores)
timeout=      seconds for one track
cache=        true or false, in cache_dir=, up to cache_megabytes=

-m                sweep over comma-separated values
--cfg job         show every key and value of a command, without running it
--config-dir DIR  add your own algo/ and dataset/ configs
--version         the versions of bpmbench and Hydra
--hydra-help      Hydra's other flags"""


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
