"""Hydra as its own documentation describes it."""

import os
import pickle
import re
import shlex
import shutil
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml
from hydra import compose, initialize_config_dir, initialize_config_module
from hydra.utils import instantiate
from omegaconf import OmegaConf

from bpmbench.datasets import Folder
from bpmbench.harness import evaluate
from bpmbench.harness.planning.config import build
from bpmbench.harness.records.folder import claimed
from support.commands import CHECKOUT, record, rows
from support.files import write

FOLDER = ("algo=constant", "dataset=folder", "dataset.root=music")
REQUIRED = {
    "algo=external": ["algo.path=a.csv"],
    "algo=function": ["algo.callable=a.b"],
    "algo=command": [f"algo.command='{shutil.which('cat')} {{file}}'"],
    "dataset=manifest": ["dataset.path=a.csv"],
    "dataset=mirdata": ["dataset.name=ballroom"],
}


@pytest.mark.parametrize(
    "choice", [f"{p.parent.name}={p.stem}" for p in sorted(CHECKOUT.glob("conf/[ad]*/*.yaml"))]
)
def test_instantiate_gives_the_object_that_a_run_uses(choice):
    group, absolute = choice.partition("=")[0], [f"{key}={Path.cwd()}" for key in ("data_dir", "cache_dir")]
    more = [text.replace("=a.csv", f"={Path.cwd()}/a.csv") for text in REQUIRED.get(choice, [])]
    with initialize_config_module("bpmbench.conf", version_base="1.3"):
        node = compose("config", [choice, *absolute, *more])[group]
    try:
        made = instantiate(node)
    except Exception as error:
        if isinstance(error.__cause__, ImportError):
            pytest.skip(str(error.__cause__))
        raise
    expected = build(yaml.safe_load(OmegaConf.to_yaml(node, resolve=True)), group)
    assert made == expected and list(map(type, vars(made).values())) == list(
        map(type, vars(expected).values())
    )


def test_evaluate_leaves_a_callers_own_hydra_as_it_was(music):
    write("mine/app.yaml", "answer: 42")
    with initialize_config_dir(str(Path("mine").absolute()), version_base="1.3"):
        assert len(evaluate("constant", Folder(music), jobs=1).predictions) == 4
        assert compose("app").answer == 42


@pytest.mark.parametrize("sweep", [[], ["-m"]])
def test_a_search_path_adds_a_users_algorithm(call, music, sweep):
    write("mine/algo/mine.yaml", "_target_: searched.Mine\n")
    write("mine/searched.py", "from bpmbench.algorithms import Constant\nclass Mine(Constant): pass")
    path = f"hydra.searchpath=[file://{Path('mine').absolute()}]"
    assert call("run", path, *FOLDER[1:], "algo=mine", "jobs=1", *sweep).record["algo"] == "mine"
    assert "mine" in call("run", path, "algo=mien", *sweep).refusal


def test_a_runs_overrides_name_the_users_configs_and_so_repeat_it(call, music):
    write("mine/algo/bare.yaml", "_target_: bpmbench.harness.external.External")
    write("mine/few.yaml", "defaults: [config, _self_]\nlimit: 2")
    table = write("theirs.csv", "file,bpm\na_104bpm,104")
    first = call("run", "-cd", "mine", "-cn", "few", "algo=bare", f"++algo.path={table}", *FOLDER[1:]).record
    assert first["tracks"] == 2 and call("run", *first["overrides"]).record["config"] == first["config"]
    run = evaluate("bare", Folder(music), config_dir="mine", **{"algo.path": table})
    assert call("run", *record(run.folder)["overrides"]).record["config"] == run.config


def test_a_sweep_that_cannot_start_says_why(call, music):
    assert "has no values" in call("run", "-m", *FOLDER, "algo.bpm=range(5,1)").refusal
    assert "is not a file" in call("run", "--experimental-rerun", "gone.pickle").refusal
    with claimed(Path("taken/0_constant_folder")):
        assert "another run" in call("run", "-m", *FOLDER, "seed=1,2", "hydra.sweep.dir=taken").refusal


@pytest.mark.parametrize("sweep", [[], ["-m"]])
def test_relative_paths_hold_when_a_job_changes_its_folder(call, music, sweep):
    shutil.copytree(music, "here/folder")
    write(
        "places.py",
        "import os\ndef tempo(x, sr):\n    open('was_here', 'w')\n    return int(os.environ['BPM'])",
    )
    result = call(
        *("run", "algo=function", "algo.callable=places.tempo", "algo.depends_on=[]"),
        *("dataset=folder", "jobs=1"),
        *("hydra.job.chdir=true", "+hydra.job.env_set.BPM=77", "+hydra.job.env_set.BPMBENCH_DATA=here"),
        *(sweep and ["-m", "+hydra.job.env_set.RANK=${hydra:job.num}"]),
    )
    assert {row["estimated_bpm"] for row in result.predictions.values()} == {"77.0"}
    assert (result.folder / "was_here").exists() and Path(".cache").is_dir()


