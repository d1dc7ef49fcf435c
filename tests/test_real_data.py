"""The real samples: published scores reproduce, and the methods keep their accuracy."""

import re

import numpy as np
import pytest

from bpmbench import algorithms
from bpmbench.datasets.resources import packaged
from bpmbench.harness import evaluate
from support.commands import CHECKOUT, record, rows, score

# Accuracy at 4%, in percent: (algorithm, dataset, metric) -> floor. They catch a bug, and are no targets.
FLOORS = {
    ("alonso", "gtzan", "accuracy2"): 80,
    ("alonso_sp", "gtzan", "accuracy2"): 85,
    ("tryfou", "gtzan", "accuracy2"): 65,
    ("tryfou", "ballroom", "accuracy2"): 75,
    ("tryfou", "ballroom", "accuracy1"): 45,
    ("tryfou_simple", "ballroom", "accuracy1"): 20,
    ("dixon", "gtzan", "accuracy2"): 80,
    ("dixon", "ballroom", "accuracy2"): 75,
    ("scheirer", "gtzan", "accuracy2"): 62,
    ("scheirer_tuned", "gtzan", "accuracy2"): 75,
    ("nava", "gtzan", "accuracy2"): 78,
    ("nava", "ballroom", "accuracy2"): 75,
    ("wei_tuned", "gtzan", "accuracy2"): 40,
    ("wei_tuned", "edm_tr9", "accuracy1"): 85,
}
SIZES = {"ballroom": 60, "songs": 12, "edm_tr9": 14, "gtzan": 100}


def test_every_algorithm_runs_on_every_sample_and_meets_its_floor(run, real_data):
    algos = [
        "alonso",
        "alonso_sp",
        "alonso_no_sef",
        "alonso_sp_no_sef",
        "tryfou",
        "tryfou_simple",
        "dixon",
        "nava",
        "wei",
        "wei_tuned",
        "scheirer",
        "scheirer_tuned",
    ]
    sweep = f"algo={','.join(algos)}", f"dataset={','.join(SIZES)}"
    result = run("-m", *sweep, f"data_dir={real_data}", "jobs=2", "cache=false")
    folders = dict(zip([(a, d) for a in algos for d in SIZES], result.folders, strict=True))
    for (_, dataset), folder in folders.items():
        assert sum(row["status"] != "failed" for row in rows(folder / "predictions.csv")) == SIZES[dataset]
    assert "60 of 698" in result.out
    assert len({row["genre"] for row in rows(folders["alonso", "ballroom"] / "predictions.csv")}) == 8
    found = {key: score(folders[key[:2]], key[2]) for key in FLOORS}
    assert {key: value for key, value in found.items() if value < FLOORS[key]} == {}
    for algo in ("alonso", "alonso_sp"):
        assert found[algo, "gtzan", "accuracy2"] > score(folders[f"{algo}_no_sef", "gtzan"], "accuracy2")


def test_each_page_says_how_many_tempi_each_stage_moves(real_data):
    runs = evaluate(dataset="gtzan", experiment="ablation", data_dir=real_data, cache=False, jobs=2)
    tempi = {
        (record(run.folder)["algo"], record(run.folder)["variation"]): run.predictions.estimated_bpm
        for run in runs
    }
    assert not any((run.predictions.status == "failed").any() for run in runs)
    for name in ("alonso", "tryfou", "dixon", "nava", "wei", "scheirer"):
        switches = getattr(algorithms, name.title()).SWITCHES
        page = (CHECKOUT / "docs" / "algorithms" / f"{name}.md").read_text(encoding="utf-8")
        for switch in switches:
            moved = sum(~np.isclose(tempi[name, switch.stage], tempi[name, ""], rtol=0.01, equal_nan=True))
            [documented] = re.findall(rf"\| {re.escape(switch.stage)} \| `.*` \| (\d+) \|", page)
            assert abs(moved - int(documented)) <= 2, f"{name}, {switch.stage}: run `make evidence`"


def test_the_loops_load_as_a_users_folder(call, real_data):
    assert (
        len(call("run", "algo=constant", "dataset=folder", f"dataset.root={real_data}/loops").predictions)
        == 32
    )


def test_the_contests_estimates_give_its_published_table(call, real_data):
    table, published = (
        real_data / "published/songs_contest_2004.csv",
        packaged("published")["contest_2004"]["songs"],
    )
    columns = f"algo.column={','.join(published)}"
    result = call(
        "run",
        "-m",
        "algo=external",
        f"algo.path={table}",
        columns,
        "dataset=manifest",
        f"dataset.path={table}",
    )
    found = [[score(folder, "accuracy1"), score(folder, "accuracy2")] for folder in result.folders]
    assert found == [entry["scores"] for entry in published.values()]
    assert [58.49, 91.18] in found


@pytest.mark.parametrize(
    ("algo", "expected"),
    [
        (["algo=external", "algo.path={}/published/gtzan_boeck_2020.csv"], (85, 97)),
        (["algo=librosa"], (61, 82)),
    ],
)
def test_peers_give_their_known_scores_on_gtzan(call, real_data, algo, expected):
    folder = call(
        "run", *(word.format(real_data) for word in algo), "dataset=gtzan", f"data_dir={real_data}"
    ).folder
    assert (score(folder, "accuracy1"), score(folder, "accuracy2")) == expected
