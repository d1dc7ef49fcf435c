"""The report's files: reproducible, safe with any name, and fit for a paper."""

import html
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from markdown_it import MarkdownIt
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from scipy.spatial.distance import pdist

from bpmbench.datasets import Track
from bpmbench.harness.records.table import Table
from bpmbench.harness.report.analysis.comparison import compare
from bpmbench.harness.report.building import build_report
from bpmbench.harness.report.output import figures
from bpmbench.harness.report.output.figures.looks import lab
from bpmbench.harness.report.output.figures.style import style
from bpmbench.harness.report.output.latex import table_latex
from bpmbench.harness.report.sections.blocks import Chart
from support.commands import rows
from support.files import write
from support.runs import comparisons, make_run

HOSTILE = ["<b>R&B_50%|x</b>", "=1+1", "$\\frac{$ #^~_a_ [*]", "</script><i>", "Ελλάς 音楽 é þ", "[x](y) `z`"]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """With a hostile name in every place that takes a user's text."""
    folder = tmp_path_factory.mktemp("hostile")
    tracks = [Track(name, None, 100.0 + i, name, (0, 1, 2)) for i, name in enumerate(HOSTILE)]

    def run(i, **more):
        options = {"parameters": {"name": HOSTILE[i]}, "overrides": [f"algo.name={HOSTILE[i]}"]}
        return make_run("a", [100, 50, None, 200, 103 + i, 70], tracks, dataset=HOSTILE[2], **options, **more)

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        runs = [
            run(0, experiment="ablation"),
            run(1),
            run(2),
            run(3, experiment="ablation", variation=HOSTILE[0]),
        ]
        build_report(runs, [HOSTILE[3]], Path("report"))
    return folder / "report"


def tool(name):
    return shutil.which(name) or pytest.skip(f"needs {name} on PATH")


def test_names_stay_text_in_markdown_html_and_csv(report):
    markdown = MarkdownIt().enable("table").render((report / "README.md").read_text())
    for page in (markdown, (report / "index.html").read_text()):
        assert set(HOSTILE) <= {html.unescape(cell) for cell in re.findall(r"<td[^>]*>([^<]*)</td>", page)}
        assert "<b>" not in page and "<i>" not in page
    everything = [
        cell for path in report.parent.rglob("*.csv") for row in rows(path) for cell in row.values()
    ]
    assert "'=1+1" in everything and "=1+1" not in everything


@pytest.mark.parametrize("package", ["", r"\usepackage{graphicx}"])
def test_every_latex_table_compiles_and_with_graphicx_fits_the_page(report, package):
    inputs = "".join(path.read_text() + "\\clearpage\n" for path in report.glob("tables/*.tex"))
    assert r"\textless{}b\textgreater{}R\&B\_50\%\textbar{}x" in inputs and r"\label{tab:summary}" in inputs
    inputs += table_latex(Table("long", "Long", "", ["n"], [[i] for i in range(100)]))
    write("all.tex", f"\\documentclass{{article}}{package}\\begin{{document}}\n{inputs}\\end{{document}}")
    command = [tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, capture_output=True, errors="replace", text=True)
    assert done.returncode == 0, done.stdout[-1500:]
    assert "Float too large" not in done.stdout and not (package and "Overfull" in done.stdout)