def test_a_folders_name_and_a_setting_may_interpolate(call, music):
    root = "dataset.root=${hydra:runtime.cwd}/music"
    assert call("run", *FOLDER, root, "hydra.run.dir=at_${algo.bpm}", "algo.bpm=83", "jobs=1").folder == Path(
        "at_83"
    )
    named = "hydra.sweep.subdir=${hydra.job.override_dirname}"
    excluded = "hydra.job.config.override_dirname.exclude_keys=[algo,dataset,dataset.root]"
    result = call("run", "-m", *FOLDER, "algo.bpm=80,90", named, excluded, "hydra.output_subdir=.hydra")
    assert [folder.name for folder in result.folders] == ["algo.bpm=80", "algo.bpm=90"]
    assert "bpm: 90" in (result.folders[1] / ".hydra/config.yaml").read_text()
    assert "several jobs" in call("run", "-m", *FOLDER, "algo.bpm=80,90", "hydra.sweep.subdir=one").refusal


def test_a_users_callback_sees_each_job_and_its_score(call, music, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    write(
        "watching.py",
        "from hydra.experimental.callback import Callback\nclass Watch(Callback):\n"
        "    def on_job_end(self, config, job_return, **_): \n"
        "        print('saw', config.algo.bpm, job_return.return_value)",
    )
    result = call("run", "-m", *FOLDER, "algo.bpm=50,126", "+hydra.callbacks.mine._target_=watching.Watch")
    assert "saw 50 0.0" in result.out and "saw 126 0.25" in result.out


@pytest.mark.parametrize("sweep", [[], ["-m"]])
def test_hydras_callback_pickles_each_jobs_config_and_score(call, music, sweep):
    callback = "+hydra.callbacks.save._target_=hydra.experimental.callbacks.PickleJobInfoCallback"
    folder = call("run", *sweep, *FOLDER, "algo.bpm=126", "jobs=1", callback).folder
    assert pickle.loads((folder / ".hydra/config.pickle").read_bytes()).algo.bpm == 126
    assert pickle.loads((folder / ".hydra/job_return.pickle").read_bytes()).return_value == 0.25


def test_the_flags_that_only_show(run):
    assert "schema/Nava" in run("--info", "defaults-tree", "algo=nava").out
    assert run("--version").out.startswith(f"bpmbench {version('bpmbench')} ")
    assert (
        run("-sc", "query=bash", env=os.environ | {"COMP_LINE": "python run.py algo=nav"}).out.strip()
        == "algo=nava"
    )


def test_optuna_looks_for_the_best_setting_with_the_documented_command(call, music):
    optuna = pytest.importorskip("optuna", reason="needs the optuna extra")
    page = (CHECKOUT / "docs/reference/keys.md").read_text(encoding="utf-8")
    [example] = re.findall(r"python run\.py (-m hydra/sweeper=optuna(?:.*\\\n)*.*)", page)
    words = [word for word in shlex.split(example.replace("\\\n", "")) if not word.startswith("dataset")]
    assert len(call("run", *words, *FOLDER[1:], "hydra.sweeper.n_trials=2", "jobs=1").folders) == 2
    search = ("hydra/sweeper=optuna", "hydra.sweeper.n_trials=4", "hydra.sweeper.sampler.seed=1", "jobs=1")
    stored = ("hydra.sweeper.storage=sqlite:///trials.db", "hydra.sweeper.study_name=tempi")
    result = call("run", "-m", *FOLDER, "algo.bpm=choice(50,126)", *search, *stored, "hydra.sweep.dir=search")
    assert len(optuna.load_study("tempi", "sqlite:///trials.db").trials) == 4
    assert {rows(folder / "predictions.csv")[0]["estimated_bpm"] for folder in result.folders} == {
        "50.0",
        "126.0",
    }
    assert yaml.safe_load(Path("search/optimization_results.yaml").read_text())["best_params"] == {
        "algo.bpm": 126
    }
    assert "Acc1 25.00 with algo.bpm=126" in result.out


def test_no_internal_of_hydra_is_imported():
    sources = [path for top in ("harness", "conf") for path in (CHECKOUT / top).rglob("*.py")]
    assert sources and [path for path in sources if "hydra._" in path.read_text(encoding="utf-8")] == []
