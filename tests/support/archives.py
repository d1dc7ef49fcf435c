"""Miniatures of the archives of published labels and estimates, in their real layouts."""

import json

from bpmbench.datasets.archives import repository

from .files import beat_lines, tree

_GROUND = "scripts/large-evaluators/tempo-ground"
_STYLES = "/home/me/audio/BallroomData"
_BIBTEX = "@article{Other2001,\n    Title = {A Made-up System}\n}\n"


def _tempo_eval(first, second, weight):
    seen = [(first, weight), (second, 1 - weight)]
    data = [{"time": 0.0, "duration": float("nan"), "value": v, "confidence": c} for v, c in seen]
    about = {"annotator": {"bibtex": _BIBTEX}}
    return json.dumps({"annotations": [{"annotation_metadata": about, "namespace": "tempo", "data": data}]})


ARCHIVES = {
    "marsyas": {
        "src/main.cpp": "int main() {}",
        f"{_GROUND}/ballroom_tempos.mf": f"{_STYLES}/Waltz/Media-1.wav\t90\n"
        f"{_STYLES}/Rumba-Misc/Albums-Fire-08.wav\t100\n{_STYLES}/Samba/Albums-Fire-09.wav\t100\n",
        f"{_GROUND}/hains_tempos.mf": "/home/me/wavs/001.wav\t60.5\n/home/me/wavs/002.wav\t\n",
    },
    "beat_this_annotations": {
        "ballroom/annotations/beats/ballroom_Media-1.beats": beat_lines(180, 60),
        "ballroom/annotations/beats/ballroom_Albums-Fire-08.beats": beat_lines(100, 60),
        "hainsworth/annotations/beats/hainsworth_001.beats": beat_lines(120, 60),
        "hainsworth/annotations/beats/hainsworth_002.beats": beat_lines(75, 60),
    },
    "ISMIR2020": {
        "ballroom/detections/ballroom_Media-1.bpm.txt": "90.5\t181\t0.9\n",
        "ballroom/detections/ballroom_Media-1.beats.txt": beat_lines(180, 60, "{time:.3f}\n"),
        "ballroom/detections/ballroom_Media-1.downbeats.txt": beat_lines(180, 60),
        "ballroom/detections/ballroom_Media-1.bars.txt": beat_lines(77, 60),
        "ballroom/detections/ballroom_Albums-Fire-08.bpm.txt": "100\t200\t0.2\n",
        "ballroom/detections/ballroom_Albums-Fire-08.beats.txt": beat_lines(100, 60, "{time:.3f}\n"),
        "ballroom/detections/ballroom_Albums-Fire-08.downbeats.txt": beat_lines(100, 60),
    },
    "tempo_eval": {
        f"annotations/estimates/ballroom/{system}/{track}.jams": _tempo_eval(45.0, 90.0, weight)
        for system, weight in (("klapuri2006/percival2014", 0.3), ("other2001/default", 0.7))
        for track in ("Media-1", "Albums-Fire-08", "Albums-Fire-09")
    },
}


def with_top_folder(name):
    return {f"{repository(name).folder}/{path}": content for path, content in ARCHIVES[name].items()}


def unpacked(*names):
    """These archives, or all, in ./data/archives."""
    for name in names or ARCHIVES:
        tree("data/archives", with_top_folder(name))
