"""Each paper's experiment, as a user runs it."""

import pytest


@pytest.mark.parametrize(
    ("name", "jobs", "title"),
    [
        ("alonso_2004", 5, "Alonso's Table 3"),
        ("tryfou_2011", 2, "Tryfou's Table 1"),
        ("dixon_1999", 1, "Dixon's Table 1"),
        ("nava_2004", 1, "Nava: tempo"),
        ("wei_2025", 1, "Wei's Table I"),
    ],
)
def test_each_experiment_runs_and_prints_its_tables(call, music, name, jobs, title):
    result = call("run", "-m", f"+experiment={name}", "dataset=folder", "dataset.root=music", "jobs=1")
    assert len(result.folders) == jobs and title in result.out
