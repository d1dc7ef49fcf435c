"""Timing whole commands from outside, and making the files that they read."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
import soundfile

DATA = Path(os.environ.get("BPMBENCH_DATA", "data")).absolute()
RATE = 44100
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


@dataclass(frozen=True)
class Cost:
    """Wall seconds, and the peak resident megabytes of the largest process."""

    seconds: float
    megabytes: float


def main(measures: Sequence[Callable[[Path], None]], usage: str | None) -> None:
    """Run the measures that the command line names, or all of them, in one temporary folder."""
    if set(sys.argv[1:]) - {measure.__name__ for measure in measures}:
        raise SystemExit(usage)
    with tempfile.TemporaryDirectory() as temporary:
        for measure in measures:
            if measure.__name__ in sys.argv[1:] or not sys.argv[1:]:
                print(f"\n{measure.__name__}", flush=True)
                measure(Path(temporary))


def run_py(*arguments: str) -> list[str]:
    return [sys.executable, str(Path(__file__).absolute().parents[1] / "run.py"), *arguments]


def cost(command: Sequence[str], succeeds: bool = True, memory: bool = False) -> Cost:
    """In a new folder, and so with an empty cache. Watching the memory takes time of its own."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as errors:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors, env=os.environ | ONE_THREAD
        )
        while memory and process.poll() is None:
            with suppress(psutil.Error, OSError):
                peak = max(peak, *map(_peak_bytes, [process, *process.children()]))
            time.sleep(0.1)
        while process.poll() is None:
            time.sleep(0.005)
        seconds = time.perf_counter() - start
        failed = any(",failed," in path.read_text() for path in Path(folder).rglob("predictions.csv"))
        if failed or (process.returncode == 0) != succeeds:
            errors.seek(0)
            raise SystemExit(f"{' '.join(command)} failed\n{errors.read()}")
        return Cost(seconds, peak / 1e6)


def _peak_bytes(process: psutil.Process) -> int:
    if sys.platform == "linux":  # the kernel's own high-water mark, which no sampling can miss
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            if line.startswith("VmHWM"):
                return 1024 * int(line.split()[1])
    return process.memory_info().rss


def in_turns(
    rounds: int, commands: Mapping[str, Sequence[str]], failing: Sequence[str] = ()
) -> dict[str, np.ndarray]:
    """The seconds of each command in each round. They take turns, so that a busy moment slows all alike."""
    turns = [
        [cost(command, name not in failing).seconds for name, command in commands.items()]
        for _ in range(rounds)
    ]
    return dict(zip(commands, np.array(turns).T, strict=True))


def spread(values: np.ndarray, digits: int = 2) -> str:
    return f"{statistics.median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def whole_tracks() -> list[np.ndarray]:
    """30 s of each of five Ballroom WAVs: mono, 16 bits, 44.1 kHz."""
    if len(paths := sorted((DATA / "ballroom").rglob("*.wav"))[:5]) < 5:
        raise SystemExit(f"five WAV files are needed in {DATA / 'ballroom'}: set BPMBENCH_DATA")
    return [soundfile.read(path, dtype="int16")[0][: 30 * RATE] for path in paths]


def write_wavs(folder: Path, count: int, links: int = 1) -> Path:
    """`count` distinct files, made by rotating the five, each under `links` names."""
    sources = whole_tracks()
    folder.mkdir(exist_ok=True)
    for i in range(count):
        if not (path := folder / f"{i}_0_120bpm.wav").exists():
            soundfile.write(path, np.roll(sources[i % 5], 997 * i, axis=0), RATE)
        for link in range(1, links):
            (folder / f"{i}_{link}_120bpm.wav").hardlink_to(path)
    return folder


def link_gtzan(folder: Path, links: int) -> Path:
    """Each GTZAN file under `links` names. Without the cache, every name is read and analysed."""
    folder.mkdir()
    for i, path in enumerate(sorted((DATA / "gtzan").glob("genres*/*/*.*"))[:100]):
        for link in range(links):
            (folder / f"{i}_{link}_120bpm{path.suffix}").symlink_to(path)
    return folder


def write_mp3s(folder: Path, count: int) -> Path:
    """The five in stereo, and `count` copies that differ in a tag, so that the cache answers none."""
    folder.mkdir()
    encoded = []
    for source in whole_tracks():
        soundfile.write(path := folder / "one.mp3", np.stack([source, np.roll(source, 13)], axis=1), RATE)
        encoded.append(path.read_bytes())
        path.unlink()
    for i in range(count):
        (folder / f"{i}_120bpm.mp3").write_bytes(encoded[i % 5] + f"TAG{i}".encode().ljust(128, b"\0"))
    return folder


def write_long(folder: Path, minutes: int) -> Path:
    folder.mkdir()
    music = np.tile(whole_tracks()[0][:, None], 2)
    with soundfile.SoundFile(folder / "120bpm.wav", "w", RATE, 2) as file:
        for _ in range(2 * minutes):
            file.write(music)
    return folder
