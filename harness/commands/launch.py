"""Handing a command line to Hydra, with our hooks in place, and showing what a sweep found."""

from __future__ import annotations

import argparse
import gc
import sys
from collections.abc import Sequence

import hydra
from hydra.core.utils import env_override

from ..errors import UsageError
from ..execution.pool import stop_workers
from ..execution.worker import YOUNG_OBJECTS
from ..planning.composing import COMPOSITION_ERRORS, CONFIG_MODULE, VERSION_BASE, composer, explained
from . import hooks, jobs
from .overrides import for_hydra, left_to_each_job, parse


def launch(flags: argparse.Namespace, flag_words: Sequence[str]) -> None:
    keys = [text.lstrip("+").partition("=")[0] for text in flags.overrides]
    sweeps = flags.multirun or "experiment" in keys or "hydra.mode=MULTIRUN" in flags.overrides
    typed = [for_hydra(text, sweeps) for text in flags.overrides] if not flags.shell_completion else []
    parsed = parse(typed)
    only_shows = flags.cfg or flags.info or flags.hydra_help or flags.shell_completion
    if only_shows:
        overrides = typed or flags.overrides
    else:
        overrides = [*(map(left_to_each_job, parsed) if sweeps else typed), hooks.CALLBACK]
    config_name = flags.config_name or "config"
    hooks.install()
    command, argv = jobs.begin(typed), sys.argv
    sys.argv = [argv[0], *overrides, *flag_words]
    threshold = gc.get_threshold()
    gc.set_threshold(YOUNG_OBJECTS)
    try:
        # Hydra then raises an error, instead of printing its own.
        with env_override({"HYDRA_FULL_ERROR": "1"}):
            hydra.main(f"pkg://{CONFIG_MODULE}", "config", VERSION_BASE)(jobs.job)()
    except COMPOSITION_ERRORS as error:
        if not sweeps and (swept := next((o for o in parsed if o.is_sweep_override()), None)):
            raise UsageError(f"{swept.input_line} has several values: add -m to sweep over them") from error
        with composer(flags.config_dir, config_name, explain=False) as compose:
            raise explained(
                error, [o.input_line or "" for o in parsed if not o.is_sweep_override()], compose
            ) from error
    except hooks.Refusal as refusal:
        raise refusal.error from None
    except UsageError:
        jobs.show_sweep(command)  # its other jobs have run all the same
        raise
    else:
        jobs.show_sweep(command)
    finally:
        sys.argv = argv
        stop_workers()
        gc.set_threshold(*threshold)
