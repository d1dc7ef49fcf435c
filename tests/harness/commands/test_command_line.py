import subprocess
import sys
from pathlib import Path

import pytest

from support.commands import CHECKOUT, rows, score
from support.files import write, write_music

FOLDER = ("dataset=folder", "dataset.root=music")


def test_a_run_shows_progress_a_table_and_its_folder(run, music):
    write(music / "rock/broken_99bpm.mp3", "<html>")
    write_music(music / "unlabelled.wav", 100)
    result = run("algo=alonso", *FOLDER)
    assert "5/5" in result.err
    lines = [line.split() for line in result.out.splitlines()]
    assert ["rock", "3", *["66.67"] * 6] in lines
    assert ["Total", "5", *["80.00"] * 6] in lines
    assert ["95%", "interval", *["38-96"] * 6] in lines
    assert "5 of 6 tracks" in result.out and "unlabelled" in result.out
    broken = result.predictions["rock/broken_99bpm"]
    assert list(broken)[:7] == [
        "track_id",
        "genre",
        "reference_bpm",
        "estimated_bpm",
        "status",
        "error",
        "seconds",
    ]
    assert (broken["status"], broken["estimated_bpm"]) == ("failed", "") and "web page" in broken["error"]
    assert score(result.folder, "accuracy2", "5%", "jazz") == 100
    assert (
        score(result.folder, "alonso_recognition", "5%")
        == score(result.folder, "wei_accuracy1", "15bpm")
        == 80
    )
    assert "| Total | 5 | 80.00 |" in (result.folder / "genres.md").read_text()
    assert result.record["format"] == 3 and result.record["config"]["algo"]["onset"]["threshold_scale"] == 2


def test_the_demo_is_the_default_and_is_called_synthetic(call):
    result = call("run", "algo=constant", "dataset.size=3")
    assert "synthetic" in result.out and "Published pieces" in result.out
    assert "synthetic" in (result.folder / "genres.md").read_text()


def test_a_sweep_makes_a_folder_for_each_job_and_ends_with_one_ranked_table(call, music):
    result = call("run", "algo=constant", "-m", "algo.bpm=50,126", *FOLDER)
    assert len(set(result.folders)) == 2
    ranking = result.out.split("All runs")[1]
    assert ranking.index("constant (bpm=126)") < ranking.index("constant (bpm=50)")


def test_a_sweep_shows_each_warning_once_and_one_path_unless_it_is_verbose(call, music):
    write(music / "rock/broken_99bpm.mp3", "<html>")
    write_music(music / "unlabelled.wav", 100)
    sweep = ("run", "-m", "algo=constant", "algo.bpm=50,100,126", *FOLDER, "jobs=1")
    quiet, verbose = call(*sweep), call(*sweep, "verbose=true")
    for text in ("broken_99bpm", "unlabelled", "runs/"):
        assert quiet.out.count(text) == 1 and verbose.out.count(text) >= 3
    assert "jazz" not in quiet.out and verbose.out.count("jazz") == 3


@pytest.mark.parametrize("verbose", ["true", "false"])
def test_a_sweep_on_the_demo_shows_its_make_up_once(call, verbose):
    result = call("run", "-m", "algo=constant", "algo.bpm=50,100", "dataset.size=1", f"verbose={verbose}")
    assert result.out.count("Published pieces") == 1


def test_a_sweep_may_set_a_key_that_the_default_dataset_lacks(call, music):
    result = call("run", "algo=constant", "dataset=folder,edm_tr9", "dataset.root=music", "-m")
    assert [len(rows(folder / "predictions.csv")) for folder in result.folders] == [4, 4]


@pytest.mark.parametrize("sweep", [[], ["-m"]])
@pytest.mark.parametrize("name", ["Música (2004)", "R&B, Fabien's = best", "2004", "a\\b [live]"])
def test_a_folder_works_as_a_user_types_it(call, name, sweep):
    write_music(f"{name}/a_120bpm.wav", 120)
    result = call(
        "run", "algo=constant", "dataset=folder", f"dataset.root={name}", f"runs_dir={name} runs", *sweep
    )
    assert list(result.predictions) == ["a_120bpm"]
    assert result.folder.parts[0] == f"{name} runs"


def test_a_comma_between_two_real_folders_is_a_sweep_and_the_tilde_expands(call, music, monkeypatch):
    monkeypatch.setenv("HOME", str(music))
    result = call(
        "run", "-m", "algo=constant", "dataset=folder", "dataset.root=~/rock,~/jazz", "runs_dir=~/out"
    )
    assert [folder.parts[:2] for folder in result.folders] == [("music", "out")] * 2


def test_a_pattern_works_as_a_user_types_it(call):
    write_music("music/t=97.wav", 97)
    result = call("run", "algo=constant", *FOLDER, r"dataset.pattern=t=(\d{2,3})", "-m")
    assert result.predictions["t=97"]["reference_bpm"] == "97.0"


