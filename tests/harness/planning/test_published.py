"""`algo=published`, on miniature archives and on the real ones."""

import csv
import os
import shlex
from pathlib import Path

import pytest

from bpmbench.datasets import AcmMirum, Ballroom, GiantSteps, Gtzan, Hainsworth, Smc, Songs
from bpmbench.datasets.archives import ALTERED, catalogue
from bpmbench.datasets.systems import systems
from bpmbench.harness import evaluate
from bpmbench.harness.execution.judging import judged
from bpmbench.harness.planning.published import Published
from bpmbench.harness.records.scoring import Scores, mean
from bpmbench.metrics import HEADLINE
from support.archives import unpacked
from support.commands import record, score
from support.files import write_music
from support.server import serving

BOECK = ("algo=published", "algo.system=boeck2020", "dataset=ballroom")


def test_a_system_is_scored_on_every_label_and_what_its_authors_left_out_is_wrong(call):
    unpacked()
    write_music("data/ballroom/BallroomData/Waltz/Media-1.wav", 90)  # a partial copy does not shrink the run
    result = call("run", *BOECK)
    assert [row["estimated_bpm"] for row in result.predictions.values()] == ["200.0", "", "90.5"]
    assert [score(result.folder, f"accuracy{n}") for n in (1, 2)] == [33.33, 66.67]
    assert score(result.folder, "downbeat_f_measure", "70ms") == 100
    assert "dataset.duplicates=drop leaves these duplicates out of every run) (1)" in result.out
    credit = result.record["credit"]
    assert credit["training"] == "cross-validated" and "{boeck2020," in credit["bibtex"]


def test_mistakes_are_answered_with_what_would_work(call):
    unpacked("marsyas")
    unknown = call("run", "algo=published", "algo.system=zapata2011_uhle", "dataset=ballroom").refusal
    assert "boeck2019, boeck2019_hjdb, boeck2020" in unknown
    assert "boeck2020" in call("run", "algo=published", "dataset=ballroom").refusal
    assert (
        "algo=external" in call("run", "algo=published", "algo.system=boeck2020", "dataset=edm_tr9").refusal
    )


def test_tempo_evals_systems_are_found_by_their_folders_and_the_experiment_runs_them_all():
    unpacked()
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(catalogue(), "systems", {"boeck2020": catalogue()["systems"]["boeck2020"]})
        runs = evaluate(dataset="ballroom", experiment="published")
    found = {run.config["algo"]["system"]: run for run in runs}
    assert list(found) == ["boeck2020", "klapuri2006/percival2014", "other2001/default"]
    assert [set(found[name].predictions.estimated_bpm) for name in list(found)[1:]] == [{90}, {45}]
    assert "{Other2001," in record(found["other2001/default"].folder)["credit"]["bibtex"]


def test_tryfous_experiment_adds_the_rivals_that_are_at_hand_whatever_is_set_for_our_method():
    unpacked()
    write_music("data/ballroom/BallroomData/Waltz/Media-1.wav", 90)
    keys = {"algo.periodicity.min_bpm": 50, "limit": 1, "jobs": 1}
    runs = evaluate("tryfou", "ballroom", experiment="tryfou_2011", **keys)
    assert [(run.config["algo"].get("system"), len(run.predictions)) for run in runs] == [
        (None, 1),
        ("klapuri2006/percival2014", 3),
    ]


def test_every_system_cites_and_lies_in_what_the_catalogue_has():
    listed = [s for dataset in catalogue()["labels"] for s in systems(dataset, Path("none")).values()]
    assert len(listed) == 3 * 6 + 23
    assert {s.training for s in listed} <= {"cross-validated", "unseen", "trained on", "not stated"}
    assert all(
        s.place.name in catalogue()["digests"] and set(s.cite) <= set(catalogue()["bibtex"]) for s in listed
    )


