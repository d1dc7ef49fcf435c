"""Speed and memory, each as a ratio to a peer measured in the same run.

    BPMBENCH_DATA=FOLDER python benchmarks/speed.py [track] [startup] [parallel] [sweep] [scale] [long] [five]

With no name it measures them all, which takes about a quarter of an hour and 2.5 GB of temporary files.
"""

# ruff: noqa: E402
import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"  # before numpy is imported

import importlib
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import soundfile

# By name, since a type checker cannot follow the package's folder mapping.
algorithms, datasets = (importlib.import_module(f"bpmbench.{name}") for name in ("algorithms", "datasets"))

DATA = Path(os.environ.get("BPMBENCH_DATA", "data")).absolute()
RUN = str(Path(__file__).absolute().parents[1] / "run.py")
FIVE = ("Alonso", "Tryfou", "Dixon", "Nava", "Wei")


def whole_tracks() -> list[Path]:
    if not (paths := sorted((DATA / "ballroom").rglob("*.wav"))[:5]):
        raise SystemExit(f"no WAV files in {DATA / 'ballroom'}: set BPMBENCH_DATA")
    return paths


def interleaved(rounds: int, tasks: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The median seconds of each task. They take turns, so that a busy moment slows all alike."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.perf_counter()
            task()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(own) for name, own in times.items()}


def analysis(name: str, paths: list[Path]) -> Callable[[], object]:
    """Decoding and analysing `paths` with one algorithm, which is warm."""
    algorithm = getattr(algorithms, name)()
    algorithm.warm_up()
    return lambda: [algorithm.estimate(a.samples, a.sample_rate) for a in map(datasets.read_audio, paths)]


def command(*arguments: str, succeeds: bool = True) -> Callable[[], None]:
    """`run.py` in a new folder each time, and so with an empty cache."""

    def run() -> None:
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(
                [sys.executable, RUN, *arguments], cwd=folder, capture_output=True, text=True
            )
        if (done.returncode == 0) != succeeds:
            raise SystemExit(done.stderr)

    return run


def watched(*arguments: str) -> tuple[float, float]:
    """A run's wall seconds, and the peak resident megabytes of its largest process."""
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        quiet = subprocess.DEVNULL
        process = psutil.Popen([sys.executable, RUN, *arguments], cwd=folder, stdout=quiet, stderr=quiet)
        while process.poll() is None:
            with suppress(psutil.Error, OSError):
                peak = max(peak, *map(_peak_bytes, [process, *process.children()]))
            time.sleep(0.1)
        seconds = time.perf_counter() - start
        if process.returncode or any(
            ",failed," in p.read_text() for p in Path(folder).rglob("predictions.csv")
        ):
            raise SystemExit(f"run.py {' '.join(arguments)} failed")
        return seconds, peak / 1e6


def _peak_bytes(process: psutil.Process) -> int:
    if sys.platform == "linux":  # the kernel's own high-water mark, which no sampling can miss
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            if line.startswith("VmHWM"):
                return 1024 * int(line.split()[1])
    return process.memory_info().rss


def write_set(folder: Path, count: int, links: int = 1) -> tuple[str, ...]:
    """`count` distinct 30 s files at 44.1 kHz, each under `links` names, and the overrides that load them."""
    sources = [soundfile.read(path, dtype="int16")[0][: 30 * 44100] for path in whole_tracks()]
    folder.mkdir(exist_ok=True)
    for i in range(count):
        if not (path := folder / f"{i}_0_120bpm.wav").exists():
            soundfile.write(path, np.roll(sources[i % 5], 997 * i, axis=0), 44100)
        for link in range(1, links):
            (folder / f"{i}_{link}_120bpm.wav").hardlink_to(path)
    return "dataset=folder", f"dataset.root={folder}"


