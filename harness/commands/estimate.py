"""`bpmbench-estimate`: the tempo of unlabelled files."""

import argparse
import json
from dataclasses import asdict, replace
from pathlib import Path

from ...algorithms import Estimate, Estimator
from ...algorithms.recording import NO_TEMPO_FOUND, sounding_part_or_reason
from ...datasets import Audio, Notice, read_audio
from ...datasets.files import audio_among, clean, walk
from ..errors import UsageError, warn
from ..execution.analysis import reason
from ..execution.judging import check_estimate, is_trusted
from ..planning.composing import composer, read_settings_at
from ..records.atomic import write_atomically
from .exits import plain_exits
from .overrides import for_hydra, parse


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bpmbench-estimate", description="Print the tempo of music files.")
    parser.add_argument(
        "files", nargs="+", type=_path, metavar="FILE", help="audio files, or folders of them"
    )
    parser.add_argument("--algo", default="alonso", metavar="NAME", help="default: %(default)s")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="a parameter: onset.threshold_scale=3"
    )
    parser.add_argument("--config-dir", metavar="DIR", help="a folder with your own algo/ configs")
    parser.add_argument("--json", action="store_true", help="a JSON list, with candidates, beats and windows")
    parser.add_argument(
        "--clicks", type=_path, metavar="OUT.wav", help="write the music with a click on each beat"
    )
    parser.add_argument("--plot", type=_path, metavar="OUT.png", help="draw the algorithm's stages")
    return parser.parse_intermixed_args()


def main() -> None:
    arguments = _arguments()
    with plain_exits():
        estimator = _estimator(arguments)
        notices: list[Notice] = []
        files = [
            file
            for path in arguments.files
            for file in (audio_among(walk(path, notices), path, notices) if path.is_dir() else [path])
        ]
        for notice in notices:
            warn(f"{notice.kind}: {notice.item}")
        _check_files(arguments, files)
        results = [_estimate(path, estimator, arguments) for path in files]
        if arguments.json:
            print(json.dumps(results, indent=2))
        if any(result["error"] for result in results):
            raise SystemExit(1)


def _estimator(arguments: argparse.Namespace) -> Estimator:
    if arguments.algo == "external":
        raise UsageError("external scores estimates made elsewhere: choose an algorithm that reads audio")
    overrides = [for_hydra(f"algo.{text.removeprefix('algo.')}", multirun=False) for text in arguments.set]
    overrides.insert(0, f"algo={arguments.algo}")
    if any(override.is_sweep_override() for override in parse(overrides)):
        raise UsageError("give one algorithm and one value for each parameter; run.py -m compares several")
    with composer(arguments.config_dir) as compose:
        estimator = read_settings_at(compose(overrides))[0].algo
    assert isinstance(estimator, Estimator)
    return estimator


def _check_files(arguments: argparse.Namespace, files: list[Path]) -> None:
    if not files:
        raise UsageError(f"there is no audio in {arguments.files[0]}: name audio files or their folder")
    for flag, out, suffixes in (
        ("--clicks", arguments.clicks, (".wav", ".flac")),
        ("--plot", arguments.plot, (".png",)),
    ):
        if out is None:
            continue
        if len(files) > 1:
            raise UsageError(f"{flag} writes one file: give one input, not {len(files)}")
        if out.suffix.lower() not in suffixes:
            raise UsageError(f"{flag} {out}: the name must end in {' or '.join(suffixes)}")
        if out.exists() and files[0].exists() and out.samefile(files[0]):
            raise UsageError(f"{flag} {out} would overwrite the input: choose another name")


def _estimate(path: Path, estimator: Estimator, arguments: argparse.Namespace) -> dict[str, object]:
    name = clean(str(path))
    try:
        audio = read_audio(path)
        estimate, remarks = estimator.estimate(audio.samples, audio.sample_rate), []
        if not is_trusted(estimator):
            check_estimate(estimate, "the estimate", len(audio.samples) / audio.sample_rate, remarks)
    except Exception as error:
        warn(f"error: {name}: {reason(error)}")
        return {"file": name, "algo": arguments.algo, **asdict(Estimate()), "error": reason(error)}
    if estimate.bpm is None:
        found = sounding_part_or_reason(audio.samples, audio.sample_rate)
        estimate = replace(
            estimate, reason=estimate.reason or (found if isinstance(found, str) else NO_TEMPO_FOUND)
        )
        warn(f"{name}: {estimate.reason}")
    for note in filter(None, [audio.note, *(remark.item for remark in remarks)]):
        warn(f"{name}: {note}")
    answer = "no estimate" if estimate.bpm is None else f"{estimate.bpm:.2f} BPM"
    if not arguments.json:
        print(f"{answer}\t{name}", flush=True)
    if arguments.plot:
        from .audition import stage_plot

        stages = estimator.stages(audio.samples, audio.sample_rate)
        _write(
            arguments.plot,
            stage_plot(f"{clean(path.name)}: {answer} ({arguments.algo})", audio, stages, estimate),
        )
    if arguments.clicks:
        _write_clicks(arguments.clicks, audio, estimate, arguments.algo)
    return {"file": name, "algo": arguments.algo, **asdict(estimate), "error": None}


def _write_clicks(out: Path, audio: Audio, estimate: Estimate, algo: str) -> None:
    from .audition import with_clicks

    if not estimate.beats:
        raise UsageError(f"{algo} gave no beats to put clicks on: try alonso, dixon, nava or scheirer")
    _write(out, with_clicks(audio, estimate.beats, out.suffix[1:].upper()))


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)
