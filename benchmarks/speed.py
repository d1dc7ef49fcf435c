"""Speed and memory of whole commands, each as a ratio to a peer measured in the same run.

    BPMBENCH_DATA=FOLDER python benchmarks/speed.py [NAME ...]

The names are wav, mp3, values, first, parallel, published, scale, long and startup. With no name it
measures them all, which takes about 40 minutes and 5 GB of temporary files. `published` needs the archives of
boeck2020, and the labels of its datasets, in FOLDER/archives.
"""

import importlib.util
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from measuring import (
    DATA,
    cost,
    in_turns,
    link_gtzan,
    main,
    run_py,
    spread,
    write_long,
    write_mp3s,
    write_wavs,
)

FIVE = ("alonso", "tryfou", "dixon", "nava", "wei")
SWEEP = ("-m", f"algo={','.join(FIVE)}")
SIX = ("-m", f"algo={','.join(FIVE)},scheirer", f"data_dir={DATA}", "cache=false")
ROUNDS = 3
MANY, FEW = 155, 5
LIBROSA = """
import pathlib, sys, librosa
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    librosa.feature.tempo(y=librosa.load(path)[0], sr=22050)
"""
MIR_EVAL = """
import pathlib, sys, mir_eval, numpy as np
def columns(path):
    return np.loadtxt(path, ndmin=2).T
def score(reference, estimate):
    reference, estimate = mir_eval.beat.trim_beats(reference), mir_eval.beat.trim_beats(estimate)
    return mir_eval.beat.f_measure(reference, estimate), mir_eval.beat.continuity(reference, estimate)
archives = pathlib.Path(sys.argv[1])
for dataset in sys.argv[2].split(","):
    [labels] = archives.glob(f"ISMIR2019-*/{dataset}/annotations")
    for path in archives.glob(f"ISMIR2020-*/{dataset}/detections/*.bpm.txt"):
        name = path.name.removesuffix(".bpm.txt")
        kinds = ("bpm", "beats", "downbeats")
        tempi, beats, bars = (columns(path.with_name(f"{name}.{kind}.txt")) for kind in kinds)
        if (labels / "beats").exists():
            times, *positions = columns(labels / "beats" / f"{name}.beats")
            score(times, beats[0])
            if positions and len(bars) == 2:
                score(times[positions[0] == 1], bars[0, bars[1] == 1])
        stated = labels / "tempo" / f"{name}.bpm"
        bpm = columns(stated)[0, 0] if stated.exists() else 60 / np.median(np.diff(times))
        mir_eval.tempo.detection(np.array([bpm, 0]), 1.0, tempi[:2, 0], 0.04)
"""


def on(folder: Path, *arguments: str) -> list[str]:
    return run_py(*arguments, "dataset=folder", f"dataset.root={folder}")


def a_track(many: Path, few: Path, more: Mapping[str, tuple[str, ...]]) -> None:
    """What a track adds to a command: its time on many files less its time on few."""
    peers = [name for name in ("librosa", "aubio", "essentia") if importlib.util.find_spec(name)]
    asked = {"the five in one sweep": SWEEP, **{f"algo={name}": (f"algo={name}",) for name in peers}, **more}
    folders, commands = {"many": many, "few": few}, {}
    for size, folder in folders.items():
        commands[f"librosa {size}"] = [sys.executable, "-c", LIBROSA, str(folder)]
    for name, words in asked.items():
        commands |= {f"{name} {size}": on(folder, *words, "jobs=1") for size, folder in folders.items()}
    in_turns(1, {name: command for name, command in commands.items() if name.endswith("few")})  # compiles
    seconds = in_turns(ROUNDS, commands)
    # A busy host only ever adds time, so each command's best round counts. The rounds show the spread.
    seconds = {name: np.array([own.min(), *own]) for name, own in seconds.items()}
    each = {n: (seconds[f"{n} many"] - seconds[f"{n} few"]) / (MANY - FEW) for n in ("librosa", *asked)}
    if more:
        each["the five apart, summed"] = np.sum([each[f"algo={name}"] for name in FIVE], axis=0)
    for name, own in each.items():
        best, rounds = (own / each["librosa"])[0], (own / each["librosa"])[1:]
        print(f"{name:24}{1000 * own[0]:6.1f} ms a track, {best:.2f} of librosa; by round {spread(rounds)}")


def wav(scratch: Path) -> None:
    alone = {f"algo={name}": (f"algo={name}", "cache=false") for name in (*FIVE, "scheirer")}
    a_track(write_wavs(scratch / "many_wav", MANY), write_wavs(scratch / "few_wav", FEW), alone)


