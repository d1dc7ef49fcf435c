"""The page in a real browser, offline."""

import base64
import json
import os
import re
import shutil
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest

from bpmbench.datasets import Track
from bpmbench.harness.report.analysis.comparison import compare
from bpmbench.harness.report.output.figures import draw, looks_of
from bpmbench.harness.report.output.page import page
from bpmbench.harness.report.sections import document
from bpmbench.harness.report.sections.blocks import Chart, Material, leaves
from support.files import write, write_music
from support.runs import make_run

NAME = "</script><b>R&B"
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --enable-logging=stderr --mute-audio
--autoplay-policy=no-user-gesture-required --window-size=1280,900"""


def driven(text, tmp_path, driver=None):
    """What `driver`, or else driver.js, saw, which must be the first thing in the browser's console."""
    browser = shutil.which("chromium") or pytest.skip("needs chromium on PATH")
    driver = driver or Path(__file__).with_name("driver.js").read_text()
    path = write(tmp_path / "driven.html", text.replace("</body>", f"<script>{driver}</script></body>"))
    flags = [*FLAGS.split(), "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path}/profile"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    command = [browser, *flags, path.as_uri()]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        watchdog = threading.Timer(180, os.killpg, (process.pid, signal.SIGKILL))
        watchdog.start()
        try:
            message = next((line for line in process.stderr if "CONSOLE" in line), "")
        finally:
            watchdog.cancel()
            os.killpg(process.pid, signal.SIGKILL)
    assert "SEEN" in message, message
    return json.loads(base64.b64decode(re.search(r'SEEN([^"]+)', message)[1]))


@pytest.mark.skipif(os.name != "posix", reason="stops the browser by its process group")
def test_the_switches_the_player_and_3780_tracks_by_ten_runs_work(call, tmp_path):
    references = np.linspace(60, 180, 3780)
    audio = write_music(tmp_path / "music.wav", 120)
    tracks = [
        Track(f"t{i}" if i else NAME, audio, float(bpm), "xy"[i % 2], (0, 0.5, 1) if i == 0 else None)
        for i, bpm in enumerate(references)
    ]
    for k in range(10):
        make_run(f"algo{k}", references * np.where(np.arange(3780) < 7 + k, 2, 1), tracks)
    assert call("report", "--listen").code == 0
    text = Path("reports/latest/index.html").read_text()
    assert not re.search(r'(src|href)="(?!data:|#)', text) and "may not be redistributable" in text
    assert len(text) < 6e6
    assert driven(text, tmp_path) == {
        "broken links": [],
        "tracks": ["1 to 50 of 3780", "51 to 100 of 3780", "t3779", "1 to 1 of 1", "1 to 7 of 7", NAME],
        "genres": [["Acc1 4% by genre"], ["Acc3 4% by genre"], ["Acc3 5% by genre"], ["Acc2 5% by genre"]],
        "matrices shown": [False, True],
        "point": f"{NAME}: reference 60.0, estimate 120.0",
        "clicks a minute": {"label: 60.0 BPM": 60, "algo3: 120.0 BPM": 120, "none": None},
        "plays on after a change": True,
        "one plays at a time": True,
    }


@pytest.mark.skipif(os.name != "posix", reason="stops the browser by its process group")
def test_24_runs_make_a_short_page_that_prints_whole_without_its_scripts(tmp_path):
    tracks = [Track(f"t{i}", None, 60.0 + i, "xy"[i % 2]) for i in range(60)]
    runs = [
        make_run(f"m{k}", [t.bpm * (1 + (i < 9 * k)) for i, t in enumerate(tracks)], tracks, dataset=name)
        for k in range(6)
        for name in "abcd"
    ]
    sections = document(Material(compare(runs, []), runs=runs))
    charts = [b for b in leaves(b for section in sections for b in section.blocks) if isinstance(b, Chart)]
    pictures = dict.fromkeys(
        charts, draw(charts[:1], looks_of(sections))[charts[0]]
    )  # the others are folded away
    text = re.sub(r"<script>.*?</script>", "", page(sections, [], pictures), flags=re.DOTALL)
    driver = """addEventListener("load", () => {
      const hidden = () => [...document.querySelectorAll("table, img")].filter((e) => !e.checkVisibility());
      const seen = { height: document.documentElement.scrollHeight };
      seen.shown = document.querySelectorAll("table, img").length - hidden().length;
      for (const { media } of document.styleSheets[0].cssRules)
        if (media) media.mediaText = media.mediaText === "print" ? "all" : "not all";
      console.log("SEEN" + btoa(JSON.stringify({ ...seen, unprinted: hidden().length })));
    });"""
    seen = driven(text, tmp_path, driver)
    assert seen.pop("height") <= 4500 and seen == {"shown": 6, "unprinted": 0}
