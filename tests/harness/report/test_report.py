"""The report's files: reproducible, safe with any name, and usable in a browser."""

import base64
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from markdown_it import MarkdownIt

from bpmbench.datasets import Track
from support.commands import rows
from support.files import write
from support.runs import make_run

HOSTILE = ["<b>R&B_50%|x</b>", "=1+1", "$\\frac{$ #^~_a_ [*]", "</script><i>", "Ελλάς 音楽 é þ", "[x](y) `z`"]
REPORT = Path("reports/latest")


def hostile_report(call):
    tracks = [Track(name, None, 100.0 + i, name) for i, name in enumerate(HOSTILE)]
    for i, name in enumerate(HOSTILE[:3]):
        make_run(
            "a", [100, 50, None, 200, 103 + i, 70], tracks, parameters={"name": name}, dataset=HOSTILE[2]
        )
    assert call("report").code == 0


def tool(name):
    return shutil.which(name) or pytest.skip(f"needs {name} on PATH")


def test_names_stay_text_in_markdown_html_and_csv(call):
    hostile_report(call)
    markdown = MarkdownIt().enable("table").render((REPORT / "README.md").read_text())
    for page in (markdown, (REPORT / "index.html").read_text()):
        assert set(HOSTILE) <= {html.unescape(cell) for cell in re.findall(r"<td[^>]*>([^<]*)</td>", page)}
        assert "<b>" not in page and "<i>" not in page
    everything = [cell for path in Path().rglob("*.csv") for row in rows(path) for cell in row.values()]
    assert "'=1+1" in everything and "=1+1" not in everything


def test_every_latex_table_compiles(call):
    latex = tool("pdflatex")
    hostile_report(call)
    inputs = "".join(path.read_text() + "\\clearpage\n" for path in REPORT.glob("tables/*.tex"))
    assert r"\textless{}b\textgreater{}R\&B\_50\%\textbar{}x" in inputs
    write("all.tex", f"\\documentclass{{article}}\\begin{{document}}\n{inputs}\\end{{document}}")
    done = subprocess.run(
        [latex, "-halt-on-error", "-interaction=nonstopmode", "all.tex"],
        capture_output=True,
        errors="replace",
        text=True,
    )
    assert done.returncode == 0, done.stdout[-1500:]


def test_the_same_runs_give_the_same_bytes_and_only_stale_report_files_are_removed(call):
    for x, y in ((1, 1), (1, 2), (2, 1)):
        make_run("a", [100, 50 * x, 100 * y], parameters={"x": x, "y": y})
    call("report", "--out", "first")
    call("report", "--out", "second")
    files = [path.relative_to("first") for path in Path("first").rglob("*.*")]
    assert {
        f"mine_{name}.png"
        for name in ("estimates", "tolerance", "octave_errors", "tempo_ranges", "time", "sweep_a")
    } <= {f.name for f in files}
    assert all(("first" / path).read_bytes() == ("second" / path).read_bytes() for path in files)
    mine = write("first/tables/mine.txt", "")
    call("report", "--out", "first", "--summary")
    assert (
        mine.exists()
        and not Path("first/index.html").exists()
        and not Path("first/tables/mine_tracks.csv").exists()
    )


def test_a_report_does_not_overwrite_someone_elses_files(call):
    make_run("a", [100])
    write("README.md", "mine")
    assert "would be lost" in call("report", "--out", ".", "--summary").refusal
    assert Path("README.md").read_text() == "mine"


DRIVER = """<script>
const box = document.querySelector(".tracks"), seen = {};
const count = () => box.querySelector("output").textContent;
const first = () => box.querySelector("tbody td").textContent;
const set = (name, property, value) => {
  const control = box.querySelector(`[name=${name}]`);
  control[property] = value;
  control.dispatchEvent(new Event("input"));
};
seen.start = count();
box.querySelector("[name=next]").click(); seen.next = count();
box.querySelectorAll("th")[2].click(); box.querySelectorAll("th")[2].click(); seen.fastest = first();
set("suspect", "checked", true); seen.suspects = count(); set("suspect", "checked", false);
set("run", "value", "0"); set("kind", "value", "double"); seen.doubles = count(); set("kind", "value", "");
set("text", "value", "r&b"); seen.found = first();
console.log("SEEN" + btoa(JSON.stringify(seen)));
</script>"""


def test_the_page_sorts_and_filters_3780_tracks_by_ten_runs_offline_with_no_console_error(call, tmp_path):
    browser = tool("chromium")
    references = np.linspace(60, 180, 3780)
    tracks = [Track(HOSTILE[i] if i < 4 else f"t{i}", None, float(bpm)) for i, bpm in enumerate(references)]
    for k in range(10):
        make_run(f"algo{k}", references * np.where(np.arange(3780) < 7 + k, 2, 1), tracks)
    assert call("report").code == 0
    page = (REPORT / "index.html").read_text()
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    write("driven.html", page.replace("</body>", DRIVER + "</body>"))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --enable-logging=stderr --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        browser,
        *flags.split(),
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path}/profile",
    ]
    done = subprocess.run(
        [*command, (tmp_path / "driven.html").as_uri()], capture_output=True, text=True, timeout=120
    )
    [message] = [line for line in done.stderr.splitlines() if "CONSOLE" in line]
    assert json.loads(base64.b64decode(re.search(r'SEEN([^"]+)', message)[1])) == {
        "start": "1 to 50 of 3780",
        "next": "51 to 100 of 3780",
        "fastest": "t3779",
        "suspects": "1 to 11 of 11",
        "doubles": "1 to 7 of 7",
        "found": HOSTILE[0],
    }
