"""`shards=N`: sending each run's shards through Hydra's launcher, and pooling what comes back."""

from __future__ import annotations

import io
import signal
import textwrap
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher
from hydra.types import TaskFunction
from omegaconf import DictConfig

from ..errors import UsageError, warn
from ..execution.analysis import reason
from ..execution.progress import watching_files
from ..execution.runner import Finished, finish, reserved
from ..execution.shards import Shard, Sharded
from ..planning.plan import Plan
from ..records.run import counted

JOB_FOLDERS = ".shards"


@dataclass(frozen=True)
class ShardJob:
    """The function that the launcher calls. The job's number picks its shard."""

    shards: Sequence[Shard]

    def __call__(self, config: DictConfig) -> None:
        with _ended_by_sigterm():
            self.shards[int(HydraConfig.get().job.num)].carry_out()


@contextmanager
def _ended_by_sigterm() -> Iterator[None]:
    """submitit ignores that signal, so the shard would go on, and fail the tracks of its dead workers."""

    def end(*_: object) -> None:
        raise UsageError("it was cancelled or pre-empted")

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, end)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def in_shards(
    plans: Sequence[Plan],
    overrides: Sequence[Sequence[str]],
    whole: DictConfig,
    launcher_for: Callable[[TaskFunction], Launcher],
    batch_size: int | None,
) -> Iterator[Finished | UsageError]:
    """Each plan's finished run, or why it has none. `whole` is the sweep's own config."""
    with reserved(plans) as timing:
        seconds: dict[Path, float] = {}
        runs = [Sharded(plan, seconds) if plan.parts else None for plan in plans]
        wanted = {
            shard: own for run, own in zip(runs, overrides, strict=True) if run for shard in run.missing
        }
        total = len({shard for run in runs if run for shard in run.shards})
        if done := total - len(wanted):
            warn(f"Kept from an earlier attempt: {done} of {counted(total, 'shard')}.")
        causes = _launched(wanted, whole, launcher_for, batch_size) if wanted else {}
    for plan, run in zip(plans, runs, strict=True):
        try:
            if run and run.missing:
                raise _unfinished(run, causes)
            yield run.finish(timing) if run else finish(plan, (), timing, None)
        except UsageError as error:
            yield error
    complete = not any(run and run.missing for run in runs)
    for run in runs:
        if run and (complete or not run.resumable):
            run.discard()


def _launched(
    wanted: dict[Shard, Sequence[str]],
    whole: DictConfig,
    launcher_for: Callable[[TaskFunction], Launcher],
    batch_size: int | None,
) -> dict[Shard | None, str]:
    """Run the shards, and return why each one failed. What the launcher itself raised is under None."""
    shards, size = list(wanted), batch_size or len(wanted)
    launcher = launcher_for(ShardJob(shards))
    jobs = [[*own, f"hydra.sweep.subdir={JOB_FOLDERS}/${{hydra.job.num}}"] for own in wanted.values()]
    causes: dict[Shard | None, str] = {}
    with watching_files("shards", [shard.result for shard in shards]):
        for first in range(0, len(jobs), size):
            try:
                results = launcher.launch(jobs[first : first + size], first)
            except Exception as error:  # a job was killed, or the cluster refused it
                causes.setdefault(None, f"the launcher reports {textwrap.shorten(reason(error), 200)}")
                _wait_for_submitit(whole)
                continue
            for shard, result in zip(shards[first:], results, strict=False):
                if result.status != JobStatus.COMPLETED:
                    causes[shard] = _cause(result)
    for folder in (
        *(Path(whole.hydra.sweep.dir) / JOB_FOLDERS).glob("*"),
        Path(whole.hydra.sweep.dir) / JOB_FOLDERS,
    ):
        with suppress(OSError):  # Hydra makes one for each job, and most stay empty
            folder.rmdir()
    return causes


def _cause(result: JobReturn) -> str:
    try:
        with redirect_stderr(io.StringIO()):  # where Hydra repeats the job's overrides
            return str(result.return_value)
    except Exception as error:
        return str(error) if isinstance(error, UsageError) else reason(error)


def _wait_for_submitit(whole: DictConfig) -> None:
    """Its launcher gives up at the first job that was killed, while the others are still running."""
    if not (template := whole.hydra.launcher.get("submitit_folder")):
        return
    files = Path(template.partition("%")[0]).rglob("*_submitted.pkl")
    ids = {file.name.removesuffix("_submitted.pkl") for file in files}
    if "Slurm" in whole.hydra.launcher._target_:
        import submitit

        for job in [submitit.SlurmJob(template, job_id) for job_id in ids]:
            job.wait()
    else:  # a local job's id is that of its process
        psutil.wait_procs([child for child in psutil.Process().children() if str(child.pid) in ids])


def _unfinished(run: Sharded, causes: dict[Shard | None, str]) -> UsageError:
    missing = run.missing
    cause = next((causes[shard] for shard in (*missing, None) if shard in causes), "it left no result")
    numbers = ", ".join(str(shard.number) for shard in missing)
    cure = (
        "Run the same command again: it does only the missing shards."
        if run.resumable
        else "Run the command again. With algo.depends_on declared, finished shards are kept from then on."
    )
    return UsageError(
        f"{run.plan.job.folder.name} is not complete: shard{'s' * (len(missing) > 1)} {numbers} of "
        f"{len(run.shards)} did not finish ({cause}).\n{cure}"
    )
