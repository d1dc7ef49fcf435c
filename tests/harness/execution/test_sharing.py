"""A sweep works track by track, and no job can tell."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf

from bpmbench.algorithms import Algorithm, Alonso, Constant, Estimate, Estimator, Nava, recording
from bpmbench.datasets import Folder, read_audio
from bpmbench.datasets.audio.degradation import Clean
from bpmbench.harness import evaluate
from bpmbench.harness.cache.method import Method
from bpmbench.harness.execution import sound
from bpmbench.harness.execution.analysis import Analyst, Step, Task
from bpmbench.harness.execution.pool import usable_cores
from bpmbench.harness.planning.config import build
from support.commands import rows
from support.files import write_music

SIX = ["alonso", "tryfou", "dixon", "nava", "wei", "scheirer"]


def alonso(threshold_scale, window_seconds):
    plain = Alonso()
    return Alonso(
        replace(plain.onset, threshold_scale=threshold_scale),
        replace(plain.periodicity, window_seconds=window_seconds),
    )


def analysed(path, estimators, damage=None):
    """In this process, as a worker does it."""
    methods = [Method.of(estimator, None) for estimator in estimators]
    task = Task(path, None, [Step(i, damage, 1.0, i) for i in range(len(methods))])
    return list(Analyst(methods, nullcontext, set(map(type, estimators))).outcomes(task))


def test_a_sweep_gives_what_each_method_gives_alone_for_any_jobs(music):
    with initialize_config_module("bpmbench.conf", version_base="1.3"):
        algos = [build(OmegaConf.to_container(compose("config", [f"algo={n}"]).algo), "algo") for n in SIX]
    algos += [alonso(3, 4), alonso(2, 3)]
    audio = [read_audio(track.audio) for track in Folder(music).load().tracks]
    alone = [[algo.estimate(a.samples, a.sample_rate).bpm for a in audio] for algo in algos]
    for jobs, order in ((1, 1), (2, -1)):
        runs = evaluate(algos[::order], Folder(music), jobs=jobs, cache=False)[::order]
        assert [run.predictions.estimated_bpm.tolist() for run in runs] == [pytest.approx(a) for a in alone]


def test_each_step_is_done_once_for_all_who_need_it_and_is_charged_to_each(monkeypatch):
    calls, clock = [], [0.0]

    def counting(owner, name, seconds):
        real = getattr(owner, name)

        def step(*arguments):
            calls.append(name)
            clock[0] += seconds
            return real(*arguments)

        monkeypatch.setattr(owner, name, step)

    counting(sound, "read_audio", 10000)
    counting(Clean, "apply", 10000)
    counting(sound, "sounding_part_or_reason", 1000)
    counting(recording.Recording, "_normalised", 100)  # the file is one block long
    counting(Alonso, "extract", 10)
    counting(Alonso, "induce", 1)
    monkeypatch.setattr(sound, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    damage = sound.Damage(Clean(), 0, "key")
    outcomes = analysed(write_music("a.wav", 120), [alonso(2, 3), alonso(2, 4), alonso(3, 4)], damage)
    once = ["read_audio", "apply", "sounding_part_or_reason", "_normalised"]
    assert sorted(calls) == sorted([*once, *["extract"] * 2, *["induce"] * 3])
    assert [outcome.seconds for outcome in outcomes] == [1111] * 3


class Eraser(Estimator):
    def estimate(self, samples, sample_rate):
        samples[:] = 0
        return Estimate(1)


@dataclass(frozen=True)
class Scribbler(Algorithm):
    onset: int = 0
    bpm: float = 0

    def extract(self, recording):
        recording.raw[:] = 0
        return np.ones(1)

    def induce(self, features):
        features += self.bpm
        return Estimate(features[0])


def test_a_method_that_changes_its_input_or_its_features_changes_nothing_for_another():
    path = write_music("a.wav", 120)
    outcomes = analysed(path, [Eraser(), Scribbler(bpm=10), Scribbler(bpm=20), Nava()])
    assert [outcome.estimate.bpm for outcome in outcomes[:3]] == [1, 11, 21]
    assert outcomes[3].estimate == analysed(path, [Nava()])[0].estimate != Estimate()


def test_degrading_takes_nothing_from_the_first_methods_timeout():
    restarts = []
    source = sound.Source(write_music("a.wav", 120), None, lambda: restarts.append("clock"))
    assert source.audio and restarts == ["clock"]
    assert sound.Sound(source, sound.Damage(Clean(), 0, "key")).audio and restarts == ["clock"] * 2


def test_a_method_that_hangs_or_crashes_fails_alone_on_that_track_and_leaves_nothing(monkeypatch):
    def faulty(fault):
        def tempo(samples, sample_rate):
            if len(samples) == 3 * sample_rate:
                child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(99)"])
                Path(f"{fault}.left").write_text(f"{child.pid} {tempfile.mkstemp()[1]}")
                time.sleep(99) if fault == "hang" else os._exit(3)
            return 100

        return tempo

    for seconds in (3, 4):
        write_music(f"music/{seconds}_100bpm.wav", 100, seconds=seconds)
    monkeypatch.setenv("PATH", "")  # no pgrep, as in a slim container
    algos = [Constant(90), faulty("hang"), faulty("crash"), Constant(110)]
    runs = evaluate(algos, Folder("music"), jobs=1, timeout=1.5)
    assert [run.predictions.status.tolist() for run in runs] == [
        ["ok"] * 2,
        *[["failed", "ok"]] * 2,
        ["ok"] * 2,
    ]
    assert "timed out" in runs[1].predictions.error[0] and "exit code 3" in runs[2].predictions.error[0]
    for fault in ("hang", "crash"):
        pid, temporary = Path(f"{fault}.left").read_text().split()
        assert not Path(temporary).exists()
        assert not psutil.pid_exists(int(pid)) or psutil.Process(int(pid)).status() == "zombie"


def test_one_bar_covers_a_sweep_and_no_estimate_says_why(call, music):
    write_music(music / "short_120bpm.wav", 120, seconds=1.7)
    result = call("run", "-m", "algo=alonso,alonso_sp", "dataset=folder", "dataset.root=music", "jobs=1")
    assert result.err.count("2 runs: ") == 4 and "2 runs: 10/10" in result.err
    assert rows(result.folders[1] / "predictions.csv")[-1]["note"].startswith("1.7 s of sound is too short")
    assert "no estimate (1): short_120bpm: 1.7 s" in result.out


def test_jobs_follows_a_slurm_allocation(monkeypatch):
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT", raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert usable_cores() == 1