def test_every_figure_is_also_a_pdf_one_column_wide_with_truetype_fonts_inside(report):
    pictures = list(report.glob("figures/*.png"))
    assert len(pictures) == 8
    for pdf in (path.with_suffix(".pdf").read_bytes() for path in pictures):
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/MediaBox [ 0 0 244.8 " in pdf


def test_a_method_keeps_its_colour_whatever_its_rank_and_a_point_is_where_its_name_is():
    tracks = [Track(name, None, bpm) for name, bpm in (("slow", 60.0), ("fast", 180.0))]
    for dataset, ours, theirs in (("x", 180, 77), ("y", 77, 180)):
        make_run("mine", [60, ours], tracks, dataset=dataset)
        make_run("other", [60, theirs], tracks, dataset=dataset)
    found, _ = comparisons()
    looks = figures.Looks(entry.run for comparison in found for entry in comparison.entries)
    colours = []
    for comparison in found:
        with style(for_print=True):
            picture = figures.estimates(comparison, looks)
        pixels = imread(write("picture.png", picture.png))
        slow = [point for point in picture.points if point.name.startswith("slow: reference 60.0")]
        colours.append(
            {e.label: tuple(pixels[p.y, p.x, :3]) for e, p in zip(comparison.entries, slow, strict=True)}
        )
    assert colours[0] == colours[1] and list(colours[0]) != list(colours[1])
    np.testing.assert_allclose(colours[0]["mine"], to_rgb(looks.colour(found[0].entries[0].run)), atol=0.01)
    assert colours[0]["mine"] != colours[0]["other"]


def test_the_same_runs_give_the_same_bytes_and_only_stale_report_files_are_removed(call):
    for x, y in ((1, 1), (1, 2), (2, 1)):
        make_run("a", [100, 50 * x, 100 * y], parameters={"x": x, "y": y})
    write("out/references.bib", "mine")
    call("report", "--out", "out")
    first = {path: path.read_bytes() for path in Path("out").rglob("*.*")}
    names = ("estimates", "tolerance", "octave_errors", "tempo_ranges", "time", "sweep_a")
    assert {f"mine_{name}.png" for name in names} <= {path.name for path in first}
    assert first[Path("out/tables/mine_doubtful_labels.csv")].startswith(b"Track,Genre,Reference,")
    assert first[Path("out/references.bib")] == b"mine" and Path("out/references_report.bib") in first
    mine = write("out/tables/mine.txt", "")
    call("report", "--out", "out", "--summary")
    gone = {path.name for path in first if not path.exists()}
    assert mine.exists() and {"index.html", "mine_tracks.csv", "mine_time.pdf"} <= gone
    changed = {path.name for path, content in first.items() if path.exists() and path.read_bytes() != content}
    assert changed == {"README.md", ".generated"}


def test_a_report_does_not_overwrite_someone_elses_files(call):
    make_run("a", [100])
    write("README.md", "mine")
    assert "would be lost" in call("report", "--out", ".", "--summary").refusal
    assert Path("README.md").read_text() == "mine"


@pytest.mark.parametrize("ours", [(), ("alonso", "tryfou", "dixon", "nava", "wei", "scheirer")])
def test_any_two_rows_of_a_figure_differ_plainly_in_colour_and_in_marker(ours):
    runs = [make_run(name, [100]) for name in ours]
    runs += [make_run("net", [100], parameters={"weights": i}) for i in range(25 - len(ours))]
    looks = figures.Looks(runs)
    assert np.round(lab(["white", "red"])).tolist() == [[100, 0, 0], [53, 80, 67]]  # as published for sRGB
    assert pdist(lab(map(looks.colour, runs[:10]))).min() > 25
    assert len(set(map(looks.colour, runs))) == 25
    for shown in (runs[:10], runs[::3]):
        assert len({line["marker"] for line in looks.lines(shown)}) == len(shown)


@pytest.mark.skipif(sys.platform != "linux", reason="figures are drawn in parallel only on Linux")
def test_figures_have_the_same_bytes_from_one_process_as_from_several(monkeypatch):
    make_run("a", [100, 50])
    [comparison], _ = comparisons()
    charts, drawn = [Chart(kind, (comparison,)) for kind in ("time", "octave_errors")], []
    for workers in (1, 2):
        monkeypatch.setattr(figures, "_workers", lambda _, count=workers: count)
        drawn.append(figures.draw(charts, figures.Looks.of(comparison)))
    assert drawn[0] == drawn[1] and drawn[0][charts[0]].name == "time"


def test_a_letter_that_the_plain_font_lacks_is_drawn_from_the_whole_font():
    found = [compare([make_run(name, [100])], [])[0] for name in ("Böck", "Ελλάς")]
    drawn = [figures.draw([Chart("time", (own,))], figures.Looks.of(own)).popitem()[1] for own in found]
    assert [b"DejaVuSansLatin" in picture.pdf for picture in drawn] == [True, False]