# Accuracy1 and Accuracy2 at 4%, computed apart from bpmbench. The last is from tempo_eval's report.
KNOWN = [
    ("boeck2020", Gtzan, "original", 999, 82.98, 94.99),
    ("boeck2020", Gtzan, "percival", 1000, 67.70, 95.00),
    ("boeck2019", Ballroom, "original", 698, 93.70, 94.99),
    ("boeck2019_hjdb", Ballroom, "original", 698, 93.27, 94.70),
    ("boeck2019", GiantSteps, "v2", 661, 70.05, 96.22),
    ("boeck2019_hjdb", GiantSteps, "v2", 661, 76.70, 96.22),
    ("boeck2019", AcmMirum, "original", 1410, 75.74, 97.73),
    ("boeck2019_hjdb", AcmMirum, "original", 1410, 74.89, 97.38),
    ("boeck2019", Ballroom, "beat_this", 685, 98.54, 100.0),
]


def scored(system, dataset, labels, url, corpora):
    method = Published(system, download=True)
    whole = method.prepared(dataset(Path("data", dataset.ABOUT.name), url=url, labels=labels))
    corpus = corpora[whole] = corpora.get(whole) or whole.load()
    answers = method.answers(corpus)
    assert ALTERED not in {notice.kind for notice in corpus.notices + answers.notices}
    return Scores(judged(corpus.tracks, [answers.outcomes[track.id] for track in corpus.tracks], []))


def test_the_real_archives_are_fetched_by_the_command_that_is_offered_and_give_the_known_figures(
    call, real_data
):
    """One test, so that the archives are unpacked once."""
    if not (folder := real_data.resolve().parent / "archives").is_dir():
        stop = pytest.fail if os.environ.get("BPMBENCH_REQUIRE_SAMPLES") else pytest.skip
        stop(f"needs the packed archives in {folder} (see docs/development.md)")
    Path("data").mkdir()
    Path("data/giantsteps").symlink_to(real_data / "giantsteps")
    with serving() as mirror:
        mirror.files = {path.name: path.read_bytes() for path in folder.glob("*.tar.gz")}
        refusal = call("run", "algo=published", "algo.system=zapata2011_klapuri", "dataset=songs").refusal
        offered = shlex.split(refusal.partition("python run.py")[2])
        assert mirror.asked == []
        songs = call("run", *offered, f"dataset.url={mirror.url}").predictions
        corpora = {}
        found = [scored(*row[:3], mirror.url, corpora) for row in KNOWN]
        others = [
            scored("boeck2019", dataset, "percival", mirror.url, corpora) for dataset in (Hainsworth, Smc)
        ]
    for row, scores in zip(KNOWN, found, strict=True):
        assert (len(scores.reference), *(round(100 * scores.rate(p).value, 2) for p in HEADLINE[:2])) == row[
            3:
        ]
    assert [mean(values) for values in found[0].beats] == pytest.approx([0.886, 0.810, 0.928], abs=5e-4)
    assert [mean(values) for values in found[0].downbeats] == pytest.approx([0.6765, 0.645, 0.836], abs=5e-4)
    assert sum(p.downbeat_scores is not None for p in found[0].predictions) == 993
    assert [scores.count("ok") for scores in others] == [222, 217]
    with (real_data / "published" / "songs_contest_2004.csv").open(encoding="utf-8") as file:
        contest = {row["file"].removesuffix(".wav"): row for row in csv.DictReader(file)}
    contest["Xatzidakis/20 sec/16-AudioTrack 15"] = contest.pop("Xatzidakis/20 sec/15-AudioTrack 15")
    assert {name: (row["genre"], float(row["estimated_bpm"])) for name, row in songs.items()} == {
        name: (row["genre"], float(row["Klapuri"])) for name, row in contest.items()
    }
    own = Songs(real_data / "songs").load().tracks
    assert all(float(songs[track.id]["reference_bpm"]) == track.bpm for track in own)