def mp3(scratch: Path) -> None:
    a_track(write_mp3s(scratch / "many_mp3", MANY), write_mp3s(scratch / "few_mp3", FEW), {})


def values(_: Path) -> None:
    points = [f"{3 + 0.25 * i:g}" for i in range(20)]
    base, key = ("dataset=gtzan", f"data_dir={DATA}", "jobs=1"), "algo.periodicity.window_seconds"
    sweep = ("-m", *base, f"{key}={','.join(points)}")
    seconds = in_turns(
        ROUNDS, {"an empty cache": run_py(*sweep), "cache=false": run_py(*sweep, "cache=false")}
    )
    apart = sum(cost(run_py(*base, f"{key}={point}", "cache=false")).seconds for point in points)
    for name, own in (seconds | {"20 uncached commands": np.array([apart])}).items():
        print(f"{name:21}{spread(own, 1)} s, {np.median(own / seconds['an empty cache']):.2f} of the first")


def compare(slower: str, ours: np.ndarray, faster: str, theirs: np.ndarray) -> None:
    ratios = np.divide(ours, theirs)
    print(f"{slower} {np.median(ours):.1f} s, {faster} {np.median(theirs):.1f} s: {spread(ratios)}")


def first(scratch: Path) -> None:
    """With an empty folder for numba's machine code, as after installing."""
    command, seconds = run_py(*SIX, "dataset=songs", "limit=2"), []
    for turn in range(3):
        fresh = ["env", f"NUMBA_CACHE_DIR={scratch / f'numba{turn}'}", *command]
        seconds.append([cost(fresh).seconds, cost(fresh).seconds])
    cold, warm = np.transpose(seconds)
    compare("the first command", cold, "the same again", warm)


def published(_: Path) -> None:
    """The first three have 1,438 tracks with beats. ACM Mirum's 1,410 have estimated beats alone."""
    for datasets in ("gtzan,hainsworth,smc", "acm_mirum"):
        ours = run_py(
            "-m", "algo=published", "algo.system=boeck2020", f"dataset={datasets}", f"data_dir={DATA}"
        )
        script = [sys.executable, "-c", MIR_EVAL, str(DATA / "archives"), datasets]
        seconds = in_turns(3, {"ours": ours, "script": script})
        compare(f"boeck2020 on {datasets}", seconds["ours"], "a mir_eval script", seconds["script"])


def parallel(scratch: Path) -> None:
    sweep = on(link_gtzan(scratch / "set", 6), *SWEEP, "cache=false")
    one, two = in_turns(3, {jobs: [*sweep, f"jobs={jobs}"] for jobs in "12"}).values()
    compare("one worker", one, "two workers", two)


def scale(scratch: Path) -> None:
    # The larger set has ten names for each file. With no cache, every name is read and analysed.
    for links in (1, 10):
        took = cost(on(write_wavs(scratch / "scale", 698, links), *SWEEP, "cache=false"), memory=True)
        print(f"the five on {698 * links} tracks: {took.seconds:.0f} s, {took.megabytes:.0f} MB")
    for name, words in (("the five", SWEEP), ("sensitivity", ("-m", "+experiment=sensitivity"))):
        took = cost(run_py(*words, "dataset=gtzan", f"data_dir={DATA}"), memory=True)
        print(f"{name} on gtzan: {took.seconds:.0f} s, {took.megabytes:.0f} MB")


def long(scratch: Path) -> None:
    for minutes in (6, 60):
        folder = write_long(scratch / f"{minutes}min", minutes)
        for name, words in (("the five", SWEEP), ("scheirer", ("algo=scheirer",))):
            took = cost(on(folder, *words), memory=True)
            print(f"{name} on {minutes} minutes of stereo: {took.seconds:.1f} s, {took.megabytes:.0f} MB")


def startup(_: Path) -> None:
    commands = {
        "imports": [sys.executable, "-c", "import scipy.signal, pandas, matplotlib"],
        "--help": run_py("--help"),
        "unknown key": run_py("algo.onset.treshold=1"),
        "impossible value": run_py("algo=wei", "dataset=gtzan", "algo.onset.hop_samples=0"),
    }
    seconds = in_turns(7, commands, failing=["unknown key", "impossible value"])
    for name, own in seconds.items():
        print(f"{name:17} {np.median(own):.2f} s, {np.median(own / seconds['imports']):.2f} of the imports")


if __name__ == "__main__":
    main([wav, mp3, values, first, parallel, published, scale, long, startup], __doc__)