def track(_: Path) -> None:
    import librosa

    paths = whole_tracks()
    tasks = {"librosa": lambda: [librosa.feature.tempo(y=librosa.load(path)[0], sr=22050) for path in paths]}
    tasks |= {name: analysis(name, paths) for name in FIVE}
    interleaved(2, tasks)
    seconds = interleaved(15, tasks)
    seconds["all five"] = sum(seconds[name] for name in FIVE)
    for name, own in seconds.items():
        print(
            f"{name:9} {1000 * own / len(paths):6.1f} ms a track, {own / seconds['librosa']:.2f} of librosa"
        )


def startup(_: Path) -> None:
    peer = [sys.executable, "-c", "import scipy.signal, pandas, matplotlib"]
    tasks = {
        "imports": lambda: subprocess.run(peer, check=True),
        "--help": command("--help"),
        "unknown key": command("algo.onset.treshold=1", succeeds=False),
        "impossible value": command("algo=wei", "dataset=gtzan", "algo.onset.hop_samples=0", succeeds=False),
    }
    seconds = interleaved(9, tasks)
    for name, own in seconds.items():
        print(f"{name:17} {own:.2f} s, {own / seconds['imports']:.2f} of the imports")


def parallel(scratch: Path) -> None:
    dataset = write_set(scratch / "set", 698)
    sweep = ("-m", "algo=alonso,nava", *dataset, "cache=false")
    seconds = interleaved(3, {jobs: command(*sweep, f"jobs={jobs}") for jobs in "12"})
    print(
        f"1 job {seconds['1']:.1f} s, 2 jobs {seconds['2']:.1f} s: "
        f"{seconds['1'] / seconds['2']:.2f} times faster"
    )


def sweep(_: Path) -> None:
    points = ",".join(f"{3 + 0.25 * i:g}" for i in range(20))
    base = ("-m", "dataset=gtzan", f"data_dir={DATA}", f"algo.periodicity.window_seconds={points}")
    for jobs in (1, 2):
        seconds = interleaved(3, {c: command(*base, f"jobs={jobs}", f"cache={c}") for c in ("false", "true")})
        without, empty = seconds.values()
        print(
            f"jobs={jobs}: no cache {without:.1f} s, empty cache {empty:.1f} s: "
            f"{without / empty:.2f} times faster"
        )


def five(scratch: Path) -> None:
    seconds, megabytes = watched("-m", f"algo={','.join(FIVE).lower()}", *write_set(scratch / "set", 698))
    print(f"five algorithms on 698 distinct files: {seconds:.0f} s, {megabytes:.0f} MB")


def scale(scratch: Path) -> None:
    # The larger set has ten names for each file. With no cache, every name is read and analysed.
    small, large = (watched(*write_set(scratch / "set", 698, links), "cache=false") for links in (1, 10))
    print(f"698 tracks {small[0]:.1f} s, {small[1]:.0f} MB; 6,980 tracks {large[0]:.1f} s, {large[1]:.0f} MB")
    print(f"time x{large[0] / small[0]:.1f}, memory x{large[1] / small[1]:.2f}")


def long(scratch: Path) -> None:
    music = np.tile(datasets.read_audio(whole_tracks()[0]).samples[: 30 * 44100, None], 2)
    for minutes in (6, 60):
        (scratch / f"{minutes}min").mkdir()
        with soundfile.SoundFile(scratch / f"{minutes}min/120bpm.wav", "w", 44100, 2) as file:
            for _ in range(2 * minutes):
                file.write(music)
    for name in FIVE:
        tasks = {length: analysis(name, [scratch / f"{length}/120bpm.wav"]) for length in ("6min", "60min")}
        short, full = interleaved(3, tasks).values()
        megabytes = watched(f"algo={name.lower()}", "dataset=folder", f"dataset.root={scratch / '60min'}")[1]
        print(f"{name:7} 6 min {short:.2f} s, 60 min {full:.2f} s: x{full / short:.1f}, {megabytes:.0f} MB")


if __name__ == "__main__":
    known = {f.__name__: f for f in (track, startup, parallel, sweep, five, scale, long)}
    if set(sys.argv[1:]) - known.keys():
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        for wanted in sorted(sys.argv[1:] or known, key=list(known).index):
            print(f"\n{wanted}", flush=True)
            known[wanted](Path(temporary))
