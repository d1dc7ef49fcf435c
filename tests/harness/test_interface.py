import functools
import importlib
import math
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas
import pytest

from bpmbench.algorithms import Alonso, Constant, Estimate, Estimator
from bpmbench.algorithms.alonso.periodicity import Periodicity
from bpmbench.algorithms.peers.function import PythonFunction
from bpmbench.datasets import DataError, Dataset, Folder
from bpmbench.harness import UsageError, evaluate, load_run, write_report
from bpmbench.harness.cache.method import Method
from support.commands import CHECKOUT, record, rows
from support.files import write, write_music


def tempi(run):
    return run.predictions.estimated_bpm.tolist()


def test_evaluate_and_the_command_share_their_scores_cache_and_kind_of_folder(call, music):
    typed = call(
        "run", "dataset=folder", f"dataset.root={music}", "algo.periodicity.window_seconds=3", "limit=3"
    )
    run = evaluate(Alonso(periodicity=Periodicity(window_seconds=3.0)), Folder(music), limit=3)
    assert record(run.folder)["reused"] == {"estimate": 3}
    for name in ("predictions.csv", "scores.csv", "details.jsonl"):
        assert (run.folder / name).read_bytes() == (typed.folder / name).read_bytes()
    assert run.config == typed.record["config"] and "_alonso_folder_" in run.folder.name
    repeated = call("run", *record(run.folder)["overrides"])
    assert repeated.record["config"] == run.config


def test_the_tables_are_frames_with_the_files_columns_and_text_stays_text():
    for name in ("NA/007", "=1+1/<b>"):
        write_music(f"music/{name}.wav", 120, seconds=3)
        write(f"music/{name}.bpm", "120" if "NA" in name else "90")
    run = load_run(evaluate("constant", Folder("music")).folder)
    for frame, name in ((run.predictions, "predictions.csv"), (run.scores, "scores.csv")):
        assert isinstance(frame, pandas.DataFrame) and list(frame) == list(rows(run.folder / name)[0])
    assert sorted(run.predictions.genre) == ["=1+1", "NA"] and run.predictions.weight.isna().all()
    assert run.scores.query("genre == '' and metric == 'accuracy1'").value.tolist() == [0.5, 0.5]
    assert run.by_genre["Acc1 4%"].to_dict() == {"=1+1": 0, "NA": 100, "Total": 50}
    assert "<table" in run._repr_html_() and "50.00" in run._repr_html_() and "50.00" in repr(run)


def test_a_notebooks_function_runs_on_two_workers_and_is_never_answered_stale(music, capsys):
    cell = {"__name__": "__main__"}

    def answer(source):
        exec(source, cell)
        run = evaluate(cell["tempo"], Folder(music), jobs=2, limit=2, depends_on=[])
        return *set(tempi(run)), bool(record(run.folder)["reused"])

    assert answer("BPM = 100\ndef more(): return 0\ndef tempo(x, sr): return BPM + more()") == (100, False)
    assert "cache" not in capsys.readouterr().err
    assert answer("") == (100, True)
    assert answer("BPM = 101") == (101, False)
    assert answer("def more(): return 2") == (103, False)
    memoised = "import functools\n@functools.cache\ndef more(): return 3\n"
    assert answer(memoised + "def tempo(x, sr): return BPM - more()") == (98, False)


def key_of(source, **module):
    cell = {"__name__": "__main__", **module}
    exec("import enum, functools, typing\nfrom bpmbench.algorithms import Estimator\n" + source, cell)
    return Method.of(cell["it"] if isinstance(cell["it"], Estimator) else PythonFunction(cell["it"]), None)


@pytest.mark.parametrize(
    "source",
    [
        "class A(Estimator):\n __slots__ = ('b',)\n def estimate(s, x, sr): pass\nit = A(); it.b = NUMBER",
        "class A(Estimator):\n def estimate(s, x, sr): return NUMBER\nit = A(); it.itself = it",
        "class A(typing.NamedTuple):\n b: int\n def __call__(s, x, sr): return NUMBER\nit = A(1)",
        "class A(dict):\n B = NUMBER\n def __call__(s, x, sr): pass\nit = A()",
        "class A(enum.Enum):\n B = NUMBER\ndef it(x, sr): return A.B.value",
        "@functools.cache\ndef model(): return NUMBER\ndef it(x, sr): return model()",
    ],
)
def test_a_key_follows_the_definition_and_not_how_often_it_was_made(source):
    first, again, other = (key_of(source.replace("NUMBER", number)).parameters for number in "112")
    assert first == again != other


