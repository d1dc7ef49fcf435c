"""The time, memory and size of reports, each as a ratio to a peer measured in the same run.

    BPMBENCH_DATA=FOLDER python benchmarks/reports.py [samples] [large]

With no name it measures both, which takes about five minutes.
"""

import sys
from pathlib import Path

import numpy as np
from measuring import DATA, cost, in_turns, main, run_py, spread

ROUNDS = 3
SWEEP = ("-m", "algo=alonso,tryfou,dixon,nava,wei,scheirer", "dataset=ballroom,songs,edm_tr9,gtzan")
RUNS, SIZES = 25, (1000, 10_000)


def report_py(runs: Path, out: Path) -> list[str]:
    return [
        sys.executable,
        str(Path(__file__).absolute().parents[1] / "report.py"),
        str(runs),
        f"--out={out}",
    ]


def samples(scratch: Path) -> None:
    """The report of 24 runs on the samples, against the uncached sweep that makes them."""
    sweep = run_py(*SWEEP, f"data_dir={DATA}", "cache=false")
    cost([*sweep, f"runs_dir={scratch / 'samples'}"])  # this also compiles the methods' loops
    seconds = in_turns(ROUNDS, {"sweep": sweep, "report": report_py(scratch / "samples", scratch / "out")})
    ratio = spread(seconds["report"] / seconds["sweep"])
    print(f"sweep {spread(seconds['sweep'], 1)} s, report {spread(seconds['report'], 1)} s: {ratio}")


def write_runs(folder: Path, tracks: int) -> Path:
    """RUNS runs of made-up estimates, of which 40 to 90% are right and most others an octave off."""
    rng, names = np.random.default_rng(0), [f"system{i}" for i in range(RUNS)]
    labels = rng.uniform(60, 190, (tracks, 1))
    wrong = rng.random((tracks, RUNS)) > np.linspace(0.4, 0.9, RUNS)
    factors = np.where(wrong, rng.choice([0.5, 2, 2 / 3, 1.2], wrong.shape), 1)
    estimates = labels * factors * rng.normal(1, 0.01, wrong.shape)
    folder.mkdir()
    for name, columns, values in (("labels", ["bpm"], labels), ("estimates", names, estimates)):
        rows = [[f"genre{i % 10}/track{i}.wav", *(f"{v:.2f}" for v in row)] for i, row in enumerate(values)]
        (folder / f"{name}.csv").write_text("\n".join(map(",".join, [["file", *columns], *rows])))
    algo = ("algo=external", f"algo.path={folder / 'estimates.csv'}", f"algo.column={','.join(names)}")
    dataset = ("dataset=manifest", f"dataset.path={folder / 'labels.csv'}")
    cost(run_py("-m", *algo, *dataset, f"runs_dir={folder / 'runs'}"))
    return folder / "runs"


def large(scratch: Path) -> None:
    """A report of 25 runs on 10,000 tracks, against one on 1,000."""
    outs = {str(size): scratch / f"out{size}" for size in SIZES}
    commands = {size: report_py(write_runs(scratch / size, int(size)), out) for size, out in outs.items()}
    seconds = in_turns(ROUNDS, commands)
    for size, command in commands.items():
        memory, page = cost(command, memory=True).megabytes, (outs[size] / "index.html").stat().st_size / 1e6
        print(f"{size} tracks: {spread(seconds[size], 1)} s, {memory:.0f} MB, a page of {page:.1f} MB")
    few, many = seconds.values()
    print(f"{spread(many / few)} times as long")


if __name__ == "__main__":
    main([samples, large], __doc__)