MISTAKES = {
    "algo=alonzo": "Did you mean alonso?",
    "dataset=balroom": "ballroom, demo, edm_tr9",
    "+experiment=wei": "wei_2025",
    "algo.onset.treshold=2": "algo.onset.threshold_scale",
    "+algo.onset.extra=2": "algo.onset.threshold_scale",
    "limt=3": "Did you mean limit?",
    "algo.onset=3": "algo.onset is a group",
    "algo.onset.hop_samples=1.5": "must be a whole number",
    "algo.onset.threshold_scale=-1": "algo.onset.threshold_scale must be 0 or more",
    "algo.onset.threshold_scale=nan": "algo.onset.threshold_scale must be 0 or more",
    "algo.periodicity.min_bpm=300": "below max_bpm",
    "algo.periodicity.method=fft": "autocorrelation, spectral_product",
    "jobs=0": "jobs must be above 0",
    "cache=maybe": "true or false",
    "algo=alonso,wei": "add -m",
    "algo.onset.flux=é(": "quote it twice",
    "ballroom": "not key=value",
    "algo=external": "algo.path is required",
    "algo=function algo.callable=nowhere.f": "No module named 'nowhere'",
    "algo=function algo.callable=json.nothing dataset.size=1": "has no attribute 'nothing'",
    "algo=function algo.callable=json.m${fold}": "add folds=FILE",
    "algo=constant algo.bpm=10${repeat}": "add -m repeat=0,1,2",
    "folds=none.txt": "none.txt is missing",
    "shards=0": "shards must be above 0",
    "dataset=ballroom": "dataset=ballroom dataset.download=true",
    "dataset=ballroom dataset.labels=new": "original, beats",
    "dataset=folder dataset.pattern=bpm": "must put the tempo in a group",
    "dataset=manifest dataset.path=none.csv": "none.csv is missing",
    "-m algo=alonso,wei algo.periodicity.window_seconds=3": "unknown key",
    "-m algo.periodicity.window_seconds=4,-1 dataset.size=1": "must be above 0",
    "-m dataset=demo,songs dataset.size=1": "unknown key",
}


@pytest.mark.parametrize("command", MISTAKES)
def test_a_mistake_gets_two_lines_before_any_job_starts(call, command):
    message = call("run", *command.split()).refusal
    assert MISTAKES[command] in message
    assert len(message.splitlines()) <= 2
    assert not Path("runs").exists()


def test_a_job_that_fails_whole_does_not_stop_the_sweep(call, music):
    write("broken/a_120bpm.wav", "")
    result = call("run", "-m", "algo=constant", "dataset=folder", "dataset.root=broken,music")
    assert "every track failed" in result.refusal and "All runs (music: 4 tracks)" in result.out


def test_the_sweeps_table_names_every_job_that_it_lacks(call, music):
    write("broken/a_120bpm.wav", "")
    result = call("run", "-m", "algo=constant,wei", "dataset=folder", "dataset.root=broken,music")
    for job in ("0_constant_folder", "2_wei_folder"):
        assert f"{job} is an unfinished run" in result.out


def test_a_corpus_in_alonsos_style_is_shown_in_the_papers_order_beside_its_table_1(call):
    for genre in ("Zydeco", "Rock", "Jazz"):
        write_music(f"data/alonso489/{genre}/a.wav", 126)
        write(f"data/alonso489/{genre}/a.bpm", "252 126")
    result = call("run", "algo=constant", "algo.bpm=126", "dataset=alonso489")
    assert [row["genre"] for row in rows(result.folder / "errors.csv")][::5] == ["", "jazz", "rock", "Zydeco"]
    assert ["jazz", "1", "33.3", "79", "16.2"] in [line.split() for line in result.out.splitlines()]
    assert score(result.folder, "accuracy1") == 100


def test_a_sweep_looks_for_all_its_data_first(call, music):
    assert "songs" in call("run", "-m", "dataset=folder,songs", "dataset.root=music").refusal
    assert not Path("runs").exists()


def test_a_finished_run_is_never_overwritten(call, music):
    first = call("run", "algo=constant", *FOLDER, "hydra.run.dir=exact")
    before = {path: path.read_bytes() for path in first.folder.iterdir()}
    assert "finished run" in call("run", *FOLDER, "hydra.run.dir=exact").refusal
    assert {path: path.read_bytes() for path in Path("exact").iterdir()} == before
    assert call("run", "-m", "algo=constant", *FOLDER, "hydra.sweep.dir=sweep").folder.parent == Path("sweep")
    assert "finished run" in call("run", "-m", *FOLDER, "hydra.sweep.dir=sweep").refusal


def test_a_run_in_which_no_track_can_be_read_fails_and_keeps_the_reasons(call):
    write("music/a_120bpm.wav", "")
    assert "the file is empty" in call("run", *FOLDER, "hydra.run.dir=out").refusal
    assert rows("out/predictions.csv")[0]["status"] == "failed"
    assert not Path("out/run.json").exists()


@pytest.mark.parametrize(
    ("argument", "word"), [("--help", "tryfou_simple,"), ("algo.onset.hop_samples=0", "hydra")]
)
def test_help_and_mistakes_import_nothing_heavy(argument, word):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    script += "from bpmbench.harness.commands.run import main; main()"
    words = subprocess.run(
        [sys.executable, "-c", script, argument], capture_output=True, text=True
    ).stdout.split()
    assert word in words
    assert not {"scipy.signal", "scipy.stats", "pandas", "matplotlib", "numba", "librosa"} & set(words)


def test_the_config_can_be_shown(call):
    assert "threshold_scale: 3" in call("run", "--cfg", "job", "algo.onset.threshold_scale=3").out


@pytest.mark.parametrize("script", ["run.py", "report.py"])
def test_before_installing_one_line_says_what_to_do(script):
    done = subprocess.run([sys.executable, "-S", CHECKOUT / script], capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "make install" in done.stderr


def test_a_launcher_gives_the_serial_predictions_and_one_closing_table(run, call, music):
    sweep = ("-m", "algo=constant", "algo.bpm=104,126", *FOLDER, "cache=false")
    serial = call("run", *sweep, "jobs=1")
    launched = run(*sweep, "hydra/launcher=joblib")
    assert launched.out.splitlines()[:-1] == serial.out.splitlines()[:-1]
    details = [[(f / "details.jsonl").read_text() for f in one.folders] for one in (serial, launched)]
    assert len(details[0]) == 2 and details[0] == details[1]
