"""Tables as they go into a two-column paper."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from bpmbench.datasets import Track
from bpmbench.harness.records.formats import table_csv, table_markdown
from bpmbench.harness.records.table import Difference, Number, Rate, Table
from bpmbench.harness.report.analysis.comparison import compare
from bpmbench.harness.report.analysis.overview import Overview
from bpmbench.harness.report.output.latex import table_latex
from bpmbench.harness.report.sections.genres import genre_table
from bpmbench.harness.report.sections.leaderboard import leaderboard
from bpmbench.harness.report.sections.summary import summary_table
from bpmbench.metrics import BeatScores
from bpmbench.metrics.accuracy import ACCURACY1
from support.files import write
from support.runs import comparisons, make_run

METHODS = ("alonso", "tryfou_simple", "dixon", "nava", "wei", "alonso_sp_no_sef", "essentia")
DATASETS = ("ballroom", "gtzan", "giantsteps", "acm_mirum", "hainsworth", "smc")
GENRES = ("VienneseWaltz", "rhythm & blues", "electronica/downtempo")


def tables(datasets, methods):
    """The summary, a leaderboard and a genre table, with a long name, repeats, and beats and downbeats."""
    rng, runs = np.random.default_rng(0), []
    tracks = [Track(f"t{i}", None, 100.0 + i, GENRES[i % 3]) for i in range(60)]
    ours = [("net", {"name": "Our WAVEFORM network, with augmentation", "repeat": i}) for i in range(2)]
    for dataset in datasets:
        for k, (algo, more) in enumerate([*ours, *((method, {}) for method in methods)]):
            estimates = [
                track.bpm * rng.choice([1, 2, 1.3], p=[1 - k / 10, k / 20, k / 20]) for track in tracks
            ]
            run = make_run(algo, estimates, tracks, dataset=dataset, full_size=1000, **more)
            beats = BeatScores(*rng.random(3)) if len(methods) > 1 else None
            scored = [replace(p, beat_scores=beats, downbeat_scores=beats) for p in run.predictions]
            runs.append(replace(run, predictions=scored))
    found = compare(runs, [])
    return [summary_table(Overview.of(found)), leaderboard(found[0]), genre_table(found[0], ACCURACY1)]


def test_tables_of_up_to_eight_runs_fit_a_two_column_paper_without_shrinking():
    texts = [table_latex(table, cite=True) for table in tables(DATASETS, METHODS)]
    texts += [table_latex(table) for table in tables(DATASETS[:1], METHODS[:1])]
    assert [re.match(r"\\begin\{(.*?)\}", text)[1] for text in texts[:4]] == [*["table*"] * 3, "table"]
    for text in texts:
        assert len(re.search(r"\\caption\[\]\{(.*)\}", text)[1].split()) <= 45
        assert r"\raggedright" not in text  # the caption says it all
        assert {len(decimals) for decimals in re.findall(r"\d\.(\d+)", text)} == {1}
        assert not re.search(r"\d-(\{\})?\d", text)
    assert r"Alonso et al. 2004~\cite{alonso2004} &" in texts[0] and "GTZAN" in texts[0]
    # Without graphicx nothing can shrink, and LaTeX's own layout and font leave the least room.
    keys = set(re.findall(r"\\cite\{(\w+)", "".join(texts))) | {"percival2014"}
    numbers = "".join(rf"\bibcite{{{key}}}{{28}}" for key in keys)
    body = "text\\clearpage\n".join(texts)
    write(
        "all.tex", rf"\documentclass[twocolumn]{{article}}{numbers}\begin{{document}}{body}\end{{document}}"
    )
    command = [shutil.which("pdflatex") or pytest.skip("needs pdflatex on PATH"), "-halt-on-error", "all.tex"]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    assert done.returncode == 0 and not re.search("Overfull|Float too large", done.stdout), done.stdout


def test_what_a_caption_cannot_hold_goes_below_the_table():
    text = table_latex(
        Table("t", "Title", "data", ["a"], [[1]], "Seven words make up this one sentence. " * 9)
    )
    caption = re.search(r"\\caption.*", text)[0]
    assert (caption.count("Seven"), text.count("Seven")) == (6, 9)


def test_no_format_has_a_negative_zero_and_ranges_have_real_dashes():
    cells = [Difference(-1e-5, (-0.02, -1e-6)), Number(-0.001), Rate(1, 2, True), "a--b"]
    table = Table("t", "Title", "data", list("abcd"), [cells])
    assert r"0.0\hspace{6pt}($-$2.0 to 0.0) & 0.0 & 50.0\hspace{6pt}(9.5--90.5) & a-{}-b" in table_latex(
        table
    )
    assert "| 0.0 (−2.0 to 0.0) | 0.0 | 50.00 (9–91) | a--b |" in table_markdown(table)
    assert table_csv(table).splitlines()[1].startswith("0.0,-2.0,0.0,0.0,50.0,")


def test_a_genre_table_of_25_runs_has_a_row_for_each_but_its_csv_keeps_its_columns():
    tracks = [Track(genre, None, 100.0, genre) for genre in GENRES]
    for k in range(25):
        make_run(f"m{k:02}", [100, 100, 100 + 50 * bool(k)], tracks)
    table = genre_table(comparisons()[0][0], ACCURACY1)
    assert "| m01 | 0.00 | **100.00** | **100.00** | 66.67 |" in table_markdown(table)
    assert "\nm01 & 0.0 &" in table_latex(table) and table_csv(table).startswith("Genre,n,m00,m01,")
