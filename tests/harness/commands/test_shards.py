"""One run as several jobs of a launcher."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from omegaconf import OmegaConf

from bpmbench.algorithms import Function
from bpmbench.datasets import Folder
from bpmbench.harness import UsageError
from bpmbench.harness.commands.sharding import _wait_for_submitit
from bpmbench.harness.execution.shards import Sharded
from bpmbench.harness.planning import shards
from bpmbench.harness.planning.arguments import jobs_of
from bpmbench.harness.planning.parts import Clip, Part
from bpmbench.harness.planning.plan import Planner
from support.commands import record, rows
from support.files import tree, write, write_music

# It tells the tracks apart by their length, and ends its shard's job at the last once the others are done.
MODEL = """
import glob, os, time
from dataclasses import dataclass
from bpmbench.algorithms import Estimate, Estimator
from bpmbench.datasets import Folder

@dataclass
class Model(Estimator):
    bpm: int

    def warm_up(self):
        pass

    def estimate(self, samples, sample_rate):
        seconds = round(len(samples) / sample_rate)
        open("calls", "a").write(f"{seconds} ")
        if seconds == 9 and os.path.exists("signal"):
            while not glob.glob("runs/.shards/*/2.result"):
                time.sleep(0.05)
            os.kill(os.getppid(), int(open("signal").read()))
            time.sleep(60)
        return Estimate(100 + 10 * self.bpm + seconds)

class Counted(Folder):
    def load(self):
        open("listings", "a").write("x")
        return super().load()
"""
COMMAND = (
    *("-m", "--config-dir=mine", "algo=model", "algo.depends_on=[]", "folds=folds", "cache=false"),
    *("dataset=folder", "dataset.root=music", "dataset._target_=sharded.Counted"),
)


@pytest.mark.parametrize(("launcher", "signal"), [("joblib", 9), ("submitit_local", 15)])
def test_a_lost_shard_is_named_and_done_alone_and_the_pool_is_a_plain_run(run, call, launcher, signal):
    sys.modules.pop("sharded", None)  # that of another test's folder
    for seconds in (3, 4, 9):
        write_music(f"music/{seconds}_120bpm.wav", 120, seconds=seconds)
    tree("mine", {"sharded.py": MODEL, "algo/model.yaml": "_target_: sharded.Model\nbpm: ${fold}"})
    tree(".", {"folds": "3_120bpm\t0\n4_120bpm\t1\n9_120bpm\t1", "signal": str(signal)})
    command = (
        *COMMAND,
        "shards=2",
        f"hydra/launcher={launcher}",
        *["hydra.launcher.n_jobs=2"] * (signal == 9),
    )
    assert "shard 1 of 2 did not finish" in run(*command).refusal
    assert list(Path("runs").rglob("run.json")) == [] and Path("listings").read_text() == "x"
    Path("signal").unlink()
    write("calls", "")
    pooled = run(*command).folder
    assert Path("calls").read_text() == "9 " and not Path("runs/.shards").exists()
    plain = call("run", *COMMAND, "jobs=1").folder
    for name in ("details.jsonl", "scores.csv", "notices.csv"):
        assert (pooled / name).read_bytes() == (plain / name).read_bytes()
    tables = [[row | {"seconds": ""} for row in rows(f / "predictions.csv")] for f in (pooled, plain)]
    assert tables[0] == tables[1] and [row["estimated_bpm"] for row in tables[0]] == [
        "103.0",
        "114.0",
        "119.0",
    ]
    assert record(pooled)["identity"] == record(plain)["identity"]


def test_a_finished_shard_is_kept_only_while_its_code_weights_and_audio_are_the_same(music):
    def sharded(depends_on="weights"):
        keys = {"shards": 2, "jobs": 1, "limit": 2}
        [job] = jobs_of(
            {"algo": [Function("kept.tempo", depends_on)], "dataset": [Folder(music)]}, keys, False, None
        )
        return Sharded(Planner().plan(job), {})

    tree(".", {"kept.py": "def tempo(x, sr): return 100", "weights": "1"})
    first = sharded()
    first.shards[0].carry_out()
    assert sharded().missing == first.shards[1:]
    assert sharded(None).folder != sharded(None).folder
    write("weights", "2")
    assert len(sharded().missing) == 2
    with pytest.raises(UsageError, match="weights has changed"):
        first.shards[1].carry_out()
    write("weights", "1")
    write("kept.py", "def tempo(x, sr): return 101")
    assert sharded().missing == first.shards
    write_music(first.plan.parts[0].clips[0].audio, 90)
    assert sharded().folder != first.folder


@pytest.mark.parametrize("measured", [1000, 8])
def test_shards_are_disjoint_and_of_about_equal_duration_whatever_the_format(monkeypatch, measured):
    monkeypatch.setattr(shards, "MOST_MEASURED", measured)
    lengths, clips = [*np.random.default_rng(0).integers(2, 20, 60), 120], []
    for position, seconds in enumerate(lengths):
        path = Path(f"{position}.{'wav' if position % 2 else 'aiff'}")
        soundfile.write(
            path, np.zeros(seconds * (4000 if position % 2 else 1000)), 4000 if position % 2 else 1000
        )
        clips.append(Clip(position, path, None, None))
    dealt = shards.dealt([Part(None, clips[:20], 1.0), Part(None, clips[20:], 1.0)], 4, {})
    positions = [[clip.position for part in shard for clip in part.clips] for shard in dealt]
    assert sorted(position for own in positions for position in own) == list(range(61))
    totals = [sum(lengths[position] for position in own) for own in positions]
    assert max(totals) < 1.1 * min(totals)
    assert len(shards.dealt([Part(None, clips[:3], 1.0)], 50, {})) == 3


def test_a_killed_submitit_job_does_not_end_the_wait_for_the_others():
    other = subprocess.Popen(["sh", "-c", "sleep 0.5; touch finished"])
    write(f"jobs/{other.pid}/{other.pid}_submitted.pkl", "")
    launcher = {"_target_": "LocalLauncher", "submitit_folder": "jobs/%j"}
    _wait_for_submitit(OmegaConf.create({"hydra": {"launcher": launcher}}))
    assert Path("finished").exists()
    other.wait()