def test_closures_partials_and_local_classes_are_told_apart_in_one_batch_and_one_report(music):
    @dataclass(frozen=True)
    class Wei(Estimator):
        def estimate(self, samples, sample_rate):
            return Estimate(140)

    class Model(Estimator):
        def __init__(self, bpm):
            self.weights = np.pad([bpm], 1000)  # any two print alike

        def estimate(self, samples, sample_rate):
            return Estimate(float(self.weights.sum()))

    def constant(bpm):
        return lambda x, sr: bpm

    algos = [
        constant(90),
        constant(91),
        functools.partial(lambda x, sr, bpm: bpm, bpm=92),
        Wei(),
        Model(60),
        Model(61),
        Constant(104),
    ]
    runs = evaluate(algos, Folder(music), jobs=1)
    assert [set(tempi(run)) for run in runs] == [{90}, {91}, {92}, {140}, {60}, {61}, {104}]
    assert [record(run.folder)["repeatable"] for run in runs] == [False] * 6 + [True]
    assert record(runs[3].folder)["algo"] == "own_wei"
    page = write_report(runs[0].folder.parent, "paper", summary=True)
    names = [row["Run"] for row in rows(page.parent / "tables/music_leaderboard.csv")]
    assert len(set(names)) == 8 and names[0] == "constant (bpm=104)"


def test_a_modules_function_runs_as_it_is_in_memory_and_its_imports_as_they_are_on_disk(music, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write("own_part.py", "MORE = 1")
    write(
        "own_whole.py", "BPM = 100\ndef tempo(x, sr):\n    from own_part import MORE\n    return BPM + MORE"
    )
    module = importlib.import_module("own_whole")
    module.BPM = 110
    assert tempi(evaluate(module.tempo, Folder(music), limit=1)) == [111]
    write("own_part.py", "MORE = 2")
    assert tempi(evaluate(module.tempo, Folder(music), limit=1)) == [112]


def test_a_dataset_need_not_be_picklable_nor_a_degradation_importable(music, capsys):
    class Locked(Dataset):
        def __init__(self):
            self.lock = threading.Lock()

        def load(self):
            return Folder(music).load()

    source = (
        "from bpmbench.datasets.audio.degradation import Degradation\nclass Level(Degradation):\n"
        "    def apply(self, audio, seed):\n        audio.samples[:] += self.by\n        return audio\n"
    )
    module = sys.modules["of_no_file"] = ModuleType("of_no_file")
    exec(source, vars(module))
    levels = [module.Level(), module.Level()]
    levels[0].by, levels[1].by = 50, 70
    for _ in range(2):
        runs = evaluate(["constant", lambda x, sr: round(x.mean())], Locked(), degrade=levels, limit=1)
        assert [tempi(run) for run in runs] == [[120], [120], [50], [70]]
    assert capsys.readouterr().err.count("your own code degrades") == 2


def test_the_readmes_example_runs_as_a_script_without_a_main_guard():
    readme = (CHECKOUT / "README.md").read_text(encoding="utf-8")
    example = readme.split("```python\n")[1].split("```")[0]
    for name, bpm in (("Waltz/Media-1", 90), ("Jive/Media-2", 170)):
        write_music(f"data/ballroom/BallroomData/{name}.wav", bpm)
        write(f"data/ballroom/BallroomAnnotations/ballroomGroundTruth/{Path(name).name}.bpm", str(bpm))
    done = subprocess.run([sys.executable, write("example.py", example)], capture_output=True, text=True)
    assert done.returncode == 0 and "Waltz" in done.stdout, done.stderr
    assert len(rows("paper/tables/ballroom_leaderboard.csv")) == 3


LOCK = threading.Lock()


@pytest.mark.parametrize(
    ("arguments", "keys", "message"),
    [
        (("alonzo",), {}, "Did you mean alonso"),
        ((Alonso,), {}, "such as Alonso()"),
        (([],), {}, "empty list"),
        (("alonso", Path("music")), {}, "Folder"),
        ((), {"limt": 3}, "Did you mean limit"),
        ((), {"jobs": 0}, "jobs must be above 0"),
        ((), {"tempo_range": (140, 70)}, "like [70,140]"),
        ((), {"tempo_range": (70, math.inf)}, "like [70,140]"),
        ((Alonso(),), {"algo.onset.treshold": 1}, "algo.onset.threshold_scale"),
        (("alonso", "ballroom"), {}, "dataset.download=true"),
        ((functools.partial(lambda x, sr, lock: 1, lock=LOCK),), {"dataset.size": 1}, "cannot be sent"),
        (("constant",), {"experiment": "ablation"}, "declares no SWITCHES"),
    ],
)
def test_a_mistake_raises_and_writes_nothing(arguments, keys, message):
    with pytest.raises((UsageError, DataError)) as error:
        evaluate(*arguments, **keys)
    assert message in str(error.value) and not Path("runs").exists()


def test_what_is_no_run_is_refused():
    for attempt in (lambda: load_run("nowhere"), lambda: load_run("."), lambda: write_report([], "out")):
        with pytest.raises(UsageError):
            attempt()


def test_a_released_folder_loads():
    assert load_run(CHECKOUT / "tests/released/format_1/dixon").by_genre.n["Total"] == 6
