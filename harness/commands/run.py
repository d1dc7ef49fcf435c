"""`bpmbench`, or `python run.py`: score algorithms on datasets.

Each step imports what it needs only once the step before has passed, so that help and mistakes are quick.
"""

from __future__ import annotations

import gc
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import UsageError
from .exits import plain_exits

if TYPE_CHECKING:
    from .preflight import Command

HELP = """\
Score tempo estimators on labelled music.

  {program} algo=alonso dataset=ballroom
  {program} algo=wei dataset=folder dataset.root=/music/loops
  {program} -m algo=alonso,dixon dataset=ballroom,songs       every combination
  {program} -m algo.onset.threshold_scale=1,1.5,2             a parameter sweep
  {program} -m +experiment=alonso_2004                        a paper's own tables

algo=         {algo}
dataset=      {dataset}
+experiment=  {experiment}

data_dir=     the folder of the datasets ($BPMBENCH_DATA, else ./data)
runs_dir=     where run folders go
limit=        a sample of this many tracks across genres, chosen by seed=
jobs=         worker processes (the usable cores)
timeout=      seconds for one track
cache=        true or false, in cache_dir=, up to cache_megabytes=

-m                sweep over comma-separated values
--cfg job         show every key and value of a command, without running it
--config-dir DIR  add your own algo/ and dataset/ configs
--hydra-help      Hydra's other flags"""


def main() -> None:
    with plain_exits():
        if {"-h", "--help"} & set(sys.argv[1:]):
            return print(_help())
        gc.disable()  # imports make many objects and no garbage: collecting costs a tenth of the start-up
        try:
            command, overrides, flags = _checked_command_line()
        finally:
            gc.enable()

        from .jobs import carry_out, hand_to_hydra

        if command:
            carry_out(command, overrides, flags)
        else:
            hand_to_hydra([*overrides, *flags])


def _checked_command_line() -> tuple[Command | None, list[str], list[str]]:
    """The command (None if Hydra is only to show something), its overrides in Hydra's grammar, its flags."""
    from hydra._internal.utils import get_args_parser

    from .overrides import for_hydra
    from .preflight import Composer

    arguments = get_args_parser().parse_intermixed_args()
    if arguments.config_path:
        raise UsageError("--config-path would replace all the configs: add yours with --config-dir")
    flags = [word for word in sys.argv[1:] if word not in arguments.overrides]
    sweeps = arguments.multirun or any(t.lstrip("+").startswith("experiment=") for t in arguments.overrides)
    overrides = [for_hydra(text, sweeps) for text in arguments.overrides]
    only_shows = arguments.cfg or arguments.info or arguments.hydra_help or arguments.shell_completion
    composer = Composer(arguments.config_dir, arguments.config_name)
    command = None if only_shows else composer.command(overrides, arguments.multirun)
    return command, overrides, flags


def _help() -> str:
    def options(group: str) -> str:
        names = sorted(path.stem for path in (Path(__file__).parents[2] / "conf" / group).glob("*.yaml"))
        return textwrap.fill(", ".join(names), 66).replace("\n", "\n" + " " * 14)

    program = "python run.py" if sys.argv[0].endswith(".py") else "bpmbench"
    return HELP.format(
        program=program, **{group: options(group) for group in ("algo", "dataset", "experiment")}
    )
